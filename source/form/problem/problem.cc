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

  Box Domain::box() const
  {
    Box result{};
    for (unsigned int d = 0; d < 3 && !break_points[d].empty(); ++d)
      result[d] = {constant_value<double>(break_points[d].front()),
                   constant_value<double>(break_points[d].back())};
    result[time_variable] = {constant_value<double>(initial_time),
                             constant_value<double>(final_time)};
    return result;
  }

  void Problem::build(const bool with_gradient)
  {
    equation = Equation(dim, n_unknowns(), traces);
    traits = Traits(dim, n_unknowns());
    for (unsigned int d = 0; d < dim && with_gradient; ++d)
      equation.gradient(d);
    for (const Term &term : registered_terms())
      if (has(term.name))
        traits.add(term, coefficients.at(term.name), equation);
    traits.find_leading_part(equation);
    for (unsigned int d = 0; d < dim; ++d)
      for (unsigned int c = 0; c < n_unknowns() && !traces.flux[d].penalty.is_zero(); ++c)
      {
        const Expression trace = traces.flux[d].penalty * Equation::jump(equation.unknowns()[c], d);
        equation.add({c, d, 0, 0, {{trace, trace}}});
      }
    for (const WeakTerm &term : equation.terms())
      for (const Expression &part : term.parts())
        for (const auto &[kind, index] : fields_in(part))
          if (kind != Variable::datum && term.target >= n_unknowns() && index >= term.target)
            throw InputError("A registered condition or term makes a field depend on itself, as "
                             "when u^ uses q. Type that scheme with Discretization/Traces and "
                             "Boundary/Left traces, which solve for such a field.");
    has_constant_jacobian =
      std::all_of(equation.terms().begin(), equation.terms().end(),
                  [](const WeakTerm &term) { return term.has_constant_jacobian(); });
  }

  void Problem::find_traits()
  {
    Problem periodic = *this;
    periodic.traces = traces_without_sides();
    periodic.build();
    traits = periodic.traits;
  }

  void Problem::set_typed(const TypedTraits &known, const LeadingPart &leading)
  {
    typed = known;
    traits = Traits(dim, n_unknowns());
    traits.has_other_terms = true;
    traits.theory = TermTheory::unknown;
    traits.leading = leading;
  }

  bool Problem::has(const std::string &term) const
  {
    const auto entry = coefficients.find(term);
    return entry != coefficients.end() && !is_zero(entry->second);
  }

  Expression Problem::on_solution(const Expression &expression) const
  {
    std::map<unsigned int, Expression> replacements;
    for (const Variable &field : fields_in(expression))
      replacements[field.number()] =
        exact_solution.empty() ? initial_value[field.index].substitute(time_variable, initial_time)
                               : exact_solution[field.index];
    return replacements.empty() ? expression : expression.substitute(replacements);
  }

  std::vector<Expression> Problem::all_coefficients() const
  {
    std::vector<Expression> list = typed ? typed->coefficients : std::vector<Expression>();
    for (const auto &entry : coefficients)
      for (const ExpressionMatrix &part : entry.second)
        list.insert(list.end(), part.entries.begin(), part.entries.end());
    return list;
  }

  bool Problem::has_constant_coefficients() const
  {
    return (!typed || has_constant_jacobian) &&
           all_are(all_coefficients(), [](const Expression &entry) { return entry.is_constant(); });
  }

  bool Problem::has_smooth_coefficients() const
  {
    return all_smooth(all_coefficients());
  }

  bool Problem::is_classical() const
  {
    return n_unknowns() == 1 && !has_total_degree && traits.theory == TermTheory::recursion &&
           all_are(all_coefficients(),
                   [](const Expression &entry) {
                     return !entry.depends_on_state() && !entry.depends_on(time_variable);
                   }) &&
           std::all_of(traces.flux.begin(), traces.flux.end(),
                       [](const AlternatingFlux &flux) { return flux.is_one_sided(); });
  }

  bool Problem::is_smooth() const
  {
    return !has_singular_data && !has_travelling_kink && has_smooth_coefficients() &&
           all_smooth(source) && all_smooth(initial_value) && all_smooth(exact_solution) &&
           std::all_of(traces.boundary.begin(), traces.boundary.end(), [](const Boundary &side) {
             return all_smooth(side.value) && side.coefficient.is_smooth();
           });
  }

  std::array<bool, 3> Problem::periodic() const
  {
    return {{traces.boundary[0].is_periodic(), traces.boundary[2].is_periodic(),
             traces.boundary[4].is_periodic()}};
  }

  std::vector<FieldId> Problem::fields() const
  {
    std::vector<FieldId> list;
    for (int component = solution_component;
         component < static_cast<int>(has_diffusion() ? dim : 0); ++component)
      for (unsigned int c = 0; c < n_stated_unknowns(); ++c)
        list.push_back({c, component});
    return list;
  }

  std::string Problem::name_of(const FieldId &field) const
  {
    return field_name(field.component, dim,
                      n_stated_unknowns() == 1 ? "" : unknowns[field.unknown]);
  }

  Expression Problem::with_boundary_values(const Expression &trace, const unsigned int face) const
  {
    std::map<unsigned int, Expression> values;
    for (const Variable &field : fields_in(trace))
      if (field.kind == Variable::datum)
        values[field.number()] = traces.boundary[face].value.at(field.index);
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

  std::vector<Expression> Problem::manufactured_source(const std::vector<Expression> &u) const
  {
    std::vector<Expression> sums;
    for (const std::vector<Expression> &terms : terms_of_equation(u))
      sums.push_back(
        std::accumulate(terms.begin(), terms.end(), Expression()).named("the manufactured source"));
    return sums;
  }

  std::vector<Expression> Problem::boundary_value_of(const std::vector<Expression> &u,
                                                     const unsigned int face) const
  {
    assert(face < 2 * dim);
    const Boundary &side = traces.boundary[face];
    std::vector<Expression> values;
    for (std::size_t c = 0; c < u.size() && side.takes_value(); ++c)
      values.push_back(
        side.condition
          ->value_of({u[c], u[c].derivative(direction_of(face)), 0, side.coefficient, 0,
                      normal_of(face), true})
          .named(side.is("dirichlet") ? u[c].name() : "a derivative of " + u[c].name()));
    return values;
  }
} // namespace SuperLDG::internal
