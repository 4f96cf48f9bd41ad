#pragma once

#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  /** One solution on the way to an answer. */
  struct Trial
  {
    /** By output time, and then by quantity. Beyond the required times only events have values. */
    std::vector<std::vector<Estimate>> estimates;
    /** For the output times that it has reached. Their uncertainties do not count the mesh. */
    std::vector<SolutionSample> samples;
    /** The same if Output/Fields wants them, and else the last alone. */
    std::vector<std::shared_ptr<const Snapshot>> snapshots;
    std::size_t n_resolved_times = 0; ///< The first ones, up to which the indicators are small.
    /** The largest at any time up to the required ones and the events, and the largest of all. */
    std::vector<ErrorIndicator> indicators;
    double largest_indicator = 0;
    /** Whether shorter steps would not lower the uncertainty. */
    bool is_limited_by_quadrature = false;
    double scale = 0, variation = 0; ///< Of the solution.
    double scale_of_rates = 0;       ///< As in Discretization.
    std::size_t most_cells = 0;      ///< As in Discretization.
    std::vector<std::string> warnings;
  };

  /** What the trials of a search have to reach. */
  struct Scope
  {
    std::vector<Expression> times;
    /** The others are reached if that costs little, and the mesh does not serve them. */
    std::size_t n_required;
    Expression last_for_events;
    bool expects_breakdown = false; ///< Then one after the required times only ends the trial.
    std::shared_ptr<const Snapshot> guess = nullptr; ///< As in SolveOptions.
  };

  bool asks_for_events_alone(const Settings &settings);

  /** The output times before a shock are required, unless only events are asked for. */
  Scope scope_of(const Settings &settings);

  struct TrialSettings
  {
    const Settings &settings;
    const Communicator &processes; ///< Those that share the mesh.
    Scope scope;
    double tolerance; ///< In time.
    /** Told which time has been reached. It may throw to end the trial. */
    std::function<void(double)> on_step;
    unsigned int least_digits = settings.digits;

    /** The fewest that serve this tolerance on the cells of an approximation. */
    unsigned int digits_for(const Approximation &approximation) const;
    /** Agreement counts only once the solution meets the equation this well. */
    double resolved_indicator() const;
  };

  /** Throws a Breakdown if the solution cannot be followed. Collective. */
  Trial run_trial(Approximation &approximation, const TrialSettings &trial);

  /** Of the initial value alone. */
  std::vector<ErrorIndicator> indicators_of_start(Approximation &approximation,
                                                  const TrialSettings &trial);
} // namespace SuperLDG::internal
