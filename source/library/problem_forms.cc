#include "problem_forms.h"

#include <superldg/base/text.h>

#include "problem_coefficients.h"
#include "problem_text.h"

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<std::string> names_of_unknowns(const std::string &list, const unsigned int count)
    {
      std::vector<std::string> names = split_list(list);
      for (unsigned int c = 0; c < count && trim(list).empty(); ++c)
        names.push_back(count == 1 ? "u" : "u" + std::to_string(c));
      if (names.size() != count || !std::all_of(names.begin(), names.end(), is_name))
        throw InputError("MeshProblem::unknowns needs " + std::to_string(count) +
                         " name(s), one for each selected component.");
      return names;
    }

    /** For a condition that goes by its name. */
    SideTraces named_traces(MeshSystem &system, const std::string &name,
                            const std::vector<Expression> &values,
                            const std::vector<Expression> &betas)
    {
      const bool gives_flux = name == "flux" && boundary_registry().find(name) == nullptr;
      const BoundaryCondition *const condition =
        boundary_registry().find(gives_flux ? "robin" : name);
      if (condition == nullptr || !condition->traces)
        throw InputError("'" + name + "' is no condition for a boundary face. There are " +
                         join(boundary_registry().names(), ", ") +
                         " and flux; a period comes from Triangulation::add_periodicity(), and a "
                         "condition as text has an '='.");
      SideTraces traces = system.traces_for({condition, values, betas, {}, {}, name, name});
      for (unsigned int c = 0; c < values.size() && gives_flux; ++c)
        traces.flux[c] =
          std::exchange(traces.normal_slope[c], variable_for(Variable::placeholder, c));
      return traces;
    }
  } // namespace

  template <int dim>
  std::vector<Expression> add_function(const dealii::Function<dim> *function,
                                       const unsigned int n_unknowns, const std::string &name,
                                       std::vector<PointData> &data)
  {
    if (function == nullptr)
      return std::vector<Expression>(n_unknowns);
    if (function->n_components != 1 && function->n_components != n_unknowns)
      throw InputError("A Function has " + std::to_string(function->n_components) +
                       " components, but there are " + std::to_string(n_unknowns) + " unknown(s).");
    std::vector<Expression> entries = add_data(
      {function->n_components,
       [function, name](const Coordinates &point, unsigned int /*material*/, double *values) {
         for (unsigned int c = 0; c < function->n_components; ++c)
           if (values[c] = value_of(*function, as_point<dim>(point), c); !std::isfinite(values[c]))
             throw InputError(name + " is not finite.");
       }},
      data);
    entries.resize(n_unknowns, entries[0]);
    return entries;
  }

  template <int dim>
  ProblemForms forms_of(const MeshProblem<dim> &problem, const MeshSpace &space,
                        const unsigned int m)
  {
    if (!(problem.upwind_weight >= 0.5 && problem.penalty >= 0 &&
          std::isfinite(problem.flux_weight + problem.upwind_weight + problem.penalty)))
      throw InputError(
        "An upwind weight below 1/2, or a negative penalty, makes the scheme unstable.");
    const std::vector<std::string> unknowns = names_of_unknowns(problem.unknowns, m);
    const bool has_equation = !trim(problem.equation).empty();
    if (has_equation && !(problem.convective_flux + problem.production).empty())
      throw InputError(
        "MeshProblem::equation states all terms. Leave convective_flux and production empty.");

    CoefficientReader reader(space, m);
    Statement statement = statement_on(space, unknowns);
    StrongForm &form = statement.form;
    const Symbols constants = {{"material", variable_for(material_id)}};
    const std::string place = has_equation ? "MeshProblem::equation" : "MeshProblem::terms";
    const Symbols of_terms = statement.symbols(constants);
    if (has_equation)
      read_equation(problem.equation, place, of_terms, form);
    else
      for (const Expression &sum :
           reader.equations(problem.diffusion, problem.convection, problem.reaction, form.notation))
        form.equations.push_back(form.split(sum));
    add_terms(problem.terms, of_terms, statement);
    form.choose_signs();
    MeshSystem main(form, place);
    if (main.system.n_unknowns() > m)
      throw InputError(place +
                       ": a field with second derivatives, or a rate that is differentiated "
                       "again, needs a component of its own. List it in MeshProblem::unknowns.");

    SecondOrderSystem rest =
      nonlinear_terms(problem.convective_flux, problem.production, unknowns, dim);
    const std::vector<Expression> source =
      add_function<dim>(problem.source, m, "The source", reader.data);
    for (unsigned int c = 0; c < m; ++c)
      rest.source[c] = rest.source[c] + source[c] * main.source_factors[c];

    std::map<unsigned int, SideTraces> sides;
    for (const auto &[id, boundary] : problem.boundaries)
    {
      if (boundary.condition == "periodic") // its faces then have no boundary id
        continue;
      const std::string name = "the boundary " + std::to_string(id);
      SideStatement side{nullptr, {}, {}, {}, {}, "The condition of " + name, boundary.condition};
      if (boundary.condition.find('=') != std::string::npos)
        side.relations = statement.parse_relations(side.text, variables_for(Variable::normal, dim),
                                                   statement.symbols(constants), side.place);
      sides[id] =
        !side.relations.empty()
          ? main.traces_for(side)
          : named_traces(main, boundary.condition,
                         add_function<dim>(boundary.value, m, "The value of " + name, reader.data),
                         reader.read_beta(boundary.coefficient, "The coefficient of " + name));
    }

    const MeshFluxes fluxes{problem.flux_weight, exact_number(problem.upwind_weight),
                            exact_number(problem.penalty), 0, problem.numerical_flux};
    ProblemForms forms{ldg_form(main.system, fluxes, sides), {}, unknowns};
    for (auto &entry : sides) // the main form has those fluxes
      entry.second.flux.assign(m, std::nullopt);
    forms.rest = ldg_form(rest, fluxes, sides);
    forms.main.data = forms.rest.data = reader.data;
    if (has_equation || !problem.terms.empty()) // the reader checks the coefficients itself
      forms.main.requirements = main.requirements();
    return forms;
  }

#define INSTANTIATE(dim)                                                                           \
  template ProblemForms forms_of(const MeshProblem<dim> &, const MeshSpace &, unsigned int);       \
  template std::vector<Expression> add_function(const dealii::Function<dim> *, unsigned int,       \
                                                const std::string &, std::vector<PointData> &);
  INSTANTIATE(1) INSTANTIATE(2) INSTANTIATE(3)
} // namespace SuperLDG::internal
