#pragma once

#include <superldg/simulation/box/box_evolution.h>

namespace SuperLDG::internal
{
  /** Derivatives in t at the initial time, by their order, in the problem's Scales. */
  template <typename Number>
  struct StartSeries
  {
    /** Of a projection of the solution, each with all unknowns. */
    std::vector<std::vector<Number>> u;
    /** The round-off of those. */
    std::vector<double> noise;
  };

  /**
   * Up to this @p order. The projection is Gauss-Radau if hat(u) has a side, and else L2. Where a
   * rate stands under derivatives, no mode is fast, and it solves M U = P (M u) with the mass M.
   */
  template <typename Number>
  StartSeries<Number> projected_series(const BoxEvolution<Number> &system, unsigned int order);

  /** That derivative of the boundary values and of the source. */
  template <typename Number>
  std::vector<Number> derivative_of_data(const BoxEvolution<Number> &system, unsigned int order);
} // namespace SuperLDG::internal
