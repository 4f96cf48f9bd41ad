#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** Whether a wave enters anywhere through this face of the domain. */
  bool has_inflow(const Problem &problem, const Domain &domain, unsigned int face);

  /** Whether one leaves. */
  bool has_outflow(const Problem &problem, const Domain &domain, unsigned int face);

  /**
   * The first of these places, given in double, at which a wave enters through a face of a cell
   * with the number @p face.
   */
  std::optional<std::string> first_inflow(const Problem &problem, const Domain &domain,
                                          unsigned int face,
                                          const std::vector<std::array<double, 3>> &places);
} // namespace SuperLDG::internal
