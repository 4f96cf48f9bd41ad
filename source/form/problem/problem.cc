#include <superldg/base/exceptions.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/problem.h>

#include <cassert>
#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Test>
    bool all_are(const std::vector<Expression> &list, const Test &test)
    {
      return std::all_of(list.begin(), list.end(), test);
    }

    bool all_smooth(const std::vector<Expression> &list)
    {
      return all_are(list, [](const Expression &entry) { return entry.is_smooth(); });
    }
  } // namespace

  Problem::Problem(const Statement &statement)
    : dim(statement.dim)
    , unknowns(statement.unknowns)
    , n_stated_unknowns(unknowns.size())
    , domain(statement.domain)
    , is_steady(statement.is_steady)
    , has_total_degree(statement.has_total_degree)
    , text(statement.text)
    , source(statement.source)
    , initial_value(statement.initial_value)
    , exact_solution(statement.exact_solution)
    , traits(dim, n_stated_unknowns)
    , remarks{statement.warnings, {}}
  {
    if (is_steady)
      domain.final_time = domain.initial_time;
  }

  Expression Problem::on_solution(const Expression &expression) const
  {
    std::map<unsigned int, Expression> replacements;
    for (const Variable &field : fields_in(expression))
      replacements[field.number()] =
        exact_solution.empty()
          ? initial_value[field.index].substitute(time_variable, domain.initial_time)
          : exact_solution[field.index];
    return replacements.empty() ? expression : expression.substitute(replacements);
  }

  bool Problem::has_constant_coefficients() const
  {
    return (!traits.has_other_terms || has_constant_jacobian) &&
           all_are(coefficients, [](const Expression &entry) { return entry.is_constant(); });
  }

  bool Problem::has_smooth_coefficients() const
  {
    return all_smooth(coefficients);
  }

  bool Problem::is_classical() const
  {
    return n_unknowns() == 1 && !has_total_degree && traits.theory == TermTheory::recursion &&
           all_are(coefficients,
                   [](const Expression &entry) {
                     return !entry.depends_on_state() && !entry.depends_on(time_variable);
                   }) &&
           std::all_of(equation.traces.flux.begin(), equation.traces.flux.end(),
                       [](const AlternatingFlux &flux) { return flux.is_one_sided(); });
  }

  bool Problem::is_smooth() const
  {
    return !survey.has_singular_data && !survey.has_travelling_kink && has_smooth_coefficients() &&
           all_smooth(source) && all_smooth(initial_value) && all_smooth(exact_solution) &&
           std::all_of(equation.traces.boundary.begin(), equation.traces.boundary.end(),
                       [](const Boundary &side) {
                         return all_smooth(side.value) && side.coefficient.is_smooth();
                       });
  }

  std::array<bool, 3> Problem::periodic() const
  {
    return {{side(0).is_periodic(), side(2).is_periodic(), side(4).is_periodic()}};
  }

  std::vector<FieldId> Problem::fields() const
  {
    std::vector<FieldId> list;
    for (int component = solution_component;
         component < static_cast<int>(measures_gradient ? dim : 0); ++component)
      for (unsigned int c = 0; c < n_stated_unknowns; ++c)
        list.push_back({c, component});
    return list;
  }

  std::string Problem::name_of(const FieldId &field) const
  {
    return field_name(field.component, dim, n_stated_unknowns == 1 ? "" : unknowns[field.unknown]);
  }

  Expression Problem::with_boundary_values(const Expression &trace, const unsigned int face) const
  {
    std::map<unsigned int, Expression> values;
    for (const Variable &field : fields_in(trace))
      if (field.kind == Variable::datum)
        values[field.number()] = side(face).value.at(field.index);
    return trace.substitute(values);
  }

  std::vector<std::vector<Expression>>
  Problem::terms_of_equation(const std::vector<Expression> &u) const
  {
    assert(u.size() == n_unknowns());
    std::vector<std::vector<Expression>> terms = equation.rates_for(u);
    for (unsigned int c = 0; c < u.size(); ++c)
    {
      for (Expression &term : terms[c])
        term = -term;
      if (!equation.has_implicit_rates())
        terms[c].push_back(u[c].derivative(time_variable));
    }
    return terms;
  }

} // namespace SuperLDG::internal
