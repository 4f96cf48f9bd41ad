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

  /** One run in the precision that the settings ask for or, with auto, that it needs. */
  RunResult compute_run_in_due_precision(const RunContext &context);
} // namespace SuperLDG::internal
