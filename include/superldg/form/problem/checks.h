#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** What the user should know of a problem that runs. */
  struct Remarks
  {
    std::vector<std::string> warnings, notes;
  };

  /**
   * Sample the problem after survey(), before it is solved. Throws an InputError for a problem
   * without meaning, or an exact solution that is not one.
   */
  Remarks check_problem(const Problem &problem, const Domain &domain);

  /**
   * Record the ranges of the coefficients, and whether derivatives up to this order are bounded.
   * Throws an InputError if the equation is ill-posed.
   */
  void survey(Problem &problem, const Domain &domain, unsigned int order);

  /** The least and greatest sampled speed along a direction. */
  std::pair<double, double> range_of_speeds(const Problem &problem, const Domain &domain,
                                            unsigned int direction);
} // namespace SuperLDG::internal
