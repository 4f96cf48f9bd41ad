#pragma once

#include <superldg/accuracy/results.h>

#include <filesystem>

namespace SuperLDG::internal
{
  struct ReportColumn
  {
    std::string field;
    std::string measure;
    std::string description;
    std::map<unsigned int, double> predicted_order; ///< By degree.
    std::string symbol, plain_symbol;               ///< As in MeasureInfo.

    std::string name() const { return field + "_" + measure; }
  };

  /** All that is shown of a study. Its text is plain; each format escapes it. */
  struct Report
  {
    std::string title;
    std::vector<std::pair<std::string, std::string>> problem;
    std::vector<std::string> notes;
    std::vector<ReportColumn> columns;
    std::string parameters;

    /** The finished runs, by initial discretization, then degree, then mesh. */
    std::vector<RunResult> runs;
    std::string scheme; ///< In a phrase, for captions.
  };

  std::string csv_text(const Report &report);

  /** Tables that fit 100 columns. */
  std::string screen_text(const Report &report);
  std::string markdown_text(const Report &report);
  std::string latex_text(const Report &report);

  struct Figure
  {
    std::string file_name;
    std::string caption;
    std::string svg;
  };

  std::vector<Figure> make_figures(const Report &report);
  std::string html_text(const Report &report, const std::vector<Figure> &figures);

  /** Safe as the text or an attribute of HTML and SVG. */
  std::string escape_xml(const std::string &text);

  /** Write the tables, the plots and report.html. */
  void write_report(const Report &report, const std::filesystem::path &directory);
} // namespace SuperLDG::internal
