#pragma once

#include <superldg/simulation/box/box_evolution.h>

namespace SuperLDG::internal
{
  /**
   * The corrected start of any scheme G(t, U, U') = 0, after Douglas, Dupont and Wheeler's
   * quasi-projection (1978). With U_0(t) a projection of u(t), and a shift s, level j solves
   *
   *      G(t, U_j, U_{j-1}' + s (U_j - U_{j-1})) = 0
   *
   * in Taylor arithmetic at the initial time. That damps a mode of the rate r by s / |s - r|.
   * Returns each unknown, in the units of the user. Collective.
   */
  template <typename Number>
  std::vector<Projected<Number>> quasi_projection(const BoxEvolution<Number> &system,
                                                  unsigned int n_levels);
} // namespace SuperLDG::internal
