#include <superldg/base/compatibility.h>
#include <superldg/boundaries/boundary_condition.h>
#include <superldg/general/mesh_operator.h>
#include <superldg/numerics/matrix.h>

#include <deal.II/meshworker/mesh_loop.h>

#include <Eigen/Sparse>
#include <boost/serialization/utility.hpp>

#include "nonlinear_terms.h"

namespace SuperLDG::internal
{
  namespace
  {
    using RowMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
    using Triplets = std::vector<Eigen::Triplet<double>>;

    /** What is zero but for round-off, as most entries on a box are, is left out. */
    void add_entries(const std::size_t row, const std::size_t column,
                     const Eigen::Ref<const Eigen::MatrixXd> &block, Triplets &entries)
    {
      const double negligible = block.size() == 0 ? 0 : 4e-15 * block.cwiseAbs().maxCoeff();
      for (Eigen::Index j = 0; j < block.cols(); ++j)
        for (Eigen::Index i = 0; i < block.rows(); ++i)
          if (std::abs(block(i, j)) > negligible)
            entries.emplace_back(row + i, column + j, block(i, j));
    }

    template <typename Operand>
    void add_image(const Operand &matrix, const std::vector<double> &x, std::vector<double> &y)
    {
      Eigen::Map<Eigen::VectorXd>(y.data(), matrix.rows()).noalias() +=
        matrix * Eigen::Map<const Eigen::VectorXd>(x.data(), matrix.cols());
    }

    template <int dim>
    void check_components(const dealii::Function<dim> *function, const unsigned int n_unknowns)
    {
      if (function != nullptr && function->n_components != 1 &&
          function->n_components != n_unknowns)
        throw InputError("A Function has " + std::to_string(function->n_components) +
                         " components, but there are " + std::to_string(n_unknowns) +
                         " unknown(s).");
    }

    template <int dim>
    std::vector<double> times_of_coefficients(const MeshProblem<dim> &problem)
    {
      std::vector<const MeshCoefficient<dim> *> coefficients = {
        &problem.diffusion, &problem.convection, &problem.reaction};
      for (const auto &boundary : problem.boundaries)
        coefficients.push_back(&boundary.second.coefficient);
      std::vector<double> times;
      for (const MeshCoefficient<dim> *coefficient : coefficients)
        for (const dealii::FunctionTime<double> *clock : coefficient->clocks)
          times.push_back(clock->get_time());
      return times;
    }

    /**
     * The matrices, in the order of their lists of entries. Those of the data have a column for
     * each boundary point and unknown.
     */
    enum Stored : unsigned int
    {
      stiffness_matrix,
      mass_matrix,
      inverse_mass_matrix,
      boundary_matrix,
      first_gradient,
      first_gradient_of_data = first_gradient + 3,
      n_stored = first_gradient_of_data + 3
    };

    constexpr bool acts_on_data(const unsigned int stored)
    {
      return stored == boundary_matrix || stored >= first_gradient_of_data;
    }

    /** What one cell adds. Its boundary points count from 0. */
    template <int dim>
    struct PatchEntries
    {
      std::array<Triplets, n_stored> lists;
      std::vector<BoundarySample<dim>> boundary_points;
      std::exception_ptr failure;
    };

