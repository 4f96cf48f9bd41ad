#pragma once

#include <superldg/expression/program.h>

#include "arbitrary.h"

namespace SuperLDG::internal
{
  template <typename Real>
  Real literal(const Node &node)
  {
    if constexpr (std::is_same_v<Real, Arbitrary>)
      return Arbitrary(node);
    else
    {
      static const Float100 pi = acos(Float100(-1));
      if (node.operation == Operation::integer)
        return static_cast<double>(node.value);
      return narrow<Real>(node.operation == Operation::pi ? pi : Float100(node.digits));
    }
  }

  /** In a Fourier series, sin(n pi) must vanish, or its round-off would never converge. */
  template <typename Real>
  bool is_rounded_zero(const Real &value, const Real &argument, const Real &accuracy)
  {
    using std::abs;
    return abs(value) < abs(argument) * accuracy * Real(8);
  }

  /** Where an infinite series ends. Terms may vanish by symmetry, so many must be negligible. */
  struct SeriesEnd
  {
    static constexpr long max_terms = 100'000;

    SeriesEnd(const Program &program, const int node)
    {
      const std::vector<int> &loop = program.loops.at(node);
      const bool is_nested =
        (program.nodes[node].variables & bound_bits) != 0 || any_of(loop, [&](const int inner) {
          return program.nodes[inner].operation == Operation::series;
        });
      most_zeros = is_nested ? 40 : 200;
    }

    /** The size of term `count`, and of the largest so far. */
    template <typename Real>
    void see(const Real &size, const Real &largest, const Real &accuracy)
    {
      if (size * Real(1. + static_cast<double>(count)) > largest * accuracy)
        last_significant = count;
    }

    bool is_reached() const
    {
      return count > (last_significant < 0 ? most_zeros : 12 + 3 * last_significant / 2);
    }

    long count = 0, last_significant = -1;
    long most_zeros; ///< At its start.
  };

  /** Runs a Program at one point. It also sums the series, and finds the roots and minima. */
  template <typename Real>
  class Interpreter
  {
  public:
    /** @p accuracy is that of Real, and @p epsilon that of the point's coordinates. */
    Interpreter(const Program &program, const Real &accuracy, const double epsilon)
      : values(program.nodes.size())
      , program(program)
      , accuracy(accuracy)
      , epsilon(epsilon)
    {
      for (std::size_t n = 0; n < values.size(); ++n)
        if (program.nodes[n].operation < Operation::variable)
          values[n] = literal<Real>(program.nodes[n]);
    }

    void run(const std::vector<Real> &new_point)
    {
      point = &new_point;
      met_delicate = left_range = left_domain = false;
      run(program.main_list);
    }

    /** After a run: whether its outputs change much if each sum is disturbed by a few roundings. */
    bool has_cancelled(const std::vector<Real> &outputs)
    {
      disturbance = accuracy * Real(4);
      run(program.main_list);
      disturbance = 0;
      for (std::size_t i = 0; i < outputs.size(); ++i)
        if (!(abs(values[program.outputs[i]] - outputs[i]) <=
              abs(outputs[i]) * accuracy * Real(100)))
          return true;
      return false;
    }

    /** The value of a node that binds a variable, from the `values` of the nodes before it. */
    Real run_loop(const int node)
    {
      const Operation operation = program.nodes[node].operation;
      if (operation == Operation::series)
        return sum_series(node);
      if (operation == Operation::argmin)
        return find_minimum(node);
      if constexpr (std::is_same_v<Real, Arbitrary> || std::is_same_v<Real, Float100>)
        if (program.nodes[node].variables == 0 && disturbance == Real(0))
          return constant_root(node);
      return find_root(node);
    }

    std::vector<Real> values; ///< By node.
    bool met_delicate = false;
    bool left_range = false; ///< Whether that was for another cause than a pole.
    /** Whether a function had no value at a variable itself. More digits would not give it one. */
    bool left_domain = false;

  private:
    void run(const std::vector<int> &list)
    {
      for (const int n : list)
      {
        const Node &node = program.nodes[n];
        if (node.operation == Operation::variable)
          values[n] = (node.variables & bound_bits) != 0
                        ? bound[node.value - first_bound_variable]
                        : (*point)[program.position_of(node.value)];
        else if (node.binds())
          values[n] = run_loop(n);
        else if (node.operation == Operation::table)
          values[n] = tabulated(node, operand(n, 0));
        else if (node.operation > Operation::variable)
        {
          const Real &a = operand(n, 0), &b = operand(n, 1);
          values[n] = operate<Real>(node.operation, a, b, operand(n, 2), epsilon);
          if (node.operation == Operation::add && !(disturbance == Real(0)))
          {
            // It differs from sum to sum, so that their disturbances do not cancel.
            const double share = n % 3 == 0 ? -1 : 0.6 + 0.1 * (n % 7);
            values[n] = values[n] + (abs(a) < abs(b) ? a : b) * disturbance * Real(share);
          }
          if (node.operation > Operation::divide && a < Real(0) &&
              !(values[n] <= a || values[n] > a) &&
              program.nodes[node.operands[0]].variables == state_bit &&
              program.nodes[node.operands[0]].operation == Operation::variable)
            left_domain = true;
          if (is_delicate(node, a, b, values[n]))
          {
            met_delicate = true;
            left_range = left_range || node.operation != Operation::watch;
          }
          if ((node.operation == Operation::sin || node.operation == Operation::cos) &&
              open_series > 0 && is_rounded_zero(values[n], a, accuracy))
            values[n] = 0;
        }
      }
    }

