// The flux nu(u) q takes nu from one side of a node. Where it vanishes there, nothing crosses, and
// a front stands still.

#include <superldg/base/faces.h>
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
    Expression missing_diffusion(const Expression &nu, const Variable::Kind side,
                                 const unsigned int d, const std::vector<Expression> &other_state)
    {
      const Expression own = call("abs", {on_side(nu, side, d)});
      std::map<unsigned int, Expression> at_middle, at_other;
      for (unsigned int c = 0; c < other_state.size(); ++c)
      {
        const Variable u{side, c};
        at_middle[u.number()] = (u.expression() + other_state[c]) / 2;
        at_other[u.number()] = other_state[c];
      }
      const Expression mean = (own + 4 * own.substitute(at_middle) + own.substitute(at_other)) / 6;
      return call("max", {0, mean - tolerated_contrast * own});
    }

    /** (k+1)^2 / h, by which q lifts a jump. */
    Expression lifting(const Variable::Kind side)
    {
      const Expression n = variable_for(degree_of_space) + 1;
      return n * n / variable_for(side == Variable::left ? left_width : right_width);
    }

  } // namespace

  Expression internal::continued_past_zero(const Expression &expression)
  {
    Graph graph;
    const auto copy_of = [&](Node node, const Node & /*original*/) {
      const bool is_root = node.operation == Operation::sqrt;
      const bool is_power = node.operation == Operation::power;
      if ((is_root || is_power) && (graph[node.operands[0]].variables & state_bit) != 0)
      {
        if (is_power)
          continue_power(graph, node.operands[0], node.operands[1]);
        else
          node.operands[0] = graph.apply(Operation::abs, node.operands[0]);
      }
      return graph.rebuild(node);
    };
    return graph.extract(graph.insert_by(expression.nodes(), copy_of).back())
      .named(expression.name());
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

  int Equation::derivative_field(const unsigned int unknown, const unsigned int d) const
  {
    const Expression slope = variable_for(Variable::slope, unknown);
    for (const WeakTerm &term : term_list)
    {
      const bool is_weak = are_identical(term.flux, unknown_list[unknown]) && term.source.is_zero();
      const bool is_on_cell = are_identical(term.source, slope) && term.flux.is_zero();
      if (term.target >= unknown_list.size() && term.direction == d && (is_weak || is_on_cell))
        return static_cast<int>(term.target);
    }
    return -1;
  }

  bool Equation::is_nonlinear_in_derivatives(const WeakTerm &term) const
  {
    for (const Expression &part : term.parts())
      for (const Variable &field : fields_in(part))
        if (field.kind != Variable::datum && order_of(field.index) > 0 &&
            !fields_in(part.derivative(field.number())).empty())
          return true;
    return false;
  }

  /** (|nu| - nu) q in the flux. Inside it, a factor that varies would break conservation. */
  WeakTerm Equation::undershoot_term(const NonlinearDiffusion &diffusion) const
  {
    const auto &[unknown, d, nu, factor, is_own, interfaces] = diffusion;
    const int q = derivative_field(unknown, d);
    Equation extra = *this;
    extra.term_list.clear();
    if (is_own && q >= 0 && factor.is_constant())
      extra.add_diffusive_flux(unknown, d,
                               excess_of_modulus(factor * nu) * variable_for(Variable::value, q));
    WeakTerm term = extra.term_list.empty() ? WeakTerm{unknown, d} : extra.term_list[0];
    // A wall may be tight where q^ is not known, or is a given flux over nu.
    for (unsigned int face = 2 * d; face < 2 * d + 2 && !traces.boundary[face].is_periodic();
         ++face)
      if (gradient_field(unknown, d) < 0 || traces.boundary[face].is(unnamed_condition.name))
        term.boundary[face % 2] = 0;
    return term;
  }

  /** With a penalty on the jump of u, of the size of the missing diffusion. */
  WeakTerm Equation::front_term(const NonlinearDiffusion &diffusion) const
  {
    const unsigned int c = diffusion.unknown, d = diffusion.direction;
    const Expression &nu = diffusion.nu;
    const auto state_on = [this, d](const Variable::Kind side) {
      return mapped<Expression>(unknown_list,
                                [&](const Expression &u) { return on_side(u, side, d); });
    };

    WeakTerm term = undershoot_term(diffusion);
    term.has_own_rule = true;
    term.is_consistent = false;
    term.typical_values = term_list.front().typical_values;

    const Expression share_of_left = 1 - traces.flux[d].left_share();
    const Expression penalty =
      share_of_left * lifting(Variable::left) *
        missing_diffusion(nu, Variable::left, d, state_on(Variable::right)) +
      (1 - share_of_left) * lifting(Variable::right) *
        missing_diffusion(nu, Variable::right, d, state_on(Variable::left));
    Expression is_continuous = 1;
    for (const Expression &place : diffusion.interfaces)
      is_continuous = is_continuous * (1 - less(variable_for(left_position), place) *
                                             less(place, variable_for(right_position)));
    const Expression size = diffusion.factor.is_one() ? 1 : call("abs", {diffusion.factor});
    for (unsigned int face = 2 * d; face < 2 * d + 2; ++face)
    {
      const Variable::Kind inner = inner_side(face);
      const Expression own_size = on_side(size, inner, d);
      term.trace[face % 2] =
        is_continuous * (term.trace[face % 2] + own_size * penalty * jump(unknown_list[c], d));
      if (traces.boundary[face].is_periodic())
        continue;
      const auto outside = mapped<Expression>(boundary_traces(face), &BoundaryTraces::u);
      const Expression wall_jump = normal_of(face) * (outside[c] - state_on(inner)[c]);
      term.boundary[face % 2] =
        term.boundary[face % 2] +
        own_size * lifting(inner) * missing_diffusion(nu, inner, d, outside) * wall_jump;
    }
    return term;
  }

  Equation Equation::with_moving_fronts() const
  {
    Equation result = *this;
    for (WeakTerm &term : result.term_list)
      if (!diffusions.empty() && is_nonlinear_in_derivatives(term))
        term = term.transformed(continued_past_zero);
    for (NonlinearDiffusion diffusion : diffusions)
    {
      diffusion.nu = continued_past_zero(diffusion.nu);
      result.add(front_term(diffusion));
    }
    return result;
  }
} // namespace SuperLDG