    template <int dim>
    void collect(const Patch<dim> &patch, PatchEntries<dim> &copy)
    {
      const MeshSpace<dim> &space = patch.space;
      const std::size_t n = space.dofs_per_cell, m = space.n_unknowns,
                        n_blocks = patch.cells.size() * m;
      const auto first_of = [&](const std::size_t block) {
        return space.first_of(patch.cells[block / m], block % m);
      };
      const auto [stiffness, of_data] = patch.stiffness();
      for (std::size_t i = 0; i < n_blocks; ++i)
      {
        add_entries(first_of(i), 0, of_data.middleRows(i * n, n), copy.lists[boundary_matrix]);
        for (std::size_t j = 0; j < n_blocks; ++j)
          add_entries(first_of(i), first_of(j), stiffness.block(i * n, j * n, n, n),
                      copy.lists[stiffness_matrix]);
      }
      for (std::size_t c = 0; c < m; ++c)
      {
        add_entries(first_of(c), first_of(c), patch.mass, copy.lists[mass_matrix]);
        add_entries(first_of(c), first_of(c), patch.inverse_mass, copy.lists[inverse_mass_matrix]);
        for (unsigned int d = 0; d < dim; ++d)
        {
          const Eigen::MatrixXd gradient = patch.inverse_mass * patch.gradient[d],
                                from_data = patch.inverse_mass * patch.gradient_data[d];
          for (std::size_t j = 0; j < patch.cells.size(); ++j)
            add_entries(first_of(c), first_of(j * m + c), gradient.middleCols(j * n, n),
                        copy.lists[first_gradient + d]);
          for (Eigen::Index p = 0; p < from_data.cols(); ++p)
            add_entries(first_of(c), p * m + c, from_data.col(p),
                        copy.lists[first_gradient_of_data + d]);
        }
      }
      copy.boundary_points = patch.boundary_points;
    }
  } // namespace

  template <int dim>
  struct MeshOperator<dim>::Matrices
  {
    std::array<RowMatrix, n_stored> stored;
    std::vector<BoundarySample<dim>> boundary_points;
    std::optional<NonlinearTerms<dim>> nonlinear;
    std::vector<double> times_of_coefficients; ///< At the assembly.
  };

  template <int dim>
  MeshOperator<dim>::MeshOperator(const dealii::DoFHandler<dim> &dof_handler,
                                  const MeshProblem<dim> &problem)
    : space(std::make_unique<MeshSpace<dim>>(dof_handler, problem))
    , global_indices(space->global_indices)
    , n_local(space->n_local())
    , n_owned(space->n_owned())
    , matrices(std::make_unique<Matrices>())
  {
    check_components<dim>(problem.source, space->n_unknowns);
    for (const auto &boundary : problem.boundaries)
    {
      check_components<dim>(boundary.second.value, space->n_unknowns);
      if (boundary_registry().find(boundary.second.condition) == nullptr)
        LinearTraces(boundary.second.condition).at(0, 1, true); // refuses a misspelt name
    }
    if (!problem.convective_flux.empty() || !problem.production.empty())
      matrices->nonlinear.emplace(*space);

    assemble();
  }

  template <int dim>
  void MeshOperator<dim>::assemble() const
  {
    PatchEntries<dim> all;
    const auto cell_worker = [](const typename MeshSpace<dim>::Cell &cell, Patch<dim> &patch,
                                PatchEntries<dim> &copy) {
      try
      {
        patch.assemble(cell);
        collect(patch, copy);
      }
      catch (...) // WorkStream would abort
      {
        copy.failure = std::current_exception();
      }
    };
    const auto copier = [&](const PatchEntries<dim> &copy) {
      all.failure = all.failure ? all.failure : copy.failure;
      for (unsigned int i = 0; i < n_stored; ++i)
        for (const auto &entry : copy.lists[i])
          all.lists[i].emplace_back(
            entry.row(),
            entry.col() + (acts_on_data(i) ? all.boundary_points.size() * space->n_unknowns : 0),
            entry.value());
      all.boundary_points.insert(all.boundary_points.end(), copy.boundary_points.begin(),
                                 copy.boundary_points.end());
    };
    dealii::MeshWorker::mesh_loop(space->scalar_handler.begin_active(), space->scalar_handler.end(),
                                  cell_worker, copier, Patch<dim>(*space), PatchEntries<dim>(),
                                  dealii::MeshWorker::assemble_own_cells);
    space->communicator->collectively([&] {
      if (all.failure)
        std::rethrow_exception(all.failure);
    });

    for (unsigned int i = 0; i < n_stored; ++i)
    {
      matrices->stored[i].resize(global_indices.size(),
                                 acts_on_data(i) ? all.boundary_points.size() * space->n_unknowns
                                                 : global_indices.size());
      matrices->stored[i].setFromTriplets(all.lists[i].begin(), all.lists[i].end());
      all.lists[i] = {};
    }
    matrices->boundary_points = std::move(all.boundary_points);
    matrices->times_of_coefficients = times_of_coefficients(space->problem);
  }

