#pragma once

#include <superldg/assembly/tensor/assembler.h>
#include <superldg/form/problem/checks.h>
#include <superldg/library/scheme.h>
#include <superldg/space/field.h>

namespace dealii
{
  template <int dim, int spacedim>
  class DoFHandler;
}

// From a user's deal.II objects to those of the method.
namespace SuperLDG::internal
{
  /** Projections are local to a cell; an operator needs matching faces. */
  enum class Reach
  {
    cells_only,
    through_faces
  };

  /** The space of a user's mesh, stretched to @p ends if there are any. Collective. */
  template <typename Number, int dim>
  Space<Number> space_of(const dealii::DoFHandler<dim, dim> &dof_handler, Reach reach,
                         const std::vector<std::pair<Formula, Formula>> &ends = {});

  /** The bounding box of the whole mesh. Collective. */
  template <typename Number>
  Domain domain_of(const Space<Number> &space);

  /**
   * The scheme, checked against the mesh, and with the data of an exact solution if one is given.
   */
  template <typename Number>
  Problem problem_of(const Scheme &scheme, const Space<Number> &space, Reach reach,
                     const Formula *exact_solution = nullptr, bool with_gradient = false);

  /** The default correction level: k, if the corrections are defined. */
  std::optional<unsigned int> full_level(const Problem &problem, const Grid &grid);

  /** The name of the BoundaryCondition. */
  std::string condition_of(BoundaryType type);

  [[noreturn]] void refuse_periodic_boundary(unsigned int face);

  void check_direction(unsigned int direction, unsigned int dim);

  /**
   * Whether a coupling belongs to one of the three forms of first order. Of the data, those of
   * Neumann sides count as divergence.
   */
  inline bool belongs_to(const Form form, const unsigned int direction, const Coupling &coupling)
  {
    return coupling.direction == direction &&
           (form == Form::gradient
              ? coupling.target > 0
              : coupling.target == 0 &&
                  (coupling.from_data || (coupling.source > 0) == (form == Form::divergence)));
  }
} // namespace SuperLDG::internal
