#pragma once

#include <superldg/discretization/assembler.h>
#include <superldg/library/scheme.h>
#include <superldg/mesh/field.h>
#include <superldg/problem/checks.h>

namespace dealii
{
  template <int dim, int spacedim>
  class DoFHandler;
}

// From a user's deal.II objects to those of the method.
namespace SuperLDG::internal
{
  /** Projections are local to a cell; an operator needs matching faces. */
  enum class Coupling
  {
    cells_only,
    through_faces
  };

  /** The space of a user's mesh, stretched to @p ends if there are any. Collective. */
  template <typename Number, int dim>
  Space<Number> space_of(const dealii::DoFHandler<dim, dim> &dof_handler, Coupling coupling,
                         const std::vector<std::pair<Formula, Formula>> &ends = {});

  /** The bounding box of the whole mesh. Collective. */
  template <typename Number>
  Domain domain_of(const Space<Number> &space);

  /** The scheme, checked against the mesh, and with the data of an exact solution if one is given.
   */
  template <typename Number>
  Problem problem_of(const Scheme &scheme, const Space<Number> &space, Coupling coupling,
                     const Formula *exact_solution = nullptr);

  /** The default correction level: k, if the corrections are defined. */
  std::optional<unsigned int> full_level(const Problem &problem, const Grid &grid);

  void check_direction(unsigned int direction, unsigned int dim);

  /** For the three forms of first order. */
  constexpr Term term_of(const Form form)
  {
    return form == Form::gradient ? gradient_term
                                  : (form == Form::divergence ? divergence_term : transport_term);
  }
} // namespace SuperLDG::internal
