#include <superldg/base/by_dimension.h>
#include <superldg/library/adapters.h>
#include <superldg/library/postprocessing.h>
#include <superldg/library/scheme_as_problem.h>
#include <superldg/postprocess/filter.h>
#include <superldg/space/dof_grid.h>

namespace SuperLDG::internal
{
  template <int dim>
  std::vector<double> filtered_coefficients(const dealii::DoFHandler<dim> &dof_handler,
                                            const std::vector<double> &u,
                                            const dealii::DoFHandler<dim> &target)
  {
    if (&target.get_triangulation() != &dof_handler.get_triangulation())
      throw InputError("The filtered solution needs a DoFHandler on the same Triangulation.");
    const Space<double> space = space_of<double>(dof_handler, Reach::through_faces);
    return project_on_halves(space, filtered_field(space, u.data()), legendre_degree(target));
  }

  template <int dim>
  void estimate_from(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                     const BoundaryValues<dim> &values, const std::vector<double> &u,
                     dealii::Vector<float> &errors)
  {
    const SchemeAsProblem<dim> stated(scheme, values);
    const MeshOperator<dim> ldg(dof_handler, stated.problem);
    ldg.estimate_error(0, u, errors);
  }

#define INSTANTIATE(dim)                                                                           \
  SUPERLDG_INSTANTIATE(filtered_coefficients<dim>);                                                \
  SUPERLDG_INSTANTIATE(estimate_from<dim>);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG::internal
