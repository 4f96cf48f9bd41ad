#include <superldg/expression/evaluator.h>
#include <superldg/expression/switches.h>
#include <superldg/form/problem/problem.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {

    bool all_smooth(const std::vector<Expression> &list)
    {
      return all_of(list, std::mem_fn(&Expression::is_smooth));
    }
    /** Whether it is smooth but for switches, such as x < 1, that flip at the @p interfaces alone.
     */
    bool is_smooth_between(const std::vector<Interface> &interfaces, const Expression &expression)
    {
      if (interfaces.empty())
        return expression.is_smooth();
      return all_of(switches_of(expression), [&](const std::optional<PlaneSwitch> &plane) {
        return plane && any_of(interfaces, [&plane](const Interface &interface) {
                 return interface.direction == plane->variable &&
                        interface.position.is_constant() &&
                        std::abs(constant_value<double>(interface.position) - plane->place) <=
                          few_roundings<double> * std::abs(plane->place);
               });
      });
    }
  } // namespace

  Problem::Problem(const Statement &statement)
    : Givens(statement)
    , n_stated_unknowns(unknowns.size())
    , traits(dim, n_stated_unknowns)
    , remarks{statement.warnings, {}}
  {
    if (is_steady)
      domain.final_time = domain.initial_time;
    for (const auto &[id, side] : statement.sides)
      for (const auto &[left, right] : side.relations)
        typed_conditions.emplace_back(id, left - right);
  }

  Expression Problem::on_solution(const Expression &expression) const
  {
    return uses_fields(expression) ? with_fields(expression, known_solution(), 0) : expression;
  }

  bool Problem::has_constant_coefficients() const
  {
    return (!traits.has_other_terms || has_constant_jacobian) &&
           all_of(coefficients, [](const Expression &entry) { return entry.is_constant(); });
  }

  bool Problem::has_smooth_coefficients() const
  {
    return all_smooth(coefficients);
  }

  std::vector<Expression> Problem::coefficients_and_data() const
  {
    std::vector<Expression> list = coefficients;
    append_range(list, source);
    append_range(list, coupled_data);
    for (const Boundary &side : equation.traces.boundary)
    {
      append_range(list, side.value);
      list.push_back(side.coefficient);
    }
    return list;
  }

  bool Problem::is_classical() const
  {
    return n_unknowns() == 1 && !has_total_degree && traits.theory == TermTheory::recursion &&
           all_of(coefficients,
                  [](const Expression &entry) {
                    return !entry.depends_on_state() && !entry.depends_on(time_variable);
                  }) &&
           all_of(equation.traces.flux,
                  [](const AlternatingFlux &flux) { return flux.is_one_sided(); });
  }

  bool Problem::is_smooth() const
  {
    const auto is_piecewise_smooth = [this](const Expression &datum) {
      return is_smooth_between(interfaces, datum);
    };
    const auto are_smooth = [&](const std::vector<Expression> &data) {
      return all_of(data, is_piecewise_smooth);
    };
    return point_masses.empty() && !survey.has_singular_data && !survey.has_travelling_kink &&
           are_smooth(coefficients) && are_smooth(source) && are_smooth(initial_value) &&
           are_smooth(exact_solution) && all_of(equation.traces.boundary, [](const Boundary &side) {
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
    return substituted(trace, Variable::datum, side(face).value);
  }

  std::vector<std::vector<Expression>>
  Problem::terms_of_equation(const std::vector<Expression> &u) const
  {
    SUPERLDG_ASSERT(u.size() == n_unknowns(), "wrong number of functions");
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
