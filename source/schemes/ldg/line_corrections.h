#pragma once

#include <superldg/schemes/ldg/interpolants.h>

namespace SuperLDG::internal
{
  /**
   * The correction functions in 1D, for any linear system u_t + A u_x + C u = (nu u_x)_x + f.
   * With e = u - u_I and r = q - q_I, whose traces vanish, Cao and Zhang's Lemma 3.2 becomes
   *
   *     (e_l, v_x) = -(r_{l-1}, v),
   *     (nu r_l - A e_l, v_x) = -((d/dt + C - A_x) e_{l-1}, v)
   *
   * for all v of degree k with zero mean, or the second line alone without diffusion. Level 0 is
   * the error of the Gauss-Radau projections. The matrices may vary in x, or the traces have
   * weights, but not both. For one unknown with neither, correction_terms() is the closed form.
   *
   * Returns the weighted sum of the terms for each of the problem's fields().
   */
  template <typename Number>
  std::vector<Projected<Number>> line_corrections(Interpolants<Number> &of);
} // namespace SuperLDG::internal
