#pragma once

#include <superldg/program/input/settings.h>
#include <superldg/program/report/report.h>

namespace SuperLDG::internal
{
  /** All that a report says before there are results. */
  Report empty_report(const Settings &settings);

  /** What the runs have shown: which starts auto took, and which runs have settled. */
  Remarks remarks_on(const std::vector<RunResult> &runs);
} // namespace SuperLDG::internal
