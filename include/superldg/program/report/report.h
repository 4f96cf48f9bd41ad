#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/postprocess/measures/orders.h>

#include <filesystem>

namespace SuperLDG::internal
{
  struct ReportColumn
  {
    std::string field;
    std::string measure;
    std::string description;
    /** By swept case and degree. */
    std::map<std::pair<std::size_t, unsigned int>, Prediction> predictions;
    std::string symbol, plain_symbol; ///< As in MeasureInfo.
    bool is_value = false;            ///< A quantity of the solution alone, and no error.

    std::string name() const { return is_quantity() ? measure : field + "_" + measure; }
    bool is_quantity() const { return field.empty(); }
  };

  /** All that is shown of a study. Its text is plain; each format escapes it. */
  struct Report
  {
    std::string title;
    std::vector<std::pair<std::string, std::string>> problem;
    std::vector<std::string> notes;
    std::vector<ReportColumn> columns;
    std::string parameters;

    /** The finished runs, by swept case, then initial discretization, then degree, then mesh. */
    std::vector<RunResult> runs;
    std::string scheme;      ///< In a phrase, for captions.
    bool is_in_time = false; ///< Whether the rows differ in the step, and not in N.
    /** Those of Problem/Sweep. Without it there is one, which is empty. */
    std::vector<SweptValues> cases = {{}};

    bool is_swept() const { return !cases[0].empty(); }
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
  /** Profiles and an x-t picture in 1D, or a color map. */
  std::vector<Figure> solution_figures(const SolutionPicture &picture);
  /** Empty unless there are two points. */
  std::vector<Figure> quantity_figure(const std::string &name,
                                      const std::vector<std::pair<double, double>> &against_time);

  /** One curve of a figure that compares swept values. */
  struct Curve
  {
    std::string label;
    std::vector<std::pair<double, double>> points;
  };

  /** Against time or a swept constant. Empty unless a curve has two points. */
  std::vector<Figure> quantity_figure(const std::string &name, const std::string &variable,
                                      const std::vector<Curve> &curves);

  /** In 1D: each unknown at the last time, with a curve for each of the labelled pictures. */
  std::vector<Figure>
  swept_profiles(const std::vector<std::pair<std::string, SolutionPicture>> &pictures);

  /** The @p pictures of the solution lead if there are no errors to show. */
  std::string html_text(const Report &report, const std::vector<Figure> &figures,
                        const std::vector<Figure> &pictures = {});

  /** The page of an answer. The first of the @p rows is the head of its table. */
  std::string html_of_answer(const Report &report,
                             const std::vector<std::vector<std::string>> &rows,
                             const std::vector<Figure> &pictures);

  /** Safe as the text or an attribute of HTML and SVG. */
  std::string escape_xml(const std::string &text);

  /** Write the tables, the plots and report.html. */
  void write_report(const Report &report, const std::filesystem::path &directory);
} // namespace SuperLDG::internal
