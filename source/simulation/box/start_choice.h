#pragma once

#include <superldg/simulation/box/box_solution.h>

namespace SuperLDG::internal
{
  /**
   * The judge of the start. The corrected one is a series: the L2 projection, the term that
   * matches the trace, and the correction functions. It is of use only while its terms fall. Where
   * their sizes leave an uncertainty, and @p choices allow it, a trial beside the L2 projection
   * decides. Returns the best of corrected, gauss-radau and l2. Collective.
   */
  template <typename Number>
  StartChoice choose_start(const BoxEvolution<Number> &system, Interpolants<Number> &initial,
                           const GlobalStart<Number> &corrected,
                           const typename BoxSolution<Number>::Choices &choices);
} // namespace SuperLDG::internal
