#pragma once

#include <superldg/library/matrices.h>
#include <superldg/library/mesh_operator.h>

namespace SuperLDG::internal
{
  /** Whether the calls for a Scheme take the path of general meshes. Collective. */
  template <int dim>
  bool needs_any_mesh(const dealii::DoFHandler<dim> &dof_handler);

  /**
   * A Scheme as a MeshProblem. A boundary face belongs to the side that its outward normal is
   * nearest to. The boundary values are taken at their current time, and are never changed.
   */
  template <int dim>
  class SchemeAsProblem
  {
  public:
    SchemeAsProblem(const Scheme &scheme, const BoundaryValues<dim> &values);
    SchemeAsProblem(const SchemeAsProblem &) = delete;

    MeshProblem<dim> problem;

  private:
    std::vector<std::unique_ptr<dealii::Function<dim>>> functions;
  };

  /** Throws an InputError unless a side of the scheme takes these values. */
  template <int dim>
  void check_boundary_values(const Scheme &scheme, const BoundaryValues<dim> &values);
} // namespace SuperLDG::internal
