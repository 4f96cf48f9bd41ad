#pragma once

#include <superldg/base/side.h>
#include <superldg/numerics/matrix.h>

// Tables on the unit interval [0, 1], for FE_DGQLegendre's basis phi_i(x) = sqrt(2i+1) P_i(2x-1).

namespace SuperLDG::internal
{
  template <typename Number>
  struct QuadratureRule
  {
    std::vector<Number> points;
    std::vector<Number> weights;
  };

  template <typename Number>
  const QuadratureRule<Number> &gauss_rule(unsigned int n_points);

  /** The k interior Radau points, ascending: zeros of P_{k+1} - P_k (right) or P_{k+1} + P_k. */
  template <typename Number>
  const std::vector<Number> &interior_radau_points(unsigned int degree, Side end);

  /** The n >= 2 points of Lobatto, ascending: the ends, and the zeros of the slope of P_{n-1}. */
  template <typename Number>
  std::vector<Number> lobatto_points(unsigned int n);

  /** The matrix of phi_j(points[i]) for j up to the degree. */
  template <typename Number>
  Matrix<Number> legendre_values(unsigned int degree, const std::vector<Number> &points);

  /** The basis of one degree. */
  template <typename Number>
  struct LegendreBasis
  {
    /** phi_i at the left and at the right end. */
    std::array<std::vector<Number>, 2> end_values;

    /** Maps the coefficients of v to those of v'. */
    Matrix<Number> derivative;

    /** Maps the coefficients of v to those of its integral from 0, up to the same degree. */
    Matrix<Number> integral;

    const std::vector<Number> &at(const Side end) const
    {
      return end_values[end == Side::left ? 0 : 1];
    }

    static const LegendreBasis &get(unsigned int degree);
  };
} // namespace SuperLDG::internal
