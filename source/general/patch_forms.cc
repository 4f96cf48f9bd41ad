#include <superldg/general/patch_forms.h>

#include "patch.h"

namespace SuperLDG::internal
{
  template <int dim>
  PatchForms<dim>::PatchForms(const dealii::DoFHandler<dim> &dof_handler,
                              const MeshProblem<dim> &problem)
    : space(std::make_unique<MeshSpace<dim>>(dof_handler, problem))
  {}

  template <int dim>
  PatchForms<dim>::~PatchForms() = default;

  template <int dim>
  void
  PatchForms<dim>::visit_blocks(const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                                const Kind kind, const unsigned int direction,
                                const BlockSink &sink) const
  {
    std::unique_lock<std::mutex> lock(mutex);
    if (idle_patches.empty())
      idle_patches.push_back(std::make_unique<Patch<dim>>(*space));
    std::unique_ptr<Patch<dim>> patch = std::move(idle_patches.back());
    idle_patches.pop_back();
    lock.unlock();

    patch->assemble(
      {&cell->get_triangulation(), cell->level(), cell->index(), &space->scalar_handler},
      kind == transport ? static_cast<int>(direction) : -1);
    const Eigen::Index n = space->dofs_per_cell;
    Eigen::MatrixXd matrix =
      kind == mass
        ? patch->mass
        : (kind == stiffness ? patch->stiffness()[0]
                             : (kind == transport ? patch->transport : patch->gradient[direction]));
    if (const auto nu = patch->diffusion.find({{0, 0, direction, direction}}); kind == divergence)
      matrix = nu == patch->diffusion.end()
                 ? Eigen::MatrixXd()
                 : Eigen::MatrixXd(-matrix.transpose() * patch->inverse_mass * nu->second);
    const auto indices_of = [&](const Eigen::Index j) {
      const GlobalIndex *const first = &space->global_indices[space->first_of(patch->cells[j], 0)];
      return Indices(first, first + n);
    };
    dealii::FullMatrix<double> block(n, n);
    for (Eigen::Index i = 0; i < matrix.rows() / n; ++i)
      for (Eigen::Index j = 0; j < matrix.cols() / n; ++j)
        if (!matrix.block(i * n, j * n, n, n).isZero(0))
        {
          for (Eigen::Index entry = 0; entry < n * n; ++entry)
            block(entry / n, entry % n) = matrix(i * n + entry / n, j * n + entry % n);
          sink(indices_of(i), indices_of(j), block);
        }

    lock.lock();
    idle_patches.push_back(std::move(patch));
  }

  template <int dim>
  std::vector<double> PatchForms<dim>::boundary_vector(const Kind kind,
                                                       const unsigned int direction) const
  {
    std::vector<double> result;
    Patch<dim> patch(*space);
    space->communicator->collectively([&] {
      for (const auto &cell : space->scalar_handler.active_cell_iterators())
      {
        if (!cell->is_locally_owned())
          continue;
        Eigen::VectorXd sum = Eigen::VectorXd::Zero(space->dofs_per_cell);
        if (cell->at_boundary() && kind != mass)
        {
          patch.assemble(cell, static_cast<int>(direction));
          for (std::size_t p = 0; p < patch.boundary_points.size(); ++p)
            if (const MeshBoundary<dim> &boundary =
                  space->problem.boundaries.at(patch.boundary_points[p].id);
                (boundary.condition == "neumann") == (kind == divergence))
              sum +=
                (kind == gradient ? patch.gradient_data[direction] : patch.transport_data).col(p) *
                datum_at<dim>(boundary.value, patch.boundary_points[p].point, 0);
        }
        result.insert(result.end(), sum.data(), sum.data() + sum.size());
      }
    });
    return result;
  }

  template <int dim>
  void PatchForms<dim>::add_couplings(dealii::DynamicSparsityPattern &pattern) const
  {
    space->add_couplings(pattern, [](const MeshFace<dim> & /*face*/) { return true; });
  }

  template class PatchForms<1>;
  template class PatchForms<2>;
  template class PatchForms<3>;
} // namespace SuperLDG::internal
