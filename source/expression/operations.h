#pragma once

// One operation on numbers of any precision.

#include <superldg/expression/data_table.h>
#include <superldg/expression/expression.h>
#include <superldg/numerics/special_functions.h>

#include "higher_functions.h"

namespace SuperLDG::internal
{
  /** For a built-in or a Boost.Multiprecision type. */
  template <typename Real>
  Real library_function(const Operation operation, const Real &a, const Real &b)
  {
    using namespace std;
    switch (operation)
    {
      case Operation::power:
        return pow(a, b);
      case Operation::log:
        return log(a);
      case Operation::tan:
        return tan(a);
      case Operation::asin:
        return asin(a);
      case Operation::acos:
        return acos(a);
      case Operation::atan:
        return atan(a);
      case Operation::atan2:
        return atan2(a, b);
      case Operation::sinh:
        return sinh(a);
      case Operation::cosh:
        return cosh(a);
      case Operation::tanh:
        return tanh(a);
      case Operation::asinh:
        return asinh(a);
      case Operation::acosh:
        return acosh(a);
      case Operation::atanh:
        return atanh(a);
      case Operation::erf:
        return erf(a);
      case Operation::erfc:
        return erfc(a);
      default:
        return floor(a);
    }
  }

  inline DoubleDouble library_function(const Operation operation, const DoubleDouble &a,
                                       const DoubleDouble &b)
  {
    // The common cases have faster ways than MPFR's.
    const double size = std::abs(a.hi);
    constexpr double least = 1e-290;        // the low part must not underflow
    constexpr double away_from_zero = 0.25; // nearer to a zero, those ways lose digits
    if (operation == Operation::log && a.hi > least && a.hi < 1 / least &&
        std::abs(a.hi - 1) > away_from_zero)
      return log_far_from_one(a);
    if (operation == Operation::power && a.hi > 0 && std::abs(b.hi) < 8 && b.lo == 0 &&
        2 * b.hi == std::round(2 * b.hi))
      return half_integer_power(a, static_cast<int>(2 * b.hi));
    if ((operation == Operation::erf || operation == Operation::erfc) && size > away_from_zero)
    {
      const DoubleDouble tail = erfc_of_positive(abs(a));
      if (operation == Operation::erf)
        return a.hi < 0 ? tail - 1 : 1 - tail;
      return a.hi < 0 ? 2 - tail : tail;
    }
    if (operation >= Operation::sinh && operation <= Operation::tanh && size > 0.5 && size < 300)
    {
      const DoubleDouble rising = exp(a), falling = 1 / rising;
      if (operation == Operation::tanh)
        return (rising - falling) / (rising + falling);
      return (operation == Operation::sinh ? rising - falling : rising + falling) * 0.5;
    }

    namespace mp = boost::multiprecision;
    using TwoLimbs = mp::number<mp::mpfr_float_backend<38, mp::allocate_stack>, mp::et_off>;
    return narrow<DoubleDouble>(
      library_function<TwoLimbs>(operation, TwoLimbs(a.hi) + a.lo, TwoLimbs(b.hi) + b.lo));
  }

  template <typename Real>
  Real rounded_higher_function(const Operation operation, const Real &x, const Real &parameter)
  {
    if constexpr (std::is_class_v<Real> && !std::is_same_v<Real, DoubleDouble> &&
                  !std::is_same_v<Real, Float100>)
      return Real(higher_function(operation, x.rounded(), parameter.rounded()));
    else
      return higher_function(operation, x, parameter);
  }

  template <typename Real>
  Real tabulated(const Node &node, const Real &x)
  {
    const auto order = static_cast<unsigned int>(node.value);
    if constexpr (std::is_class_v<Real> && !std::is_same_v<Real, DoubleDouble> &&
                  !std::is_same_v<Real, Float100>)
      return Real(node.table->value(x.rounded(), order));
    else
      return node.table->value(x, order);
  }

