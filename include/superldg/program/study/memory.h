#pragma once

#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  /** The bytes that one of the processes that share a run needs for it. */
  double estimate_memory(const Settings &settings, const RunKey &key, unsigned int digits,
                         unsigned int n_processes);

  /** The same for one solution alone. */
  double memory_of_degree(const Settings &settings, unsigned int n_cells, unsigned int degree,
                          unsigned int digits, unsigned int n_processes);

  /** This process's share of the machine's memory, or the limit that is set for it. */
  double available_memory();
} // namespace SuperLDG::internal
