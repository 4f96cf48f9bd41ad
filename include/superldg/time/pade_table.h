#pragma once

#include <superldg/numerics/matrix.h>

namespace SuperLDG::internal
{
  /**
   * The Pade approximant of exp(z) of degrees (s - 2, s), which is L-stable and of order 2s - 2, as
   * a product of s/2 real factors F_i(z) = 1 + z Re(weight_i / (pole_i - z)). The factors are all
   * of moderate size, whereas partial fractions would cancel and lose s/2 digits. See Hairer and
   * Wanner, Solving Ordinary Differential Equations II, Theorems IV.3.11 and IV.4.12.
   */
  template <typename Number>
  struct PadeTable
  {
    std::vector<Complex<Number>> poles; ///< Those above the real axis.
    std::vector<Complex<Number>> weights;

    /**
     * Rows 2i and 2i + 1: the real and imaginary Taylor coefficients of
     * F_0(z) ... F_{i-1}(z) pole_i / (pole_i - z). With z = step d/dt they give the data of factor
     * i.
     */
    Matrix<Number> data_series;

    /** For an even s from 4 to 32. */
    static const PadeTable &get(unsigned int s);
  };
} // namespace SuperLDG::internal
