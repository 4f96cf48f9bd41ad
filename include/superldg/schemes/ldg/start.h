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

  /** What `Initial data = auto` takes on one mesh. */
  struct StartChoice
  {
    std::string name;
    std::string reason; ///< Why it is not the best start that is defined; empty if it is.
    /**
     * Whether the data are resolved so barely that only a run can tell if the L2 projection is
     * better.
     */
    bool is_doubtful = false;
  };

  /** The best of corrected, gauss-radau and l2 whose terms fall. Collective. */
  template <typename Number>
  StartChoice choose_start(Interpolants<Number> &initial, const CorrectedStart<Number> &corrected);
} // namespace SuperLDG::internal
