#include <superldg/assembly/tensor/box_scheme.h>
#include <superldg/base/by_dimension.h>
#include <superldg/library/adapters.h>
#include <superldg/library/function_field.h>
#include <superldg/library/patch_forms.h>
#include <superldg/library/scheme_as_problem.h>
#include <superldg/simulation/box/problem_data.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The operator of a user's mesh, with the user's boundary values as its data. */
    struct OperatorWithData
    {
      template <int dim>
      OperatorWithData(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                       const BoundaryValues<dim> &values)
        : space(space_of<double>(dof_handler, Reach::through_faces))
        , problem(problem_of(scheme, space, Reach::through_faces, nullptr, true))
        , ldg(BoxScheme<double>(space, problem.equation, 0).assembled)
      {
        std::array<Field<double>, 6> fields;
        fields.fill(expression_field(space, 0));
        double time = 0;
        check_boundary_values(scheme, values);
        for (const auto &[face, function] : values)
        {
          fields[face] = function_field(space, *function);
          time = function->get_time();
        }
        data =
          ProblemData<double>(space, problem, full_level(problem, *space.grid).value_or(0), fields)
            .at(time, 0)
            .values;
      }

      const Space<double> space;
      const Problem problem;
      const std::shared_ptr<const LDGOperator<double>> ldg;
      std::vector<double> data;
    };
  } // namespace

  template <int dim>
  std::vector<double> boundary_coefficients(const dealii::DoFHandler<dim> &dof_handler,
                                            const Scheme &scheme, const Form form,
                                            const BoundaryValues<dim> &values,
                                            const unsigned int direction)
  {
    check_direction(direction, dim);
    if (needs_any_mesh(dof_handler))
    {
      const SchemeAsProblem<dim> stated(scheme, values);
      if (form != Form::stiffness)
        return PatchForms<dim>(dof_handler, stated.problem,
                               static_cast<typename PatchForms<dim>::Kind>(form), direction)
          .boundary_vector();
      const MeshOperator<dim> ldg(dof_handler, stated.problem);
      return ldg.boundary_vector(std::nullopt);
    }
    const OperatorWithData system(dof_handler, scheme, values);
    const Grid &grid = *system.space.grid;
    std::vector<double> result(grid.n_owned_dofs());
    if (form == Form::stiffness)
      system.ldg->apply(std::vector<double>(result.size()), system.data, result);
    else if (form != Form::mass)
    {
      std::vector<double> data = system.data;
      for (std::size_t i = 0; i < data.size(); ++i)
        if (system.problem.side(grid.boundary_faces[i / grid.dofs_per_cell].face).is("neumann") !=
            (form == Form::divergence))
          data[i] = 0;
      for (std::size_t i = 0; i < system.ldg->couplings.size(); ++i)
        if (system.ldg->couplings[i].from_data &&
            belongs_to(form, direction, system.ldg->couplings[i]))
          system.ldg->add_coupling(i, data.data(), result.data());
    }
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] *= system.space.volume(i / grid.dofs_per_cell);
    return result;
  }

  template <int dim>
  std::vector<double> gradient_coefficients(const dealii::DoFHandler<dim> &dof_handler,
                                            const Scheme &scheme, const BoundaryValues<dim> &values,
                                            const std::vector<double> &u,
                                            const unsigned int direction)
  {
    check_direction(direction, dim);
    if (needs_any_mesh(dof_handler))
    {
      const SchemeAsProblem<dim> stated(scheme, values);
      const MeshOperator<dim> ldg(dof_handler, stated.problem);
      return ldg.single_gradient(std::nullopt, u, direction);
    }
    const OperatorWithData system(dof_handler, scheme, values);
    std::vector<double> auxiliary;
    const double *const q = system.ldg->find_fields(u, system.data, auxiliary)
                              .fields[system.problem.equation.gradient_field(0, direction)];
    return {q, q + u.size()};
  }

#define INSTANTIATE(dim)                                                                           \
  SUPERLDG_INSTANTIATE(boundary_coefficients<dim>);                                                \
  SUPERLDG_INSTANTIATE(gradient_coefficients<dim>);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG::internal
