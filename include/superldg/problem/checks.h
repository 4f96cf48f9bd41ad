#pragma once

#include <superldg/problem/problem.h>

namespace SuperLDG::internal
{
  /** Where a problem is posed. */
  struct Domain
  {
    std::array<std::vector<Expression>, 3> break_points;
    Expression final_time = 1;
  };

  /**
   * Sample the problem after survey(), before it is solved. Throws an InputError for a problem
   * without meaning or an exact solution that is not one, and returns warnings.
   */
  std::vector<std::string> check_problem(const Problem &problem, const Domain &domain);

  /** Record the ranges of the coefficients, and whether derivatives up to this order are bounded.
   */
  void survey(Problem &problem, const Domain &domain, unsigned int order);

  /** Whether the flow enters anywhere through this face. */
  bool has_inflow(const Problem &problem, const Domain &domain, unsigned int face);

  /** The least and greatest sampled value of a coefficient, in the domain or on one face. */
  std::pair<double, double> range_of(const Expression &coefficient, unsigned int dim,
                                     const Domain &domain, int face = -1);
} // namespace SuperLDG::internal
