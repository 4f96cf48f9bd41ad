// The flux nu(u) q takes nu from one side of a node. Where it vanishes there, nothing crosses, and
// a front stands still. Ahead of a front u undershoots, and nu(u) turns negative.

#include <superldg/expression/graph.h>
#include <superldg/form/equation.h>

#include <algorithm>

namespace SuperLDG
{
  using namespace internal;

  namespace
  {
    /** The plain flux serves until the mean of nu across a jump is this multiple of its own nu. */
    constexpr int tolerated_contrast = 10;

    /** Roots and powers of the fields take the modulus, so that an undershoot has a value. */
    Expression continued_past_zero(const Expression &expression)
    {
      Graph graph;
      std::vector<int> copies;
      for (Node node : expression.nodes())
      {
        for (int &operand : node.operands)
          operand = operand < 0 ? -1 : copies[operand];
        const bool needs_sign =
          node.operation == Operation::sqrt || node.operation == Operation::power;
        if (needs_sign && (graph[node.operands[0]].variables & state_bit) != 0)
          node.operands[0] = graph.apply(Operation::abs, node.operands[0]);
        copies.push_back(graph.rebuild(node));
      }
      return graph.extract(copies.back()).named(expression.name());
    }

    /**
     * What the mean of |nu| between two states exceeds that multiple by, with nu as on one side.
     * The mean is Simpson's.
     */
    Expression missing_diffusion(const Expression &nu, const Role side, const unsigned int d,
                                 const std::vector<Expression> &other_state)
    {
      const Expression own = call("abs", {on_side(nu, side, d)});
      std::map<unsigned int, Expression> at_middle, at_other;
      for (unsigned int c = 0; c < other_state.size(); ++c)
      {
        const StateVariable u{side, c};
        at_middle[u.number()] = (u.expression() + other_state[c]) / 2;
        at_other[u.number()] = other_state[c];
      }
      const Expression mean = (own + 4 * own.substitute(at_middle) + own.substitute(at_other)) / 6;
      return call("max", {0, mean - tolerated_contrast * own});
    }

    /** (k+1)^2 / h, by which q lifts a jump. */
    Expression lifting(const Role side)
    {
      const Expression n = StateVariable{Role::geometry, degree_of_space}.expression() + 1;
      return n * n /
             StateVariable{Role::geometry, side == Role::left ? left_width : right_width}
               .expression();
    }
  } // namespace

  /** (|nu| - nu) q in the flux, and a penalty on the jump of u with the missing diffusion. */
  void Equation::add_front_terms(const unsigned int unknown, const unsigned int d,
                                 const Expression &nu)
  {
    const auto state_on = [this, d](const Role side) {
      std::vector<Expression> state;
      for (const Expression &u : unknown_list)
        state.push_back(on_side(u, side, d));
      return state;
    };

    Equation extra = *this;
    extra.term_list.clear();
    extra.add_diffusive_flux(unknown, d, 2 * call("max", {0, -nu}) * gradient(d)[unknown]);
    WeakTerm term = extra.term_list.at(0);
    term.has_own_rule = true;
    term.is_consistent = false;

    const Expression share_of_left = 1 - traces.flux[d].left_share();
    const Expression penalty = share_of_left * lifting(Role::left) *
                                 missing_diffusion(nu, Role::left, d, state_on(Role::right)) +
                               (1 - share_of_left) * lifting(Role::right) *
                                 missing_diffusion(nu, Role::right, d, state_on(Role::left));
    for (unsigned int face = 2 * d; face < 2 * d + 2; ++face)
    {
      term.trace[face % 2] = term.trace[face % 2] + penalty * jump(unknown_list[unknown], d);
      if (traces.boundary[face].is_periodic())
        continue;
      std::vector<Expression> outside;
      for (const BoundaryTraces &trace : boundary_traces(face))
        outside.push_back(trace.u);
      const Role inner = inner_side(face);
      const Expression wall_jump = normal_of(face) * (outside[unknown] - state_on(inner)[unknown]);
      term.boundary[face % 2] =
        term.boundary[face % 2] +
        lifting(inner) * missing_diffusion(nu, inner, d, outside) * wall_jump;
    }
    term.typical_values = term_list.front().typical_values;
    add(term);
  }

  Equation Equation::with_moving_fronts() const
  {
    const std::size_t m = unknown_list.size();
    for (unsigned int field = m; field < field_count; ++field)
      if (order_of(field) > 1) // then a negative nu may be meant
        return *this;

    Equation result = *this;
    for (unsigned int c = 0; c < m; ++c)
      for (unsigned int d = 0; d < dim && gradient_field(c, d) >= 0; ++d)
      {
        const StateVariable q{Role::value, static_cast<unsigned int>(gradient_field(c, d))};
        Expression nu;
        for (WeakTerm &term : result.term_list)
          if (term.target == c && term.direction == d &&
              !fields_in(term.flux.derivative(q.number())).empty())
            term = term.transformed(continued_past_zero);
        for (const WeakTerm &term : result.term_list)
          if (term.target == c && term.direction == d)
            nu = nu + term.flux.derivative(q.number());
        const std::vector<StateVariable> used = fields_in(nu);
        const auto is_unknown = [m](const StateVariable &field) { return field.index < m; };
        if (!used.empty() && std::all_of(used.begin(), used.end(), is_unknown))
          result.add_front_terms(c, d, nu);
      }
    return result;
  }
} // namespace SuperLDG
