#include <superldg/base/by_dimension.h>
#include <superldg/expression/parser.h>
#include <superldg/library/adapters.h>
#include <superldg/library/vector_access.h>
#include <superldg/space/dof_grid.h>

namespace SuperLDG::internal
{
  void check_size(const std::size_t vector_size, const std::size_t n_dofs)
  {
    if (vector_size != n_dofs)
      throw InputError("The vector has size " + std::to_string(vector_size) +
                       ", but the DoFHandler has " + std::to_string(n_dofs) +
                       " degrees of freedom.");
  }

  template <int dim>
  std::vector<dealii::types::global_dof_index>
  owned_indices(const dealii::DoFHandler<dim> &dof_handler, const std::size_t vector_size)
  {
    std::vector<dealii::types::global_dof_index> all,
      local(integer_power(legendre_degree(dof_handler) + 1, dim));
    check_size(vector_size, dof_handler.n_dofs());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        cell->get_dof_indices(local);
        append_range(all, local);
      }
    return all;
  }

  template <typename Number, int dim>
  Space<Number> space_of(const dealii::DoFHandler<dim, dim> &dof_handler, const Reach reach,
                         const std::vector<std::pair<Formula, Formula>> &ends)
  {
    legendre_degree(dof_handler);
    if (!is_mesh_of_boxes(dof_handler, reach == Reach::through_faces))
      throw InputError(
        reach == Reach::cells_only
          ? "The Gauss-Radau projection and the corrected start need cells that are boxes along "
            "the axes, with their vertices in deal.II's standard order. On other meshes use "
            "Semidiscretization::project()."
          : "This needs a tensor-product mesh: boxes along the axes, without hanging nodes. On "
            "other meshes use a Semidiscretization, which works in double.");
    const auto grid = std::make_shared<const DoFGrid<dim>>(dof_handler);
    if (!ends.empty() && ends.size() != dim)
      throw InputError("SimulationData::ends needs one pair for each direction.");

    Space<Number> space{grid, {}};
    for (unsigned int d = 0; d < dim; ++d)
      space.periodic[d] = grid->communicator->max(any_of(grid->boundary_faces,
                                                         [d](const BoundaryFace &boundary) {
                                                           return direction_of(boundary.face) == d;
                                                         })
                                                    ? 1
                                                    : 0) == 0;
    for (unsigned int d = 0; d < dim; ++d)
      for (const auto &[lower, upper] : grid->extents[d])
        space.axes[d].push_back({lower, Number(upper) - lower});

    if (ends.empty())
      return space;

    const Domain box = domain_of(space);
    for (unsigned int d = 0; d < ends.size(); ++d)
    {
      const auto value = [](const Formula &end) {
        return constant_value<Number>(parse_expression(end.text(), {}, "SimulationData::ends"));
      };
      const Number start = value(ends[d].first), length = value(ends[d].second) - start;
      if (!(length > 0))
        throw InputError("SimulationData::ends must increase.");
      const auto old_start = constant_value<Number>(box.break_points[d].front());
      const Number stretch =
        length / (constant_value<Number>(box.break_points[d].back()) - old_start);
      for (Interval<Number> &part : space.axes[d])
        part = {start + (part.lower - old_start) * stretch, part.width * stretch};
    }
    return space;
  }

#define INSTANTIATE_SPACE(Number, dim)                                                             \
  template Space<Number> space_of(const dealii::DoFHandler<dim> &, Reach,                          \
                                  const std::vector<std::pair<Formula, Formula>> &);
#define INSTANTIATE(dim)                                                                           \
  template std::vector<dealii::types::global_dof_index> owned_indices(                             \
    const dealii::DoFHandler<dim> &, std::size_t);                                                 \
  INSTANTIATE_SPACE(double, dim)                                                                   \
  INSTANTIATE_SPACE(DoubleDouble, dim) INSTANTIATE_SPACE(Float100, dim)
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG::internal
