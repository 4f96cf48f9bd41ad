#pragma once

#include <superldg/program/report/report.h>

namespace SuperLDG::internal
{
  /** The rows of one initial discretization, degree and time, from coarse to fine. */
  struct Sweep
  {
    std::vector<const Row *> rows;
    std::string requested_start = std::string();

    const Row &finest() const { return *rows.back(); }
    std::string title() const;
    /** The title without the degree. */
    std::string circumstances() const;
    bool has(const ReportColumn &column) const;

    /** The order on the finest mesh that has one. */
    std::optional<double> last_order(const ReportColumn &column) const;
    std::optional<double> predicted_order(const ReportColumn &column) const;
  };

  std::vector<Sweep> sweeps_of(const Report &report);

  /** Some measures of one field over a sweep, as text: N, digits, then each error and its order. */
  struct Table
  {
    std::vector<const ReportColumn *> columns;
    std::vector<std::string> measures;
    std::vector<std::vector<std::string>> rows;

    /** Laid out as a row; empty if theory predicts nothing. */
    std::vector<std::string> predicted;
    std::string variable = "N"; ///< Or "step".
  };

  std::vector<Table> tables_of(const Report &report, const Sweep &sweep, std::size_t max_measures);

  /** The report's notes, and the key to the marks that its tables use. */
  std::vector<std::string> notes_of(const Report &report);
} // namespace SuperLDG::internal