  /** Comparisons take numbers as equal that differ by no more than this many roundings. */
  constexpr double roundings_of_a_tie = 4;

  template <typename Real>
  bool is_tie(const Real &a, const Real &b, const double epsilon)
  {
    return a == b || abs(a - b) < abs(a) * Real(roundings_of_a_tie * epsilon);
  }

  /** @p epsilon is that of the working precision. */
  template <typename Real>
  Real operate(const Operation operation, const Real &a, const Real &b, const Real &c,
               const double epsilon)
  {
    using std::cos, std::exp, std::sin;
    if constexpr (std::is_same_v<Real, Float100>)
      if (operation == Operation::exp || operation == Operation::sin || operation == Operation::cos)
        return operation == Operation::exp ? tabulated_exp(a)
                                           : tabulated_sine(a, operation == Operation::cos);
    switch (operation)
    {
      case Operation::watch:
      case Operation::scalar:
        return a;
      case Operation::negate:
        return -a;
      case Operation::add:
        return a + b;
      case Operation::multiply:
        return a * b;
      case Operation::divide:
        return std::is_same_v<Real, DoubleDouble> && b == Real(2) ? a * Real(0.5) : a / b;
      case Operation::sqrt:
        return sqrt(a);
      case Operation::exp:
        return exp(a);
      case Operation::sin:
        return sin(a);
      case Operation::cos:
        return cos(a);
      case Operation::abs:
        return abs(a);
      case Operation::sign:
        return a > Real(0) ? Real(1) : (a < Real(0) ? Real(-1) : a);
      case Operation::floor: {
        const Real below = library_function(operation, a, a);
        return is_tie<Real>(a, below + Real(1), epsilon) && !(a == below) ? below + Real(1) : below;
      }
      case Operation::less:
        if (a >= b || is_tie(a, b, epsilon))
          return 0;
        return a < b ? 1 : std::nan("");
      case Operation::equal:
        return is_tie(a, b, epsilon) ? 1 : 0;
      case Operation::select:
        return a == Real(0) ? c : (a >= a ? b : a); // NOLINT(misc-redundant-expression): NaN
      default:
        return is_higher_function(operation) ? rounded_higher_function(operation, a, b)
                                             : library_function(operation, a, b);
    }
  }

  /** Within these limits, three factors cannot overflow, and what underflows stays negligible. */
  constexpr double largest_safe = 1e100, least_safe = 1e-100;

  /** is_delicate() for a quotient. It has no branch, since it runs over whole grids. */
  template <typename Real>
  bool is_delicate_quotient(const Real &divisor, const Real &result)
  {
    if constexpr (std::is_same_v<Real, double> || std::is_same_v<Real, DoubleDouble>)
      return (static_cast<int>(magnitude(divisor) > least_safe) &
              static_cast<int>(std::max(magnitude(result), magnitude(divisor)) < largest_safe)) ==
             0;
    else
      return false;
  }

  /** Whether the result, or what follows from it, may be spoilt by cancellation at a pole or by the
   * range of a double. */
  template <typename Real>
  bool is_delicate(const Node &node, const Real &a, const Real &b, const Real &result)
  {
    if (node.operation == Operation::watch)
      return magnitude(a) < std::ldexp(1., static_cast<int>(node.value));
    if constexpr (std::is_same_v<Real, double> || std::is_same_v<Real, DoubleDouble>)
      switch (node.operation)
      {
        case Operation::divide:
          return is_delicate_quotient(b, result);
        case Operation::log:
          return !(magnitude(a) > least_safe);
        case Operation::power:
          return !((magnitude(a) > least_safe || a == 0) && magnitude(result) < largest_safe);
        case Operation::exp:
        case Operation::sinh:
        case Operation::cosh:
          return !(magnitude(result) < largest_safe);
        default:
          break;
      }
    return false;
  }
} // namespace SuperLDG::internal
