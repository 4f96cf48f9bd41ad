#pragma once

#include <superldg/answers/resolution.h>
#include <superldg/quantities/evaluation.h>
#include <superldg/study/samples.h>

namespace SuperLDG::internal
{
  /** One solution on the way to an answer. */
  struct Trial
  {
    /** By output time, and then by quantity. */
    std::vector<std::vector<Estimate>> estimates;
    /** By output time. Their uncertainties do not count the mesh. */
    std::vector<SolutionSample> samples;
    /** The largest at any of the times that were looked at. */
    Roughnesses roughness;
    double scale = 0; ///< Of the solution.
    double noise = 0; ///< The roughness that round-off may have.
    /** An unknown at a point, at the last output time. */
    std::function<Float100(const std::vector<double> &, unsigned int)> value_at;
  };

  struct TrialSettings
  {
    const Settings &settings;
    std::vector<Expression> times;
    double tolerance; ///< In time. It decides the digits.
                      /** Called at each step. It may throw to end the trial. */
    std::function<void()> on_step;
  };

  unsigned int digits_for(const TrialSettings &trial, const Resolution &resolution);

  /** Throws a Breakdown if the solution cannot be followed. */
  Trial run_trial(const TrialSettings &trial, const Resolution &resolution);
} // namespace SuperLDG::internal
