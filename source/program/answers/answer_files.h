#pragma once

#include <superldg/program/answers/search.h>

namespace SuperLDG::internal
{
  /** The head of quantities.csv, and then its lines. */
  using AnswerRows = std::vector<std::vector<std::string>>;

  /** With a column for each constant of a @p sweep. */
  AnswerRows rows_of(const Answer &answer, const SweptValues &sweep = {});

  std::string csv_of(const AnswerRows &rows);
  std::string screen_of(const AnswerRows &rows, bool is_steady);

  /** Output/Fields of the last trial, at each output time. Collective. */
  void write_fields(const Settings &settings, const Findings &findings);
} // namespace SuperLDG::internal
