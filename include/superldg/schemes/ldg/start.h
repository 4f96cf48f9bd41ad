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

  /** Gives the corrected start of an unknown, wherever it comes from. */
  template <typename Number>
  using CorrectedStart = std::function<const Projected<Number> &(unsigned int unknown)>;

  /** Apply the registered initial discretization @p name. */
  template <typename Number>
  Start<Number> discretize_initial_value(Interpolants<Number> &initial,
                                         const CorrectedStart<Number> &corrected,
                                         const std::string &name);
} // namespace SuperLDG::internal
