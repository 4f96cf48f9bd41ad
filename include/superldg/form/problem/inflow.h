// The speeds are the matrix A across a face, as functions of the place and the time.
#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  ExpressionMatrix speeds_on_solution(const Problem &problem, unsigned int face);

  /** Whether a wave enters anywhere through this face of the domain. */
  bool has_inflow(const ExpressionMatrix &speeds, unsigned int dim, const Domain &domain,
                  unsigned int face);

  /**
   * The first of these places, given in double, at which a wave enters through a face of a cell
   * with the number @p face.
   */
  std::optional<std::string> first_inflow(const Problem &problem, unsigned int face,
                                          const std::vector<std::array<double, 3>> &places);
} // namespace SuperLDG::internal
