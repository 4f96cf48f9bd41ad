#pragma once

#include <superldg/program/answers/answer.h>
#include <superldg/program/input/settings.h>
#include <superldg/program/report/report.h>

namespace SuperLDG::internal
{
  /** Of all swept cases, on this process. One that fails loses no other. */
  Answer find_answers(const std::vector<Settings> &cases);

  /**
   * The same on all processes, printed and with its files. quantities.csv is replaced after each
   * case. The processes share either the cases or the mesh of each.
   */
  Answer report_answers(Report report, const std::vector<Settings> &cases,
                        const Communicator &world, std::ostream &table);
} // namespace SuperLDG::internal
