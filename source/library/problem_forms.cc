#include "problem_forms.h"

#include <superldg/base/by_dimension.h>
#include <superldg/base/text.h>
#include <superldg/schemes/any_mesh/mesh_system.h>

#include "problem_coefficients.h"

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<std::string> names_of_unknowns(const std::string &list, const unsigned int count)
    {
      std::vector<std::string> names = split_list(list);
      for (unsigned int c = 0; c < count && trim(list).empty(); ++c)
        names.push_back(count == 1 ? "u" : "u" + std::to_string(c));
      if (names.size() != count || !all_of(names, is_name))
        throw InputError("MeshProblem::unknowns needs " + std::to_string(count) +
                         " name(s), one for each selected component.");
      return names;
    }

    std::map<std::string, Coefficient>
    parse_terms(const std::map<std::string, std::string> &entries, const Symbols &symbols,
                const unsigned int m, const unsigned int dim)
    {
      std::vector<std::string> names;
      std::map<std::string, Coefficient> coefficients;
      for (const Term &term : registered_terms())
      {
        names.push_back(term.name);
        const std::string place = "MeshProblem::terms (" + term.name + ")";
        if (const auto entry = entries.find(term.name); entry != entries.end())
          coefficients[term.name] =
            coefficient_from(term, parse_rows(entry->second, symbols, place), m, dim, place);
      }
      for (const auto &entry : entries)
        if (coefficients.count(entry.first) == 0)
          throw InputError("MeshProblem::terms: '" + abbreviate(entry.first) + "' is not one of " +
                           join(names, ", ") + ".");
      return coefficients;
    }

    Symbols as_symbols(const std::map<std::string, double> &constants,
                       const std::vector<std::string> &unknowns)
    {
      Symbols symbols;
      for (const auto &[name, value] : constants)
      {
        if (!is_name(name) || contains(unknowns, name) || name == "material" ||
            with_variables({}, 3, true).count(name) != 0 || !std::isfinite(value))
          throw InputError("MeshProblem::constants: '" + abbreviate(name) +
                           "' needs a name of its own, and a finite value.");
        symbols[name] = exact_number(value);
      }
      return symbols;
    }

    /** Whether it is this number everywhere. */
    bool is_plainly(const AnyCoefficient &coefficient, const double number)
    {
      return coefficient.is_constant &&
             all_of(coefficient.at({}, 0).list,
                    [number](const double entry) { return entry == number; });
    }

    /** Row by row. Blank text is zero. */
    std::vector<Expression> parse_table(const std::string &text, const Symbols &symbols,
                                        const unsigned int rows, const unsigned int columns,
                                        const std::string &name)
    {
      std::vector<Expression> entries;
      for (const std::vector<Expression> &row : parse_rows(text, symbols, name))
        append_range(entries, row);
      if (!entries.empty() && entries.size() != std::size_t(rows) * columns)
        throw InputError(name + " needs " + std::to_string(rows) + " row(s) between ';', each of " +
                         std::to_string(columns) + " expression(s).");
      entries.resize(std::size_t(rows) * columns);
      return entries;
    }

    /** With no equation yet, on the box around the quadrature points. Collective. */
    Statement statement_on(const MeshSpace &space, const std::vector<std::string> &unknowns)
    {
      Domain domain; // any span of time serves, so that samples tell functions of t apart
      for (unsigned int d = 0; d < space.dim; ++d)
        for (const double sign : {-1, 1})
        {
          double farthest = -HUGE_VAL;
          for (const double x : space.cell_points.positions[d])
            farthest = std::max(farthest, sign * x);
          domain.break_points[d].push_back(exact_number(sign * space.communicator->max(farthest)));
        }
      return {space.dim, unknowns, domain};
    }

    /** MeshProblem::convective_flux and MeshProblem::production. */
    SecondOrderSystem nonlinear_terms(const std::string &flux, const std::string &production,
                                      const std::vector<std::string> &unknowns,
                                      const Symbols &constants, const unsigned int dim)
    {
      const unsigned int m = unknowns.size();
      Symbols symbols = with_variables(constants, dim, true);
      for (unsigned int c = 0; c < m; ++c)
        symbols[unknowns[c]] = variable_for(Variable::value, c);
      SecondOrderSystem system(dim, m);
      system.convective_flux = parse_table(flux, symbols, m, dim, "MeshProblem::convective_flux");
      system.source = parse_table(production, symbols, m, 1, "MeshProblem::production");
      return system;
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
    if (has_equation && !((is_plainly(problem.diffusion, 1) || is_plainly(problem.diffusion, 0)) &&
                          is_plainly(problem.convection, 0) && is_plainly(problem.reaction, 0)))
      throw InputError(
        "MeshProblem::equation states all terms, so diffusion, convection and reaction would be "
        "lost. Leave them as they are, and write them into the equation.");

    CoefficientReader reader(space, m);
    Statement statement = statement_on(space, unknowns);
    StrongForm &form = statement.form;
    const Symbols numbers = as_symbols(problem.constants, unknowns);
    Symbols constants = numbers;
    constants.emplace("material", variable_for(material_id));
    const std::string place = has_equation ? "MeshProblem::equation" : "MeshProblem::terms";
    const Symbols of_terms = statement.symbols(constants);
    if (has_equation)
      statement.read_equation(problem.equation, place, constants);
    else
      for (const Expression &sum :
           reader.equations(problem.diffusion, problem.convection, problem.reaction, form.notation))
        form.equations.push_back(form.split(sum));
    if (!problem.terms.empty())
      statement.add_terms(parse_terms(problem.terms, of_terms, m, dim));
    form.choose_signs();
    MeshSystem main(form, place);
    if (main.system.n_unknowns() > m)
      throw InputError(place +
                       ": a field with second derivatives, or a rate that is differentiated "
                       "again, needs a component of its own. List it in MeshProblem::unknowns.");

    SecondOrderSystem rest =
      nonlinear_terms(problem.convective_flux, problem.production, unknowns, numbers, dim);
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
      if (!side.relations.empty() &&
          (boundary.value != nullptr || !is_plainly(boundary.coefficient, 0)))
        throw InputError(side.place +
                         " is text, so its value and its coefficient would be lost. Write them "
                         "into the text, or name a condition such as dirichlet.");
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
  SUPERLDG_INSTANTIATE(forms_of<dim>);                                                             \
  SUPERLDG_INSTANTIATE(add_function<dim>);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG::internal
