#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/program/input/parameters.h>

namespace SuperLDG::internal
{
  /**
   * The parameters once for each combination of the values of Problem/Sweep, with those of its last
   * constant running fastest. Without a sweep, they alone.
   */
  std::vector<Parameters> swept_cases(const Parameters &parameters);

  /** Of one of those. */
  SweptValues values_of(const Parameters &swept_case);
} // namespace SuperLDG::internal
