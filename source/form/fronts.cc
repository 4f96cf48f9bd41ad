// The flux nu(u) q takes nu from one side of a node. Where it vanishes there, nothing crosses, and
// a front stands still.

#include <superldg/expression/evaluator.h>
#include <superldg/expression/graph.h>
#include <superldg/form/equation.h>
#include <superldg/form/fronts.h>

#include <algorithm>
#include <set>

namespace SuperLDG
{
  using namespace internal;

  namespace
  {
    /** The plain flux serves until the mean of nu across a jump is this multiple of its own nu. */
    constexpr int tolerated_contrast = 10;

    /** With the modulus of the base, but for a whole exponent: that power has a value already. */
    void continue_power(Graph &graph, int &base, int &exponent)
    {
      const Expression value = with_whole_value(graph.extract(exponent));
      const int modulus = graph.apply(Operation::abs, base);
      if (value.nodes().back().operation == Operation::integer)
        exponent = graph.insert(value);
      else if (value.is_constant())
        base = modulus;
      else
      {
        const int floor = graph.apply(Operation::floor, exponent);
        const int is_whole = graph.apply(Operation::equal, floor, exponent);
        base = graph.apply(Operation::select, is_whole, base, modulus);
      }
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

  Expression internal::continued_past_zero(const Expression &expression)
  {
    Graph graph;
    std::vector<int> copies;
    for (Node node : expression.nodes())
    {
      for (int &operand : node.operands)
        operand = operand < 0 ? -1 : copies[operand];
      const bool is_root = node.operation == Operation::sqrt;
      const bool is_power = node.operation == Operation::power;
      if ((is_root || is_power) && (graph[node.operands[0]].variables & state_bit) != 0)
      {
        if (is_power)
          continue_power(graph, node.operands[0], node.operands[1]);
        else
          node.operands[0] = graph.apply(Operation::abs, node.operands[0]);
      }
      copies.push_back(graph.rebuild(node));
    }
    return graph.extract(copies.back()).named(expression.name());
  }

  Expression internal::excess_of_modulus(const Expression &nu)
  {
    return 2 * call("max", {0, -nu});
  }

  bool internal::is_own_diffusion(const ExpressionMatrix &nu, const unsigned int c)
  {
    // It is a block of a triangular matrix, unless a chain of couplings leads back to it.
    std::set<unsigned int> reached;
    for (std::vector<unsigned int> open = {c}; !open.empty();)
    {
      const unsigned int row = open.back();
      open.pop_back();
      for (unsigned int j = 0; j < nu.columns(); ++j)
        if (j != row && !nu(row, j).is_zero() && reached.insert(j).second)
          open.push_back(j);
    }
    return reached.count(c) == 0;
  }

  ExpressionMatrix Equation::diffusion_along(const unsigned int d) const
  {
    const unsigned int m = unknown_list.size();
    ExpressionMatrix nu(m, m);
    for (const WeakTerm &term : term_list)
      for (unsigned int j = 0; j < m && term.target < m && term.direction == d; ++j)
      {
        const StateVariable q{Role::value, static_cast<unsigned int>(gradient_field(j, d))};
        nu(term.target, j) = nu(term.target, j) + term.flux.derivative(q.number());
      }
    return nu;
  }

  /** (|nu| - nu) q in the flux, and a penalty on the jump of u with the missing diffusion. */
  void Equation::add_front_terms(const unsigned int unknown, const unsigned int d,
                                 const ExpressionMatrix &diffusion)
  {
    const Expression &nu = diffusion(unknown, unknown);
    const auto state_on = [this, d](const Role side) {
      std::vector<Expression> state;
      for (const Expression &u : unknown_list)
        state.push_back(on_side(u, side, d));
      return state;
    };

    Equation extra = *this;
    extra.term_list.clear();
    if (is_own_diffusion(diffusion, unknown))
      extra.add_diffusive_flux(unknown, d, excess_of_modulus(nu) * gradient(d)[unknown]);
    WeakTerm term = extra.term_list.empty() ? WeakTerm{unknown, d} : extra.term_list[0];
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
        bool is_nonlinear = false;
        for (WeakTerm &term : result.term_list)
          if (term.target == c && term.direction == d &&
              !fields_in(term.flux.derivative(q.number())).empty())
          {
            term = term.transformed(continued_past_zero);
            is_nonlinear = true;
          }
        if (!is_nonlinear)
          continue;
        const ExpressionMatrix nu = result.diffusion_along(d);
        const std::vector<StateVariable> used = fields_in(nu(c, c));
        const auto is_unknown = [m](const StateVariable &field) { return field.index < m; };
        if (!used.empty() && std::all_of(used.begin(), used.end(), is_unknown))
          result.add_front_terms(c, d, nu);
      }
    return result;
  }
} // namespace SuperLDG