  template <int dim>
  void MeshOperator<dim>::follow_coefficients() const
  {
    const std::vector<double> times = times_of_coefficients(space->problem);
    if (!times.empty() &&
        space->communicator->max(times == matrices->times_of_coefficients ? 0 : 1) > 0)
      assemble();
  }

  template <int dim>
  void MeshOperator<dim>::bring_up_to_date(const dealii::DoFHandler<dim> &dof_handler) const
  {
    space->require_unchanged(dof_handler);
    follow_coefficients();
  }

  template <int dim>
  const Communicator &MeshOperator<dim>::communicator() const
  {
    return *space->communicator;
  }

  template <int dim>
  MeshOperator<dim>::~MeshOperator() = default;

  template <int dim>
  void MeshOperator<dim>::set_time(const Time time) const
  {
    for (const auto &boundary : space->problem.boundaries)
      if (time && boundary.second.value != nullptr)
        boundary.second.value->set_time(*time);
    if (time && space->problem.source != nullptr)
      space->problem.source->set_time(*time);
    follow_coefficients(); // one of those may be a coefficient too
  }

  template <int dim>
  auto MeshOperator<dim>::boundary_values(const Time time) const -> Local
  {
    set_time(time);
    Local values;
    space->communicator->collectively([&] {
      for (const auto &[point, id] : matrices->boundary_points)
        for (unsigned int c = 0; c < space->n_unknowns; ++c)
          values.push_back(datum_at<dim>(space->problem.boundaries.at(id).value, point, c));
      if (!std::isfinite(max_norm(values)))
        throw InputError("A boundary value is not finite.");
    });
    return values;
  }

  template <int dim>
  auto MeshOperator<dim>::multiply(const Product which, Local u) const -> Local
  {
    Local image(u.size());
    if (which == mass || which == inverse_mass)
    {
      add_image(matrices->stored[which == mass ? mass_matrix : inverse_mass_matrix], u, image);
      return image;
    }
    space->update_ghosts(u);
    if (which == stiffness)
      add_image(matrices->stored[stiffness_matrix], u, image);
    else
      add_image(matrices->stored[stiffness_matrix].transpose(), u, image);
    space->add_ghosts(image);
    return image;
  }

  template <int dim>
  auto MeshOperator<dim>::boundary_vector(const Time time) const -> Local
  {
    Local result(global_indices.size());
    add_image(matrices->stored[boundary_matrix], boundary_values(time), result);
    space->add_ghosts(result);
    return result;
  }

  template <int dim>
  auto MeshOperator<dim>::load_vector(const dealii::Function<dim> *function) const -> Local
  {
    Local result(global_indices.size());
    if (function == nullptr)
      return result;
    check_components(function, space->n_unknowns);
    dealii::FEValues<dim> values(space->mapping(), space->scalar_handler.get_fe(),
                                 dealii::QGauss<dim>(3 * space->degree / 2 + 2),
                                 dealii::update_values | dealii::update_quadrature_points |
                                   dealii::update_JxW_values);
    space->communicator->collectively([&] {
      for (const auto &cell : space->scalar_handler.active_cell_iterators())
        if (cell->is_locally_owned())
        {
          values.reinit(cell);
          for (unsigned int q = 0; q < values.n_quadrature_points; ++q)
            for (unsigned int c = 0; c < space->n_unknowns; ++c)
            {
              const double weighted =
                datum_at(function, values.quadrature_point(q), c) * values.JxW(q);
              for (unsigned int i = 0; i < space->dofs_per_cell; ++i)
                result[space->first_of(cell, c) + i] += weighted * values.shape_value(i, q);
            }
        }
      if (!std::isfinite(max_norm(result)))
        throw InputError("The source, or the Function to project, is not finite.");
    });
    return result;
  }

