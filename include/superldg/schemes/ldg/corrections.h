#pragma once

#include <superldg/numerics/legendre.h>

namespace SuperLDG::internal
{
  /** The equation along one axis: u_t + a u_x = nu u_xx + ... */
  template <typename Number>
  struct AxisEquation
  {
    Number diffusion;
    Number convection;
    Side flux;
  };

  /**
   * One correction term of u and of q, as matrices that give their Legendre coefficients. With
   * D = d/dt + c, column 2m multiplies the phi_k component of D^m (u - P u), and column 2m + 1 that
   * of D^m (q - P q).
   */
  template <typename Number>
  struct CorrectionTerm
  {
    Matrix<Number> u;
    Matrix<Number> q;
  };

  /**
   * The terms 0 to @p level on a cell of the given width, where term 0 is the projection error:
   *
   *   wu_i = Pu0 integral(wq_{i-1}),   wq_i = Pq0 (integral(D wu_{i-1}) + a wu_i) / nu,
   *
   * or wu_i = -Pu0 integral(D wu_{i-1}) / a without diffusion. Pu0 and Pq0 keep the moments below k
   * and make the field's trace vanish. For the heat equation these are W_2 and W_1 of Cao and
   * Zhang, (3.22) to (3.24), and their Lemma 3.2 gives the recursion.
   */
  template <typename Number>
  std::vector<CorrectionTerm<Number>> correction_terms(const AxisEquation<Number> &equation,
                                                       unsigned int degree, unsigned int level,
                                                       const Number &width);
} // namespace SuperLDG::internal
