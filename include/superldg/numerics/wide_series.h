#pragma once

#include <superldg/numerics/precision.h>

#include <array>

namespace SuperLDG::internal
{
  /**
   * A power series in fixed point. Each term is computed with only the limbs that reach the sum.
   */
  class WideSeries
  {
  public:
    /** They are positive, at most 1, and do not rise. */
    explicit WideSeries(const std::vector<Float100> &coefficients);

    /** For |x| < 1/4, with an absolute error of a few roundings of 1. */
    Float100 operator()(const Float100 &x) const;

  private:
    static constexpr long n_bits = std::numeric_limits<Float100>::digits;
    static constexpr long n_limbs = n_bits / GMP_NUMB_BITS;
    using Fraction = std::array<mp_limb_t, n_limbs>;

    /** |x| 2^n_bits, for |x| < 1. */
    static Fraction fraction_of(mpfr_srcptr x);

    std::vector<Fraction> quarters; ///< Of the coefficients, so that the sum stays below 1.
  };
} // namespace SuperLDG::internal