  template <int dim>
  auto MeshOperator<dim>::residual(const double time, Local u) const -> Local
  {
    Local result = boundary_vector(time);
    add_scaled(1., load_vector(space->problem.source), result);
    add_scaled(-1., multiply(stiffness, u), result);
    if (matrices->nonlinear)
    {
      space->update_ghosts(u);
      space->communicator->collectively([&] { matrices->nonlinear->add(time, u, result); });
    }
    return result;
  }

  template <int dim>
  auto MeshOperator<dim>::gradient(const Time time, Local u, const unsigned int direction) const
    -> Local
  {
    if (direction >= dim)
      throw InputError("There is no direction " + std::to_string(direction) + " in " +
                       std::to_string(dim) + "D; they count from 0.");
    Local q(u.size());
    space->update_ghosts(u);
    add_image(matrices->stored[first_gradient + direction], u, q);
    add_image(matrices->stored[first_gradient_of_data + direction], boundary_values(time), q);
    return q;
  }

  template <int dim>
  void MeshOperator<dim>::add_couplings(dealii::DynamicSparsityPattern &pattern) const
  {
    space->add_couplings(pattern, [this](const MeshFace<dim> &face) {
      return outer_share(space->problem, face) != 0;
    });
  }

  template <int dim>
  void MeshOperator<dim>::visit_rows(const double mass_factor, const double stiffness_factor,
                                     const RowSink &sink, const double time, Local state) const
  {
    RowMatrix sum = mass_factor * matrices->stored[mass_matrix] +
                    stiffness_factor * matrices->stored[stiffness_matrix];
    if (space->communicator->max(state.empty() ? 0 : 1) > 0 && matrices->nonlinear)
    {
      Triplets entries;
      Local unused(state.size());
      set_time(time);
      space->update_ghosts(state);
      space->communicator->collectively([&] {
        matrices->nonlinear->add(
          time, state, unused,
          [&](const std::size_t row, const std::size_t column, const Eigen::MatrixXd &block) {
            add_entries(row, column, block, entries);
          });
      });
      RowMatrix jacobian(sum.rows(), sum.cols());
      jacobian.setFromTriplets(entries.begin(), entries.end());
      sum = RowMatrix(sum - stiffness_factor * jacobian);
    }
    // Each row goes to its owner, who alone can tell whether the pattern has its entries.
    using Row = std::pair<GlobalIndex, std::pair<std::vector<GlobalIndex>, std::vector<double>>>;
    const auto for_each_row = [&](const typename MeshSpace<dim>::Cell &cell, const auto &visit) {
      for (unsigned int i = 0; i < space->n_unknowns * space->dofs_per_cell; ++i)
      {
        const std::size_t local =
          space->first_of(cell, i / space->dofs_per_cell) + i % space->dofs_per_cell;
        Row row{global_indices[local], {}};
        for (RowMatrix::InnerIterator entry(sum, local); entry; ++entry)
          if (entry.value() != 0)
          {
            row.second.first.push_back(global_indices[entry.col()]);
            row.second.second.push_back(entry.value());
          }
        if (!row.second.first.empty())
          visit(row);
      }
    };
    std::map<unsigned int, std::vector<Row>> of_others;
    for (const auto &cell : space->scalar_handler.active_cell_iterators())
      if (cell->is_ghost())
        for_each_row(cell, [&](const Row &row) { of_others[cell->subdomain_id()].push_back(row); });
    if (space->communicator->size() > 1)
      of_others =
        dealii::Utilities::MPI::some_to_some(mpi_communicator_of(space->scalar_handler), of_others);

    space->communicator->collectively([&] {
      const auto give = [&](const Row &row) {
        sink(row.first, row.second.first, row.second.second);
      };
      for (const auto &cell : space->scalar_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          for_each_row(cell, give);
      for (const auto &received : of_others)
        std::for_each(received.second.begin(), received.second.end(), give);
    });
  }

  template class MeshOperator<1>;
  template class MeshOperator<2>;
  template class MeshOperator<3>;
} // namespace SuperLDG::internal
