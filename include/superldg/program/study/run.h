#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/postprocess/quantities/evaluation.h>
#include <superldg/program/input/settings.h>
#include <superldg/simulation/box/box_solution.h>

namespace SuperLDG::internal
{
  struct RunContext
  {
    const Settings &settings;
    RunKey key;

    /** The processes that share the mesh. */
    const Communicator &communicator;

    /** Told now and then which fraction of the time interval is done. It may throw to cancel. */
    std::function<void(double)> progress = [](double /*fraction*/) {};

    bool write_files = false;
    /** A time tolerance that applies if it is above that of the settings. */
    double tolerance = 0;
    /** What an earlier attempt has taken for `Initial data = auto`. */
    std::optional<StartChoice> start = std::nullopt;
  };

  /** The discrete problem of a run, at the initial time. */
  template <typename Number>
  std::unique_ptr<BoxSolution<Number>> set_up_run(const RunContext &context);

  /** The measures and the quantities, by column. Rules have at least @p min_points. Collective. */
  template <typename Number>
  std::map<std::string, Error>
  evaluate_columns(const Settings &settings, const BoxSolution<Number> &solution,
                   Comparison<Number> comparison, const Uncertainty &uncertainty,
                   const std::vector<Estimate> &event_times, unsigned int min_points = 0);

  /** One run in one working precision. */
  template <typename Number>
  RunResult compute_run(const RunContext &context);

  /** One run in the precision that the settings ask for or, with auto, that it needs. */
  RunResult compute_run_in_due_precision(const RunContext &context);
} // namespace SuperLDG::internal
