#pragma once

#include <superldg/program/answers/answer.h>
#include <superldg/program/input/settings.h>
#include <superldg/program/report/report.h>

namespace SuperLDG::internal
{
  /**
   * Find the answer, print it, and write its files. quantities.csv is replaced after each trial, so
   * that an interruption keeps it, and a long search shows its values on @p progress.
   */
  Answer report_answer(Report report, const Settings &settings, const Communicator &processes,
                       std::ostream &table, std::ostream &progress);
} // namespace SuperLDG::internal
