#pragma once

#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  /** Throws an InputError if some run has a bad mesh or step, or would not fit in memory. */
  void check_runs(const Settings &settings, const Communicator &world);

  /** Receives the runs that are finished so far, in the order of the settings, with their orders.
   */
  using RunObserver = std::function<void(const std::vector<RunResult> &)>;

  /**
   * Compute all runs of all swept @p cases. The threads share them; the processes share either
   * them or the mesh of each. The observer is called on the first process. A run that breaks down
   * stops no other, and says why; in a sweep, so does one that fails in any other way.
   */
  std::vector<RunResult> compute_runs(const std::vector<Settings> &cases, const Communicator &world,
                                      bool write_files, const RunObserver &observer);
} // namespace SuperLDG::internal
