#include "closure.h"

#include <superldg/base/faces.h>
#include <superldg/form/problem/statement.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Those with the lowest derivatives first. */
    std::vector<Expression> meanings_of(StrongForm &form, std::vector<Expression> list)
    {
      for (Expression &expression : list)
        expression = form.meaning_of(expression);
      std::stable_sort(list.begin(), list.end(), [&](const Expression &a, const Expression &b) {
        return form.notation.order_of(a) < form.notation.order_of(b);
      });
      return list;
    }
  } // namespace

  bool is_first_order(const Notation &notation, const FormTerm &term)
  {
    return term.order == 1 && notation.order_of(term.argument) == 0;
  }

  Waves::Waves(StrongForm &form, const PrincipalPart &principal, const unsigned int d)
    : speeds(form.n_unknowns, form.n_unknowns)
    , capacities(form.n_unknowns)
  {
    Notation &notation = form.notation;
    const unsigned int m = form.n_unknowns;

    for (unsigned int c = 0; c < m; ++c)
    {
      const FormEquation &equation = form.equations[c];
      Expression sum = principal.order(d) == 1 ? equation.rest + equation.explicit_rest : 0;
      for (const FormTerm &term : equation.terms)
        if (term.direction == d && is_first_order(notation, term))
          sum = sum + term.factor * notation.derivative(term.argument, d);
      sum = form.meaning_of(sum);

      // Beside a second rate, a first derivative is no wave.
      const bool is_transport = form.order_in_time(c) < 2;
      for (unsigned int j = 0; j < m && is_transport; ++j)
        speeds(c, j) = -sum.derivative(number_of(notation.jet(j, along(d, 1))));
      capacities[c] = m == 1 || form.capacity_of(c).is_zero() ? 1 : form.capacity_of(c);
    }

    // A common capacity cancels, and may vanish at an end.
    if (all_of(capacities,
               [&](const Expression &capacity) { return are_identical(capacity, capacities[0]); }))
      capacities.assign(m, 1);
    for (unsigned int cj = 0; cj < m * m; ++cj)
      speeds.entries[cj] = speeds.entries[cj] / capacities[cj / m];
  }

  ExpressionMatrix Waves::dissipation() const
  {
    const unsigned int m = speeds.rows();
    const bool is_linear = !any_of(speeds.entries, std::mem_fn(&Expression::depends_on_state));
    ExpressionMatrix result = is_linear || m <= 2
                                ? speeds.modulus()
                                : ExpressionMatrix::diagonal(m, speeds.spectral_radius());
    for (unsigned int cj = 0; cj < m * m; ++cj)
      result.entries[cj] = capacities[cj / m] * result.entries[cj];
    return result;
  }

  /**
   * For u_t = a d^p u, the energy changes by a (-1)^l times the trace times the partner, of level
   * l.
   */
  std::vector<Pairing> pairings_of(Notation &notation, const PrincipalPart &principal,
                                   const Expression &meaning, const unsigned int d,
                                   const unsigned int order)
  {
    const unsigned int level = notation.order_of(meaning);
    std::vector<Pairing> list;
    for (const Expression &variable : notation.variables_in(meaning))
    {
      const WrittenVariable &jet = *notation.written_as(variable);
      if (jet.order[d] != level || 2 * level + 1 <= order || level >= order)
        continue;
      MultiIndex lower = jet.order;
      lower[d] = order - 1 - level;
      const int sign_that_damps = order % 4 == 2 ? 1 : -1;
      const int sign = order % 2 == 0 ? sign_that_damps : principal.sign(jet.index, d, order);
      const Expression coefficient = meaning.derivative(number_of(variable));
      list.push_back({variable, notation.jet(jet.index, lower), coefficient,
                      coefficient * (lower[d] % 2 == 0 ? sign : -sign)});
    }
    return list;
  }

  Closure::Closure(StrongForm &form, const PrincipalPart &principal, const unsigned int face,
                   std::vector<Expression> conditions, const bool is_alternating)
    : form(form)
    , notation(form.notation)
    , principal(principal)
    , face(face)
    , is_as_in_paper(is_alternating && principal.order(direction_of(face)) == 2)
    , conditions(meanings_of(form, std::move(conditions)))
  {
    if (principal.order(direction_of(face)) == 1 && !this->conditions.empty() &&
        this->conditions.size() < form.n_unknowns)
      solve_for_entering_waves();
    else
      solve_for_derivatives();
    for (auto &[variable, value] : solution)
      value =
        form.with_datum(value.named(path_of_side(face)), face, Expression::variable(variable));
  }

  Closure::Closure(StrongForm &form, const PrincipalPart &principal, const unsigned int face,
                   Solution solution)
    : form(form)
    , notation(form.notation)
    , principal(principal)
    , face(face)
    , is_as_in_paper(principal.order(direction_of(face)) == 2)
    , is_at_interface(true)
    , solution(std::move(solution))
  {}

  void Closure::eliminate(const Expression &condition, const Expression &pivot, Solution &solution)
  {
    const unsigned int p = number_of(pivot);
    const Expression slope = condition.derivative(p);
    const Expression value =
      slope.depends_on(p) ? pivot - condition / slope : -condition.substitute(p, 0) / slope;
    for (auto &earlier : solution)
      earlier.second = earlier.second.substitute(p, value);
    solution[p] = value;
  }
  Closure::Solution Closure::solve(
    const std::function<std::optional<Expression>(const Expression &)> &choose_pivot) const
  {
    Solution solved;
    for (const Expression &given_condition : conditions)
    {
      const Expression condition = given_condition.substitute(solved);
      const std::optional<Expression> pivot = choose_pivot(condition);
      if (!pivot || solved.count(number_of(*pivot)) != 0)
        throw InputError(path_of_side(face) + ": the condition on " +
                         notation.text(given_condition) +
                         " fixes nothing that enters there, or repeats another.");
      eliminate(with_datum_if_nonlinear(condition, *pivot), *pivot, solved);
    }
    return solved;
  }

  /** The free term is divided by a slope that holds fields, so it must become a datum before. */
  Expression Closure::with_datum_if_nonlinear(const Expression &condition,
                                              const Expression &pivot) const
  {
    const Expression slope = condition.derivative(number_of(pivot));
    const Expression at_zero =
      notation.rewritten(slope, [](const WrittenVariable &, const Expression &) { return 0; });
    const Float100 size =
      uses_fields(slope) ? form.typical_value(at_zero, static_cast<int>(face)) : 0;
    if (size == 0 || !is_finite(size))
      return condition;
    return -at_zero *
           form.with_datum((-condition / at_zero).named(path_of_side(face)), face, pivot);
  }

  void Closure::solve_for_derivatives()
  {
    const unsigned int d = direction_of(face);
    // Of equally high derivatives, that of an unknown that diffuses, with the fewest conditions so
    // far
    std::vector<int> n_conditions(form.n_unknowns);
    const auto rank_of = [&](const WrittenVariable &jet) {
      return std::tuple(jet.order[d], principal.order_of_equation(jet.index, d) > 1,
                        -n_conditions[jet.index]);
    };
    solution = solve([&](const Expression &condition) {
      std::optional<Expression> best;
      for (const Expression &variable : notation.variables_in(condition))
      {
        const WrittenVariable &jet = *notation.written_as(variable);
        if (jet.order[d] >= std::max(principal.order(jet.index, d), is_as_in_paper ? 2U : 1U))
          throw InputError(path_of_side(face) + ": a condition holds " + notation.text(variable) +
                           ", but its derivatives must be lower than those of the equation.");
        if (jet.order == along(d, jet.order[d]) &&
            jet.order[d] <= form.order_of_condition(condition, d) &&
            (!best || rank_of(jet) > rank_of(*notation.written_as(*best))) &&
            !notation.vanishes(condition.derivative(number_of(variable))))
          best = variable;
      }
      if (best)
        ++n_conditions[notation.written_as(*best)->index];
      return best;
    });
  }

  /** The state outside is u + (|A| - n A) a, so it differs by the waves that enter alone. */
  void Closure::solve_for_entering_waves()
  {
    const unsigned int m = form.n_unknowns;
    ExpressionMatrix entering = Waves(form, principal, direction_of(face)).speeds;
    const ExpressionMatrix modulus = entering.modulus();
    for (unsigned int cj = 0; cj < m * m; ++cj)
      entering.entries[cj] = modulus.entries[cj] - normal_of(face) * entering.entries[cj];

    std::vector<Expression> unknowns(m), amplitudes(m);
    Solution no_amplitudes;
    for (unsigned int c = 0; c < m; ++c)
    {
      unknowns[c] = notation.jet(c);
      amplitudes[c] = notation.call("amplitude", {c});
      no_amplitudes[number_of(amplitudes[c])] = 0;
    }
    std::vector<Expression> changes = entering * amplitudes;

    for (const Expression &condition : conditions)
    {
      const Expression linearized =
        condition + (ExpressionMatrix::jacobian({condition}, unknowns) * changes)[0];
      constexpr double round_off = 1e-80; // of the constant modulus
      std::pair<Float100, unsigned int> best(round_off, m);
      for (unsigned int c = 0; c < m; ++c)
        best =
          std::max(best, {abs(form.typical_value(linearized.derivative(number_of(amplitudes[c])),
                                                 static_cast<int>(face))),
                          c});
      if (best.second == m)
        throw InputError(path_of_side(face) + ": the condition on " + notation.text(condition) +
                         " fixes no wave that enters there.");
      const unsigned int p = number_of(amplitudes[best.second]);
      const Expression amplitude = -linearized.substitute(p, 0) / linearized.derivative(p);
      for (Expression &change : changes)
        change = change.substitute(p, amplitude);
    }
    for (unsigned int c = 0; c < m; ++c)
      solution[number_of(unknowns[c])] = unknowns[c] + changes[c].substitute(no_amplitudes);
  }

  std::optional<Expression> Closure::given(const WrittenVariable &jet)
  {
    MultiIndex in_space = jet.order;
    in_space[time_variable] = 0;
    const auto known = solution.find(number_of(notation.jet(jet.index, in_space)));
    if (jet.kind != Variable::value || known == solution.end())
      return std::nullopt;
    return notation.total_derivative(known->second, time_variable, jet.order[time_variable]);
  }

  Expression Closure::with_given_values(const Expression &meaning)
  {
    return notation.rewritten(meaning,
                              [this](const WrittenVariable &jet, const Expression &itself) {
                                return given(jet).value_or(itself);
                              });
  }

  /** From nu(u) u_x = g, the flux is g even where nu vanishes. */
  Expression Closure::without_division(const Expression &meaning)
  {
    for (const Expression &condition : conditions)
      for (const auto &entry : solution)
      {
        const unsigned int p = entry.first;
        const Expression slope = condition.derivative(p);
        if (slope.is_constant() || slope.depends_on(p))
          continue;
        if (const std::optional<Expression> multiple =
              notation.proportion(meaning.derivative(p), slope))
          return form.with_datum((meaning - *multiple * condition).substitute(p, 0), face, meaning);
      }
    return meaning;
  }

  Expression Closure::from_inside(const Expression &in_jets, const Local &local)
  {
    const auto in_fields = [&](const Expression &part) {
      return notation.with_jets(part, [&](const WrittenVariable & /*jet*/,
                                          const Expression &itself) { return local(itself); });
    };
    if (!is_at_interface)
      return notation.on_face("own", in_fields(in_jets));
    const unsigned int d = direction_of(face);
    Solution replacements = {{d, notation.on_face("own", Expression::variable(d))}};
    for (const Expression &variable : notation.variables_in(in_jets))
      replacements[number_of(variable)] = notation.written_as(variable)->is_of_sides()
                                            ? in_fields(variable)
                                            : notation.on_face("own", in_fields(variable));
    return in_jets.substitute(replacements);
  }

  Expression Closure::outside(const Expression &function, const Local &local)
  {
    return from_inside(with_given_values(form.meaning_of(function)), local);
  }

  Expression Closure::trace(const Expression &quantity, const unsigned int order,
                            const bool is_natural, const Local &local)
  {
    const Expression meaning = form.meaning_of(quantity);
    const unsigned int level = notation.order_of(meaning);
    const bool is_given = notation.holds(meaning, [&](const WrittenVariable &jet) {
      return jet.order_in_space() == level && given(jet);
    });
    const Expression inner = is_given ? with_given_values(without_division(meaning)) : meaning;
    Expression result = is_given ? from_inside(inner, local) : notation.on_face("own", quantity);

    // A condition on several fields passes the penalty on, so that it still holds for the traces.
    const Expression n = variable_for(degree_of_space) + 1;
    const int power = static_cast<int>(2 * notation.order_of(inner) + 1) - static_cast<int>(order);
    const Expression factor = is_as_in_paper && form.order_in_time(0) < 2 ? 1 : 2 * n * n;
    const Expression penalty = call("pow", {factor / notation.call("h"), power});
    for (const Pairing &pairing :
         pairings_of(notation, principal, inner, direction_of(face), order))
    {
      const WrittenVariable partner = *notation.written_as(pairing.partner);
      const std::optional<Expression> value = given(partner);
      const auto is_other_field = [&](const WrittenVariable &jet) {
        const bool is_negligible =
          jet.order[direction_of(face)] > partner.order[direction_of(face)];
        return jet.kind == Variable::value &&
               (jet.index != partner.index || (jet.order != partner.order && !is_negligible));
      };
      // A field whose source has both traces from its own cell lacks a degree there. A penalty
      // would magnify its error.
      const unsigned int d = direction_of(face);
      WrittenVariable source = partner;
      source.order[d] -= partner.order[d] > 0 ? 1 : 0;
      const bool lacks_degree = notation.order_of(quantity) == 0 && !given(source);
      if (value && (!(is_natural || lacks_degree) ||
                    (!is_at_interface && notation.holds(*value, is_other_field))))
        result = result + normal_of(face) * penalty *
                            from_inside(pairing.signed_coefficient, local) *
                            (from_inside(*value, local) - from_inside(pairing.partner, local));
    }
    return result;
  }
} // namespace SuperLDG::internal
