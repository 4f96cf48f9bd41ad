#pragma once

#include <superldg/schemes/ldg/interpolants.h>

namespace SuperLDG::internal
{
  template <typename Number>
  struct Start
  {
    std::string name;
    std::vector<Number> coefficients = {}; ///< Of each unknown, on the owned cells.
    double round_off = 0;                  ///< In the problem's Scales.
  };

  /** Gives a start of an unknown that is found for all cells at once. */
  template <typename Number>
  using GlobalStart = std::function<const Projected<Number> &(unsigned int unknown)>;

  /** Apply the registered initial discretization @p name. */
  template <typename Number>
  Start<Number>
  discretize_initial_value(Interpolants<Number> &initial, const GlobalStart<Number> &corrected,
                           const GlobalStart<Number> &own_projection, const std::string &name);
} // namespace SuperLDG::internal
