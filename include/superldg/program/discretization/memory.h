#pragma once

namespace SuperLDG::internal
{
  /** This process's share of the machine's memory, or the limit that is set for it. */
  double available_memory();
} // namespace SuperLDG::internal
