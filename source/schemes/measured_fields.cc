#include "measured_fields.h"

#include <superldg/expression/evaluator.h>
#include <superldg/schemes/ldg/trace_sides.h>
#include <superldg/schemes/lowering.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** That of a multiple of the expression, among the known ones. */
    std::optional<WeakTrace> proportional_trace(const Problem &problem, const Expression &of,
                                                const unsigned int d)
    {
      if (const WeakTrace *const known = problem.equation.known_trace(of, d))
        return *known;
      const Notation samples(problem.dim, problem.domain.box());
      for (const WeakTrace &known : problem.equation.known_traces)
        if (const auto multiple =
              known.direction == d ? samples.proportion(of, known.of) : std::nullopt)
        {
          WeakTrace trace =
            known.transformed([&](const Expression &part) { return *multiple * part; });
          trace.of = of;
          return trace;
        }
      return std::nullopt;
    }

    /** Also from the traces of its fields. */
    std::optional<WeakTrace> weak_trace_of(const Problem &problem, const Expression &of,
                                           const unsigned int d)
    {
      if (std::optional<WeakTrace> known = proportional_trace(problem, of, d))
        return known;

      std::map<unsigned int, WeakTrace> of_fields;
      for (const Variable &field : fields_in(of))
        if (const auto known = proportional_trace(problem, field.expression(), d))
          of_fields.emplace(field.index, *known);
        else
          return std::nullopt;

      WeakTrace result{of, d, {}, {}};
      for (const auto place : {&WeakTrace::trace, &WeakTrace::boundary})
        for (unsigned int end = 0; end < 2; ++end)
        {
          std::map<unsigned int, Expression> traces;
          for (const auto &[index, known] : of_fields)
            traces[Variable{inner_side(end), index}.number()] = (known.*place)[end];
          (result.*place)[end] = on_side(of, inner_side(end), d).substitute(traces);
        }
      return result;
    }

    Expression weighted_mean(const Expression &value, const Expression &left_share,
                             const unsigned int d)
    {
      return left_share * on_side(value, Variable::left, d) +
             (1 - left_share) * on_side(value, Variable::right, d);
    }

    /** That of the Flux, or for other schemes the mean. */
    WeakTrace alternating_trace(const Problem &problem, const Expression &value, const FieldId &id,
                                const unsigned int d)
    {
      const Expression inner = weighted_mean(
        value,
        problem.scheme.is_alternating ? left_share(problem, id.component, d) : Expression(1) / 2,
        d);
      WeakTrace trace{value, d, {{inner, inner}}, {}};
      for (unsigned int end = 0; end < 2; ++end)
        if (!problem.side(2 * d + end).is_periodic())
        {
          const BoundaryTraces outer = problem.equation.boundary_traces(2 * d + end)[id.unknown];
          trace.boundary[end] = id.component == solution_component ? outer.u : outer.q;
        }
      return trace;
    }

    /** For each unknown, its part of the state between the waves, with the mean of the speeds. */
    std::vector<WeakTrace> upwind_traces(const Problem &problem, const ExpressionMatrix &speeds,
                                         const Expression &upwind_weight, const unsigned int d)
    {
      const unsigned int m = speeds.rows();
      const auto sign_between = [&](const std::vector<Expression> &left,
                                    const std::vector<Expression> &right) {
        ExpressionMatrix mean = speeds;
        for (Expression &speed : mean.entries)
          if (!speed.is_constant())
            speed = (substituted(on_side(speed, Variable::left, d), Variable::left, left) +
                     substituted(on_side(speed, Variable::right, d), Variable::right, right)) /
                    2;
        return mean.sign();
      };

      const std::array<std::vector<Expression>, 2> sides = {
        {variables_for(Variable::left, m), variables_for(Variable::right, m)}};
      const ExpressionMatrix sign = sign_between(sides[0], sides[1]);
      const Expression bias = 2 * upwind_weight - 1;
      const std::vector<Expression> inner = upwind_state(sign, bias, sides[0], sides[1]);
      std::vector<WeakTrace> traces;
      for (unsigned int c = 0; c < m; ++c)
        traces.push_back({variable_for(Variable::value, c),
                          d,
                          {{inner[c], inner[c]}},
                          {},
                          with_whole_value((1 + bias * sign(c, c)) / 2)});

      for (unsigned int end = 0; end < 2 && !problem.periodic()[d]; ++end)
      {
        std::array<std::vector<Expression>, 2> states = sides;
        const std::vector<BoundaryTraces> outer = problem.equation.boundary_traces(2 * d + end);
        for (unsigned int c = 0; c < m; ++c)
          states[end][c] = outer[c].u;
        const std::vector<Expression> at_side =
          upwind_state(sign_between(states[0], states[1]), 1, states[0], states[1]);
        const unsigned int beyond =
          number_of(variable_for(end == 0 ? left_position : right_position));
        const Expression within = variable_for(end == 0 ? right_position : left_position);
        for (unsigned int c = 0; c < m; ++c)
          traces[c].boundary[end] = at_side[c].substitute(beyond, within);
      }
      return traces;
    }

    /** Those of the unknowns that have no second derivative, but are carried by waves. */
    std::vector<WeakTrace> traces_of_transport(const Problem &problem, const Statement &statement,
                                               const PrincipalPart &principal, const unsigned int d)
    {
      const unsigned int m = problem.n_stated_unknowns;
      std::vector<unsigned int> carried;
      for (unsigned int c = 0; c < m; ++c)
        if (principal.order(c, d) == 1 &&
            !(statement.has_given_traces() &&
              proportional_trace(problem, variable_for(Variable::value, c), d)))
          carried.push_back(c);
      if (carried.empty())
        return {};

      const ExpressionMatrix speeds = speeds_of(statement, d, false);
      const auto holds_derivative = [](const Expression &e) { return uses(e, Variable::compound); };
      if (speeds.is_zero() || any_of(speeds.entries, holds_derivative))
        return {};
      const std::vector<WeakTrace> all =
        upwind_traces(problem, speeds, statement.fluxes[d].upwind_weight, d);
      return mapped<WeakTrace>(carried, [&all](const unsigned int c) { return all[c]; });
    }

    /** The field of an expression that holds the most derivatives. */
    unsigned int leading_field(const Equation &equation, const std::vector<Variable> &fields)
    {
      return std::max_element(fields.begin(), fields.end(),
                              [&](const Variable &a, const Variable &b) {
                                return equation.order_of(a.index) < equation.order_of(b.index);
                              })
        ->index;
    }

    /** The stated unknown that a field derives from, through its leading fields. */
    unsigned int origin_of(const Problem &problem, const unsigned int field)
    {
      const Equation &equation = problem.equation;
      const unsigned int m = problem.n_unknowns();
      if (field < (equation.has_implicit_rates() ? 2 * m : m))
      {
        const auto owner = std::find(problem.rows.begin(), problem.rows.end(), field % m);
        if (owner != problem.rows.end())
          return owner - problem.rows.begin();
        return field % m < problem.n_stated_unknowns ? field % m : 0;
      }

      std::vector<Variable> sources;
      for (const WeakTerm &term : equation.terms())
        if (term.target == field)
          append_range(sources, fields_in(term.flux + term.source));
      return sources.empty() ? 0 : origin_of(problem, leading_field(equation, sources));
    }

    Expression share_of_left(const WeakTrace &known, const unsigned int field,
                             const bool has_interfaces)
    {
      if (known.left_share)
        return *known.left_share;
      // Far to the right, no face lies in an interface.
      const Expression trace = has_interfaces
                                 ? known.trace[0].substitute(number_of(variable_for(left_position)),
                                                             exact_number(1 / almost_zero))
                                 : known.trace[0];
      const Expression left = derivative_by(trace, Variable::left, field);
      const Expression right = derivative_by(trace, Variable::right, field);
      if (left.is_zero() || right.is_zero())
        return left.is_zero() ? 0 : 1;
      return with_whole_value(left / (left + right));
    }

    /** The unknowns must be among the @p earlier ones, unless it is one of them. */
    MeasuredField described(const Problem &problem, const std::string &name,
                            const Expression &value, const std::vector<MeasuredField> &earlier)
    {
      const Equation &equation = problem.equation;
      const unsigned int leading = leading_field(equation, fields_in(value));
      MeasuredField field{
        name, {origin_of(problem, leading)}, true, equation.order_of(leading), value};
      for (const FieldId &id : problem.fields())
        if (const int number = id.component == solution_component
                                 ? static_cast<int>(id.unknown)
                                 : equation.gradient_field(id.unknown, id.component);
            are_identical(value, variable_for(Variable::value, number)))
          std::tie(field.id, field.is_auxiliary) = std::pair(id, false);
      field.is_broken_derivative = broken_derivative_of(equation, leading).has_value();

      const Notation samples(problem.dim, problem.domain.box());
      for (unsigned int d = 0; d < problem.dim; ++d)
      {
        const std::optional<WeakTrace> &trace = field.traces[d] = weak_trace_of(problem, value, d);
        const Expression &share = field.left_shares[d] =
          trace ? share_of_left(*trace, leading, !problem.interfaces.empty())
                : earlier.at(field.id.unknown).left_shares[d];
        field.has_nodal_values |=
          trace || (value.nodes().size() == 1 && leading < problem.n_unknowns());
        field.has_plain_traces &=
          !trace || (share.is_constant() && (problem.dim > 1 || problem.interfaces.empty()) &&
                     samples.vanishes(trace->trace[0] - weighted_mean(value, share, d)));
      }
      return field;
    }
  } // namespace

  void record_traces(Problem &problem, const Statement &statement, const PrincipalPart &principal)
  {
    Equation &equation = problem.equation;
    const auto prefer = [&equation](const WeakTrace &trace) {
      equation.known_traces.insert(equation.known_traces.begin(), trace);
    };

    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      for (const WeakTrace &trace : traces_of_transport(problem, statement, principal, d))
        prefer(trace);

      for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
      {
        const Expression u = variable_for(Variable::value, c);
        if (equation.known_trace(u, d) == nullptr)
          prefer(proportional_trace(problem, u, d).value_or(alternating_trace(problem, u, {c}, d)));
        if (equation.gradient_field(c, d) < 0)
          continue;

        // Beside dispersion q has two traces, and that of the diffusion counts.
        const Expression q = variable_for(Variable::value, equation.gradient_field(c, d));
        if (equation.known_trace(q, d) == nullptr ||
            (problem.traits.has_second_derivatives && problem.traits.order > 2))
          prefer(alternating_trace(problem, q, {c, static_cast<int>(d)}, d));
      }
    }
  }

  WeakTrace trace_for(const Functional &functional, const Problem &problem, const unsigned int d)
  {
    const Expression &of = functional.argument;
    const Expression left = on_side(of, Variable::left, d), right = on_side(of, Variable::right, d);
    const WeakTrace inside{of, d, {{right, left}}, {{right, left}}};
    WeakTrace result = uses_fields(of) ? weak_trace_of(problem, of, d).value_or(inside) : inside;
    const bool is_at_interface = any_of(problem.interfaces, [&](const Interface &interface) {
      return interface.direction == d && !functional.place.empty() &&
             with_whole_value(functional.place[d] - interface.position).is_zero();
    });
    if (functional.side)
      result.trace[1] =
        (is_at_interface ? result : inside).trace[*functional.side == Side::left ? 1 : 0];
    else if (!are_identical(result.trace[0], result.trace[1]))
      result.trace[1] = (result.trace[0] + result.trace[1]) / 2;
    return result;
  }

  std::vector<MeasuredField> measured_fields_of(const Problem &problem)
  {
    const Equation &equation = problem.equation;
    std::vector<MeasuredField> list;
    for (const FieldId &id : problem.fields())
    {
      const std::string name = problem.name_of(id);
      if (id.component == solution_component)
        list.push_back(described(problem, name, equation.unknowns()[id.unknown], list));
      else if (equation.named_fields.count(name) == 0)
        list.push_back(described(
          problem, name,
          variable_for(Variable::value, equation.gradient_field(id.unknown, id.component)), list));
    }

    // A single unknown has the columns of u, whatever its name.
    for (const auto &[name, value] : equation.named_fields)
      if (uses_fields(value) && name != list[0].name)
        list.push_back(described(problem, name, value, list));
    const auto rank = [&problem](const MeasuredField &field) {
      const bool is_further = field.is_auxiliary || field.name != problem.name_of(field.id);
      return std::tuple(is_further, field.order, field.id.component, field.id.unknown);
    };
    std::stable_sort(list.begin(), list.end(), [&](const MeasuredField &a, const MeasuredField &b) {
      return rank(a) < rank(b);
    });
    return list;
  }
} // namespace SuperLDG::internal
