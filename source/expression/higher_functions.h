#pragma once

#include <superldg/expression/expression.h>
#include <superldg/numerics/precision.h>

namespace SuperLDG::internal
{
  constexpr bool is_higher_function(const Operation operation)
  {
    return operation >= Operation::bessel_j && operation <= Operation::jacobi_dn;
  }

  /**
   * From Boost.Math, and MPFR where that is faster. The @p parameter is the order of
   * a Bessel or polygamma function, m = k^2 of a Jacobi function, or 0 to 3 for Ai, Ai', Bi and
   * Bi'. Where there is no real value, the result is not finite.
   */
  double higher_function(Operation operation, double x, double parameter);
  DoubleDouble higher_function(Operation operation, const DoubleDouble &x,
                               const DoubleDouble &parameter);
  Float100 higher_function(Operation operation, const Float100 &x, const Float100 &parameter);
} // namespace SuperLDG::internal
