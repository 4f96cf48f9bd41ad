#pragma once

#include <superldg/program/report/report.h>

namespace SuperLDG::internal
{
  /** The rows of one swept case, initial discretization, degree and time, from coarse to fine. */
  struct Refinement
  {
    std::vector<const Row *> rows;
    std::string requested_start = std::string();
    std::size_t swept_case = 0;

    const Row &finest() const { return *rows.back(); }
    std::string title() const;
    /** The title without the degree and the swept values. */
    std::string circumstances() const;
    bool has(const ReportColumn &column) const;

    /** The order on the finest mesh that has one. */
    std::optional<double> last_order(const ReportColumn &column) const;
    std::optional<Prediction> prediction(const ReportColumn &column) const;
  };

  std::vector<Refinement> refinements_of(const Report &report);

  /** Some measures of one field over a refinement, as text: N, digits, then each error and its
   * order. */
  struct Table
  {
    std::vector<const ReportColumn *> columns;
    std::vector<std::string> measures;
    std::vector<std::vector<std::string>> rows;

    /** Laid out as rows: those of "theory" and of "Fourier", if they predict anything. */
    std::vector<std::vector<std::string>> predicted;
    std::string variable = "N"; ///< Or "step".
  };

  Table make_table(const Refinement &refinement, const std::vector<const ReportColumn *> &columns);

  std::vector<Table> tables_of(const Report &report, const Refinement &refinement,
                               std::size_t max_measures);

  /** The report's notes, and the key to the marks that its tables use. */
  std::vector<std::string> notes_of(const Report &report);
} // namespace SuperLDG::internal
