#pragma once

#include <superldg/form/problem/problem.h>
#include <superldg/space/space.h>

namespace SuperLDG::internal
{
  /**
   * A weighted trace along one direction. The generalized Gauss-Radau projection of Meng, Shu and
   * Wu (2016) fixes it at each node through the coefficients of degree k: one bidiagonal solve for
   * each line of cells. Where the line ends, the trace is that of the last cell alone.
   */
  template <typename Number>
  class WeightedTrace
  {
  public:
    /** Unless it is one-sided, the cells must fill a box on one process. */
    WeightedTrace(const Space<Number> &space, const Problem &problem, int component,
                  unsigned int direction);

    /** With this share of the left side. */
    WeightedTrace(const Space<Number> &space, const Number &left_share, Side end_if_central,
                  unsigned int direction);

    bool is_one_sided() const { return own_share == 1; }

    /**
     * Give the weighted trace the values that the one at `end` has. That turns the plain
     * Gauss-Radau projection into the generalized one.
     */
    void generalize(std::vector<Number> &coefficients) const;

    /**
     * For each interval, the c with which phi_{k+1} + c phi_k is the shape of the projection's
     * error.
     */
    std::vector<Number> radau_polynomials() const;

    /** By how much these may magnify round-off. */
    double gain() const;

    const Side end; ///< Of a cell, with the greater share.
    Number own_share;

  private:
    /**
     * The multiples of phi_k that give the trace @p targets, from the values at both ends of each
     * cell.
     */
    std::vector<Number> solve(std::vector<Number> own, std::vector<Number> other,
                              std::vector<Number> targets) const;

    const Space<Number> &space;
    const unsigned int d;
  };

  /** The zeros of phi_{k+1} + c phi_k in [0, 1], or with @p of_slope those of its derivative. */
  template <typename Number>
  std::vector<Number> generalized_radau_points(unsigned int degree, const Number &c, bool of_slope);
} // namespace SuperLDG::internal
