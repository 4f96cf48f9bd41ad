#pragma once

// Faster than MPFR, which rounds correctly. These are right to a few roundings.

#include <superldg/numerics/precision.h>

namespace SuperLDG::internal
{
  DoubleDouble log_far_from_one(const DoubleDouble &x);

  /** x^(halves / 2), for x > 0. */
  DoubleDouble half_integer_power(const DoubleDouble &x, int halves);

  DoubleDouble erfc_of_positive(const DoubleDouble &x);

  Float100 tabulated_exp(const Float100 &x);

  /** sin(x), or else cos(x). */
  Float100 tabulated_sine(const Float100 &x, bool cosine);
} // namespace SuperLDG::internal
