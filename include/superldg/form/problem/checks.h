#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** Two functions of the place and the time that should agree on a side. */
  struct SideCheck
  {
    unsigned int face;
    Expression left, right;
    std::string before, after; ///< The message, around the size and the place of the mismatch.
    bool is_fatal;
  };

  /**
   * The problem with its Survey, which looks at the derivatives of the data up to this @p order.
   * Throws an InputError if it is ill-posed or has no meaning, or if its exact solution is none.
   */
  Problem surveyed(Problem problem, unsigned int order, const std::vector<SideCheck> &side_checks);

  /** The least and the greatest real part of an eigenvalue, at samples of the domain. */
  std::pair<double, double> range_of_speeds(const ExpressionMatrix &speeds, unsigned int dim,
                                            const Domain &domain);
} // namespace SuperLDG::internal
