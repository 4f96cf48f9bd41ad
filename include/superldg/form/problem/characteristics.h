#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** A domain of any shape, over the time of a run. */
  struct Region
  {
    using Position = std::array<double, 3>;

    Box box; ///< Around it.
    std::array<bool, 3> periodic = {};
    /** For each place in the box, whether it lies in the domain. Empty if that fills the box. */
    std::function<std::vector<bool>(const std::vector<Position> &)> holds = nullptr;
  };

  /**
   * Where and when the characteristics from the initial value first cross, as (x, y, z, t). The
   * problem has one unknown, and a LeadingPart with a gain. Nothing is found if they depend on the
   * material, since they break where that changes.
   */
  std::optional<std::array<double, 4>> first_shock(const Problem &problem, const Region &region);
} // namespace SuperLDG::internal
