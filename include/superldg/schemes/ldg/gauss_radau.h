#pragma once

// The Gauss-Radau projections of Cao and Zhang, Section 3. On each cell, v - P v is orthogonal to
// the polynomials below degree k, and vanishes at the right end for P-, and at the left end for P+.
// The flux u^ = u- projects u with P- and q with P+; the other flux swaps them.

#include <superldg/schemes/ldg/corrections.h>
#include <superldg/space/quadrature.h>

namespace SuperLDG::internal
{
  /**
   * From the values at the points of a rule to the coefficients of P- or P+, which matches @p end.
   */
  template <typename Number>
  Matrix<Number> gauss_radau_matrix(const IntervalRule<Number> &rule, Side end);

  /** What a tensor-product projection does along one axis. */
  enum class AxisRole
  {
    l2,
    radau_u, ///< The Gauss-Radau projection of u, less its corrections.
    radau_q, ///< The same for q; it takes the derivative itself.
    trace    ///< Takes the value at one point, as the constant mode.
  };

  /** A differential operator with constant coefficients. */
  template <typename Number>
  using DifferentialOperator = std::map<MultiIndex, Number>;

  template <typename Number>
  DifferentialOperator<Number> compose(const DifferentialOperator<Number> &a,
                                       const DifferentialOperator<Number> &b)
  {
    DifferentialOperator<Number> product;
    for (const auto &[order_a, factor_a] : a)
      for (const auto &[order_b, factor_b] : b)
        if (factor_a != 0 && factor_b != 0)
          product[order_a + order_b] += factor_a * factor_b;
    return product;
  }

  /** The matrices of one axis, from values at the points of a rule to Legendre coefficients. */
  template <typename Number>
  struct AxisMatrices
  {
    /** Entry c acts on the c-th derivative of u, where D u = (nu d^2 - a d) u. */
    std::vector<Matrix<Number>> of_derivative;

    /** Entry j acts on what column j of the correction terms multiplies. */
    std::vector<Matrix<Number>> of_column;

    /** The projection without corrections. */
    Matrix<Number> of_values;
    /** The row norms of of_derivative. */
    std::vector<double> gain;
  };

  /** One axis of a tensor-product projection. Equal intervals share their matrices. */
  template <typename Number>
  class AxisProjection
  {
  public:
    /** @p weights has a factor for each correction term, so its length is the level. */
    AxisProjection(AxisRole role, unsigned int direction, const AxisEquation<Number> &equation,
                   unsigned int degree, std::vector<Number> weights);

    /** The reference is valid until the next call. */
    const AxisMatrices<Number> &matrices(const std::shared_ptr<const IntervalRule<Number>> &rule,
                                         const Number &width);

    /** (nu d^2 - a d)^m along this axis. */
    DifferentialOperator<Number> evolution_power(unsigned int m) const;

    std::vector<unsigned int> used_derivatives;
    std::vector<unsigned int> used_columns;

  private:
    AxisMatrices<Number> compute(const IntervalRule<Number> &rule, const Number &width) const;

    AxisRole role;
    unsigned int direction;
    AxisEquation<Number> equation;
    unsigned int degree;
    std::vector<Number> weights;
    std::map<std::pair<std::shared_ptr<const IntervalRule<Number>>, Number>, AxisMatrices<Number>>
      known;
  };
} // namespace SuperLDG::internal
