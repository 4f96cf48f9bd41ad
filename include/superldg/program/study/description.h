#pragma once

#include <superldg/program/input/settings.h>
#include <superldg/program/report/report.h>

namespace SuperLDG::internal
{
  /** All that a report says before there are results. */
  Report empty_report(const std::vector<Settings> &cases);

  /** Those of all swept cases, each once. */
  std::vector<std::string> warnings_of(const std::vector<Settings> &cases);

  /** What the runs have shown: which starts auto took, and which runs have settled. */
  Remarks remarks_on(const std::vector<RunResult> &runs);
} // namespace SuperLDG::internal
