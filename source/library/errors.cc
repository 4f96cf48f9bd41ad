#include <superldg/assembly/tensor/box_scheme.h>
#include <superldg/base/by_dimension.h>
#include <superldg/base/text.h>
#include <superldg/library/adapters.h>
#include <superldg/library/errors.h>
#include <superldg/library/function_field.h>
#include <superldg/library/scheme_as_problem.h>
#include <superldg/postprocess/measures/evaluation.h>
#include <superldg/simulation/box/problem_data.h>

namespace SuperLDG
{
  template <int dim>
  Errors internal::errors_of(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                             const std::vector<double> &u, const dealii::Function<dim> &exact,
                             const std::vector<std::string> &measures)
  {
    if (needs_any_mesh(dof_handler))
    {
      BoundaryValues<dim> values;
      for (unsigned int face = 0; face < 2 * dim; ++face)
        if (scheme.boundary[face] == BoundaryType::dirichlet)
          values[face] = &exact;
      const SchemeAsProblem<dim> stated(scheme, values);
      const MeshOperator<dim> ldg(dof_handler, stated.problem);
      return ldg.errors(u, exact, measures.empty() ? measures_of_any_mesh : measures, std::nullopt);
    }
    const Space<double> space = space_of<double>(dof_handler, Reach::through_faces);
    const Problem problem = problem_of(scheme, space, Reach::through_faces);
    for (const std::string &name : measures)
      if (const Measure *const measure = measure_registry().find(name); measure == nullptr)
        throw InputError("There is no measure '" + name +
                         "'. There are: " + join(measure_registry().names(), ", ") + ".");
      else if (measure->needs_whole_mesh && !space.fills_box())
        throw InputError("The measure '" + name +
                         "' needs a tensor-product mesh on one process. On other meshes, "
                         "Semidiscretization::estimate_error() still works.");
    const std::optional<unsigned int> level = full_level(problem, *space.grid);
    const Field<double> field = function_field(space, exact);

    std::array<Field<double>, 6> boundary_values;
    for (unsigned int face = 0; face < 2 * dim; ++face)
      boundary_values[face] =
        derivative_of(field, derivative_along(static_cast<int>(direction_of(face)),
                                              problem.side(face).is("neumann") ? 1 : 0));
    ProblemData<double> data(space, problem, level.value_or(0), boundary_values);

    const std::vector<double> values = data.at(exact.get_time(), 0).values;
    std::vector<double> auxiliary;
    const BoxScheme<double> ldg(space, problem.equation, 0);
    const Comparison<double> comparison{
      {space, problem, exact.get_time(), u},
      computed_fields(space, problem, exact.get_time(), ldg.fields(0, u, values, auxiliary)),
      with_gradient(problem, field),
      level};

    // The derivatives of the expansion to degree 2k + 5 magnify round-off more than those of u_h.
    Uncertainty uncertainty;
    uncertainty.round_off = 8 * (space.grid->degree + 2) * Precision<double>::epsilon *
                            space.grid->communicator->max(max_norm(u));
    return evaluate_measures(comparison, measures.empty() ? default_measures() : measures,
                             uncertainty);
  }

  void add_errors(const Errors &errors, dealii::ConvergenceTable &table,
                  const std::vector<std::string> &columns)
  {
    std::vector<std::string> available;
    for (const char *field : {"u_", "q_", "qx_", "qy_", "qz_"})
      for (const std::string &measure : internal::measure_registry().names())
        if (errors.count(field + measure) != 0)
          available.push_back(field + measure);
    for (const auto &entry : errors)
      if (!internal::contains(available, entry.first))
        available.push_back(entry.first);
    for (const std::string &column : columns)
      if (errors.count(column) == 0)
        throw InputError("There is no error '" + column +
                         "' here. There are: " + internal::join(available, ", ") + ".");

    for (const std::string &column : columns.empty() ? available : columns)
    {
      table.add_value(column, errors.at(column).value);
      table.set_scientific(column, true);
      table.set_precision(column, 2);
    }
  }

#define INSTANTIATE(dim) SUPERLDG_INSTANTIATE(internal::errors_of<dim>);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG
