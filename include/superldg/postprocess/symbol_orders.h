#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** The orders in h of the errors of one field, by the names of their measures. */
  using FieldOrders = std::map<std::string, double>;

  /**
   * For each measured field of a problem on a line: the least orders of the scheme's physical
   * Fourier modes, on even periodic cells. The coefficients are frozen at a point of the solution.
   */
  std::vector<FieldOrders> orders_of_symbol(const Problem &problem, unsigned int degree);
} // namespace SuperLDG::internal