    const Real &operand(const int node, const unsigned int i) const
    {
      const Operands &operands = program.nodes[node].operands;
      return values[operands[operands[i] < 0 ? 0 : i]];
    }

    /**
     * Returns the first operand for this value of the bound variable. The second is computed too.
     */
    const Real &body_at(const int node, const Real &argument)
    {
      bound[program.nodes[node].value - first_bound_variable] = argument;
      run(program.loops.at(node));
      return operand(node, 0);
    }

    static bool is_number(const Real &x) { return x * Real(0) == Real(0); }

    Real sum_series(const int node)
    {
      const bool is_infinite = program.nodes[node].operands[3] < 0;
      const double first = std::round(to_double(operand(node, 2)));
      const double last = is_infinite ? HUGE_VAL : std::round(to_double(operand(node, 3)));
      Real sum = 0, largest = 0;
      SeriesEnd end(program, node);
      for (++open_series;
           first + static_cast<double>(end.count) <= last && !(is_infinite && end.is_reached()) &&
           is_number(sum) && end.count <= SeriesEnd::max_terms;
           ++end.count)
      {
        const Real &term = body_at(node, first + static_cast<double>(end.count));
        sum = sum + term;
        largest = std::max<Real>(largest, abs(term));
        end.see<Real>(abs(term), largest, accuracy);
      }
      --open_series;
      if (end.count > SeriesEnd::max_terms)
        throw NoConvergence("a series does not reach the working precision in " +
                            std::to_string(SeriesEnd::max_terms) + " terms");
      return sum;
    }

    /** A constant of the user stands in many expressions, and is costly in many digits. */
    Real constant_root(const int node)
    {
      constexpr std::size_t most_roots = 256;
      thread_local std::map<std::pair<long, std::string>, std::pair<Real, Real>>
        known; // with the accuracy
      const std::pair key(std::is_same_v<Real, Arbitrary> ? Arbitrary::bits : 0,
                          program.fingerprint_of(node));
      if (const auto entry = known.find(key);
          entry != known.end() && entry->second.first == accuracy)
        return entry->second.second;
      if (known.size() == most_roots)
        known.clear();
      return (known[key] = {accuracy, find_root(node)}).second;
    }

    /** Newton's method, damped while the function does not fall. */
    Real find_root(const int node)
    {
      Real w = operand(node, 2), value = body_at(node, w), size = abs(w);
      for (int iteration = 0; iteration < 100; ++iteration)
      {
        if (!is_number(value))
          return value;
        if (value == Real(0))
          return w;
        Real step = value / operand(node, 1);
        constexpr double nudge = 1e-3; // away from a point without a slope
        if (!is_number(step))
          step = Real(nudge) * (abs(w) + Real(1));
        const bool is_small = abs(step) <= sqrt(accuracy) * size;
        int halvings = 0;
        for (; halvings < 40 && !(abs(body_at(node, w - step)) < abs(value));
             ++halvings, step = step / Real(2))
          if (is_small)
            return w;
        if (halvings == 40)
          break;
        w = w - step;
        value = operand(node, 0);
        size = std::max<Real>(size, abs(w));
        if (abs(step) <= accuracy * size)
          return w;
      }
      throw NoConvergence("root() finds no zero from its guess");
    }

    /** Among the ends from which the function rises, and the zeros at which its slope turns up. */
    Real find_minimum(const int node)
    {
      Real lower = operand(node, 2), upper = operand(node, 3);
      if (upper < lower)
        std::swap(lower, upper);
      const auto slope_at = [&](const Real &w) {
        body_at(node, w);
        return operand(node, 1);
      };
      Real best = std::nan(""), least = 0, w = lower, slope = slope_at(w);
      const auto consider = [&](const Real &candidate) {
        if (!is_number(best) || operand(node, 0) < least)
        {
          best = candidate;
          least = operand(node, 0);
        }
      };
      if (slope >= Real(0))
        consider(lower);
      constexpr double narrow_width = 1e-2; // a relative width that is searched whole
      const int n_parts = upper - lower > Real(narrow_width) * (abs(lower) + abs(upper)) ? 16 : 1;
      for (int part = 1; part <= n_parts; ++part)
      {
        const Real next =
          part == n_parts ? upper : lower + (upper - lower) * Real(1. * part / n_parts);
        const Real next_slope = slope_at(next);
        if (part == n_parts && next_slope < Real(0))
          consider(upper);
        if (slope < Real(0) && next_slope >= Real(0))
          consider(zero_between(slope_at, w, slope, next, next_slope));
        w = next;
        slope = next_slope;
      }
      return best;
    }

    /** The Illinois method. At a minimum, half the digits of the place give all of the value. */
    template <typename Function>
    Real zero_between(const Function &f, Real a, Real fa, Real b, Real fb) const
    {
      constexpr double margin = 1e-2; // the value at an extremum has twice the digits of its place
      const Real enough = sqrt(accuracy) * Real(margin) * (fb - fa);
      for (int iteration = 0; iteration < 200; ++iteration)
      {
        const Real c = b - fb * (b - a) / (fb - fa), fc = f(c);
        if ((fc < Real(0)) == (fb < Real(0)))
          fa = fa / Real(2);
        else
        {
          a = b;
          fa = fb;
        }
        b = c;
        fb = fc;
        if (!(abs(fc) > enough))
          break;
      }
      return b;
    }

    const Program &program;
    const Real accuracy;
    const double epsilon;
    const std::vector<Real> *point = nullptr;
    std::array<Real, first_state_variable - first_bound_variable> bound{};
    int open_series = 0;
    Real disturbance = 0;
  };
} // namespace SuperLDG::internal
