#pragma once

#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  struct RunContext
  {
    const Settings &settings;
    RunKey key;
    SolveOptions options;
    bool write_files = false;
  };

  /** One run, in the precision and with the tolerance of its options. */
  RunResult compute_run(const RunContext &context);

  /** Those that it has written with this start, unless that is also asked for by its name. */
  void remove_files_of_run(const Settings &settings, const RunKey &key, const std::string &start);

  /** One run in the precision that the settings ask for or, with auto, that it needs. */
  RunResult compute_run_in_due_precision(const RunContext &context);
} // namespace SuperLDG::internal
