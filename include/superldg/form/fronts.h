#pragma once

// Ahead of a front u undershoots, and nu(u) turns negative. What both back ends then do.

#include <superldg/expression/expression_matrix.h>

namespace SuperLDG::internal
{
  /** Roots and broken powers of the fields take the modulus, so that an undershoot has a value. */
  Expression continued_past_zero(const Expression &expression);

  /** |nu| - nu, which is zero until nu turns negative. */
  Expression excess_of_modulus(const Expression &nu);

  /**
   * Whether entry (c, c) of a diffusion matrix is an eigenvalue, whatever the others are. Only then
   * is a negative one an undershoot: if other unknowns act back, the system may be parabolic still.
   */
  bool is_own_diffusion(const ExpressionMatrix &nu, unsigned int c);
} // namespace SuperLDG::internal
