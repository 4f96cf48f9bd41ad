#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/base/communicator.h>
#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  /** Throws an InputError if some run has a bad mesh or step, or would not fit in memory. */
  void check_runs(const Settings &settings, const Communicator &world);

  /**
   * Receives the runs that are finished so far, in the order of the settings, with their orders.
   */
  using SweepObserver = std::function<void(const std::vector<RunResult> &)>;

  /**
   * Compute all runs. The threads share them; the processes share either them or the mesh of
   * each. The observer is called on the first process. If a run breaks down, the others finish
   * first.
   */
  std::vector<RunResult> run_sweep(const Settings &settings, const Communicator &world,
                                   bool write_files, const SweepObserver &observer);
} // namespace SuperLDG::internal
