#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** The error of the first unknown in the physical mode of a wave along x, as the cells shrink. */
  struct LeadingError
  {
    /** Against the place in [-1, 1], with the greatest modulus 1. */
    std::vector<std::pair<double, double>> shape;
    /** Its zeros at which the order is higher, and those orders. */
    std::vector<double> points, orders;
    /** Elsewhere, in the cell average, and in hat(u) if that is of u alone. */
    double order = 0;
    std::optional<double> order_of_average, order_at_nodes;
    /** In P_k a slanted wave has other errors, and only the plain order is given. */
    bool tells_superconvergence = true;
  };

  /** For a linear scheme with constant coefficients. Nothing if it has no such mode. */
  std::optional<LeadingError> leading_error_of(const Problem &problem, unsigned int degree);
} // namespace SuperLDG::internal
