#pragma once

#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  /** One solution on the way to an answer. */
  struct Trial
  {
    /** By output time, and then by quantity. */
    std::vector<std::vector<Estimate>> estimates;
    /** By output time. Their uncertainties do not count the mesh. */
    std::vector<SolutionSample> samples;
    /** By output time if Output/Fields wants them, and else at the last alone. */
    std::vector<std::shared_ptr<const Snapshot>> snapshots;
    /** The largest at any of the times that were looked at, and the largest of all. */
    std::vector<ErrorIndicator> indicators;
    double largest_indicator = 0;
    bool is_limited_by_quadrature =
      false;          ///< Whether shorter steps would not lower the uncertainty.
    double scale = 0; ///< Of the solution.
  };

  struct TrialSettings
  {
    const Settings &settings;
    const Communicator &processes; ///< Those that share the mesh.
    std::vector<Expression> times;
    double tolerance;              ///< In time.
    std::function<void()> on_step; ///< It may throw to end the trial.

    /** The fewest that serve this tolerance on the cells of an approximation. */
    unsigned int digits_for(const Approximation &approximation) const;
  };

  /** Throws a Breakdown if the solution cannot be followed. Collective. */
  Trial run_trial(Approximation &approximation, const TrialSettings &trial);
} // namespace SuperLDG::internal
