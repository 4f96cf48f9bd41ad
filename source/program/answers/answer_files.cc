#include "answer_files.h"

#include <superldg/base/text.h>
#include <superldg/program/report/fields.h>

namespace SuperLDG::internal
{
  AnswerRows rows_of(const Answer &answer, const SweptValues &sweep)
  {
    AnswerRows rows = {{"time"}};
    for (const auto &constant : sweep)
      rows[0].push_back(constant.first);
    rows[0].insert(rows[0].end(), {"name", "value", "uncertainty"});
    for (const Answer::Quantity &quantity : answer.quantities)
    {
      const StatedValue stated = state_value(quantity.value, quantity.uncertainty);
      std::vector<std::string> &row = rows.emplace_back(1, general(quantity.time, 15));
      for (const auto &constant : quantity.swept)
        row.push_back(general(constant.second, 15));
      row.insert(row.end(), {quantity.name, stated.value, stated.uncertainty});
    }
    return rows;
  }

  std::string csv_of(const AnswerRows &rows)
  {
    std::string text;
    for (const std::vector<std::string> &row : rows)
      text += join(row, ",") + "\n";
    return text;
  }

  std::string screen_of(const AnswerRows &rows, const bool is_steady)
  {
    std::vector<std::string> lines(rows.size());
    for (std::size_t column = is_steady ? 1 : 0; column < rows[0].size(); ++column)
    {
      std::size_t width = 0;
      for (const std::vector<std::string> &row : rows)
        width = std::max(width, row[column].size());
      for (std::size_t i = 0; i < rows.size(); ++i)
        lines[i] += right_aligned(rows[i][column], width + 2);
    }
    return rows.size() > 1 ? join(lines, "\n") + "\n\n" : "";
  }

  void write_fields(const Settings &settings, const Findings &findings)
  {
    constexpr double no_bound = 1e30; // viewers read single precision, and no infinity
    FieldSeries series{settings.directory / ("solution" + settings.effective.suffix)};
    for (std::size_t i = 0; i < findings.snapshots.size(); ++i)
    {
      OutputFields fields = findings.snapshots[i]->fields(settings.field_format);
      for (unsigned int c = 0; c < settings.problem.n_stated_unknowns; ++c)
        fields.add(settings.problem.unknowns[c] + "_uncertainty",
                   std::vector(fields.positions.size(),
                               std::fmin(findings.samples[i].uncertainties[c], no_bound)));
      series.add(fields);
    }
  }
} // namespace SuperLDG::internal
