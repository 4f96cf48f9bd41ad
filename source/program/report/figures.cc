#include <superldg/base/text.h>
#include <superldg/program/report/plot.h>
#include <superldg/program/report/table.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    std::optional<double> reliable_value(const Row &row, const std::string &column)
    {
      const auto entry = row.errors.find(column);
      return entry != row.errors.end() && entry->second.is_reliable()
               ? std::optional(std::abs(entry->second.value))
               : std::nullopt;
    }

    void add_figure(std::vector<Figure> &figures, const std::string &name,
                    const std::string &caption, const Plot &plot)
    {
      if (any_of(plot.series, [](const Series &series) { return !series.points.empty(); }))
        figures.push_back({name + ".svg", caption, plot.svg()});
    }

    std::string label_of(const std::string &field)
    {
      return field.empty() ? "quantities" : field;
    }

    std::string run_name(const Row &row)
    {
      return row.initial_data + "-k" + std::to_string(row.degree);
    }

    /** With a tick for each row. */
    Plot empty_plot(const Report &report, const Refinement &refinement, const std::string &title)
    {
      Plot plot{title, {report.is_in_time ? "1 / step" : "cells N", true}, {"error", true}, {}};
      for (const Row *row : refinement.rows)
        plot.x.ticks.emplace_back(resolution_of(*row), report.is_in_time
                                                         ? general(resolution_of(*row), 3)
                                                         : std::to_string(row->cells));
      return plot;
    }

    Series series_of(const Refinement &refinement, const ReportColumn &column,
                     const std::string &label, const std::size_t style)
    {
      Series series{label, {}, static_cast<unsigned int>(style)};
      for (const Row *row : refinement.rows)
        if (const auto value = reliable_value(*row, column.name()))
          series.points.emplace_back(resolution_of(*row), *value);
      return series;
    }

    /** One for each column, start and degree at the last time, with a line for each swept value. */
    std::vector<Figure> swept_figures(const Report &report)
    {
      std::map<std::pair<std::string, unsigned int>, std::map<std::size_t, Refinement>> groups;
      for (const Refinement &refinement : refinements_of(report))
        groups[{refinement.requested_start, refinement.finest().degree}][refinement.swept_case] =
          refinement;

      std::vector<Figure> figures;
      for (const auto &[key, cases] : groups)
        for (const ReportColumn &column : report.columns)
        {
          const Refinement &first = cases.begin()->second;
          const std::string degree = std::to_string(key.second);
          Plot plot = empty_plot(report, first,
                                 column.name() + ": k = " + degree + ", " + first.circumstances());
          for (const auto &[number, refinement] : cases)
            plot.series.push_back(
              series_of(refinement, column, text_of(report.cases[number]), plot.series.size()));
          add_figure(figures, "convergence-" + key.first + "-k" + degree + "-" + column.name(),
                     "Convergence of " + column.name() + ", for each swept value.", plot);
        }
      return figures;
    }

    Plot convergence_plot(const Report &report, const Refinement &refinement,
                          const std::string &field)
    {
      Plot plot = empty_plot(report, refinement, label_of(field) + ": " + refinement.title());
      std::map<double, Series> lowest_of_order;
      for (const ReportColumn &column : report.columns)
      {
        if (column.field != field || (column.is_value && !refinement.last_order(column)))
          continue;
        const Series series = series_of(refinement, column, column.name(), plot.series.size());
        plot.series.push_back(series);
        // Without a theory, the one reference slope is that of the best approximation.
        const std::optional<Prediction> slope =
          column.measure == "l2" && !column.is_quantity() && !report.is_in_time
            ? Prediction{refinement.finest().degree + 1.}
            : refinement.prediction(column);
        if (slope && series.points.size() > 1)
          if (Series &lowest = lowest_of_order[slope->order];
              lowest.points.empty() || series.points.back().second < lowest.points.back().second)
            lowest = series;
      }
      double least = HUGE_VAL, greatest = 0;
      for (const Series &series : plot.series)
        for (const auto &point : series.points)
        {
          least = std::min(least, point.second);
          greatest = std::max(greatest, point.second);
        }
      constexpr double least_gap = 4, share_of_height = 0.04; // below the curve
      const double gap = std::max(least_gap, std::pow(greatest / least, share_of_height));

      for (const auto &[order, series] : lowest_of_order)
      {
        const auto [n, error] = series.points.back();
        const double start =
          series.points[series.points.size() > 2 ? series.points.size() - 3 : 0].first;
        const double end_value = error / gap;
        plot.series.push_back({order == lowest_of_order.begin()->first ? "reference slopes" : "",
                               {{start, end_value * std::pow(n / start, order)}, {n, end_value}},
                               0,
                               Series::Line::dashed,
                               false,
                               general(order)});
      }
      return plot;
    }

    Plot pointwise_plot(const RunResult &run)
    {
      const Row &row = run.rows.back();
      Plot plot{"N = " + std::to_string(row.cells) + ", " + Refinement{{&row}}.title(),
                {"x"},
                {"u - u_h"},
                {}};
      const auto add = [&](Series series, const std::vector<ErrorProfile::Point> &points) {
        for (const auto &[x, error] : points)
          series.points.emplace_back(x, error);
        plot.series.push_back(series);
      };
      for (const auto &cell : run.profile.cells)
        add({plot.series.empty() ? "error" : "", {}, 0, Series::Line::solid, false}, cell);
      for (const auto &cell : run.profile.filtered_cells)
        add({&cell == run.profile.filtered_cells.data() ? "after the filter" : "",
             {},
             2,
             Series::Line::solid,
             false},
            cell);
      add({"interior Radau points", {}, 1, Series::Line::none}, run.profile.radau_points);
      add({"nodes (trace side)", {}, 5, Series::Line::none}, run.profile.nodes);
      return plot;
    }

    Plot filter_plot(const RunResult &run)
    {
      const Row &row = run.rows.back();
      Plot plot{"N = " + std::to_string(row.cells) + ", " + Refinement{{&row}}.title(),
                {"x"},
                {"size of the error", true},
                {{"before the filter", {}, 0, Series::Line::solid, false},
                 {"after the filter", {}, 2, Series::Line::solid, false}}};
      for (const bool after : {false, true})
        for (const auto &cell : after ? run.profile.filtered_cells : run.profile.cells)
          for (const auto &[x, error] : cell)
            if (error != 0)
              plot.series[after ? 1 : 0].points.emplace_back(x, std::abs(error));
      return plot;
    }

    /**
     * One column against time, for each of the runs. A logarithmic axis shows t = 0 at its left.
     */
    Plot time_plot(const std::vector<const RunResult *> &runs,
                   const std::vector<std::string> &columns)
    {
      const std::vector<Row> &rows = runs.front()->rows;
      const double earliest = rows[rows[0].time > 0 ? 0 : 1].time;
      const bool logarithmic = rows.back().time >= 50 * earliest;
      const auto position = [&](const Row &row) {
        return logarithmic && row.time == 0 ? earliest / 10 : row.time;
      };
      Plot plot{"k = " + std::to_string(rows[0].degree) + ", N = " + std::to_string(rows[0].cells) +
                  ": errors against time",
                {"time t", logarithmic},
                {"error", true},
                {}};
      for (unsigned int i = 0; i < runs.size(); ++i)
        for (const std::string &column : columns)
        {
          Series series{runs[i]->rows[0].initial_data + ", " + column,
                        {},
                        i,
                        column == columns.front() ? Series::Line::solid : Series::Line::dashed};
          for (const Row &row : runs[i]->rows)
            if (const auto value = reliable_value(row, column))
              series.points.emplace_back(position(row), *value);
          plot.series.push_back(series);
        }
      for (const Row &row : rows)
        if (logarithmic)
          plot.x.ticks.emplace_back(position(row), general(row.time, 3));
      return plot;
    }

    void add_time_figures(const Report &report, const std::string &field,
                          std::vector<Figure> &figures)
    {
      std::vector<std::string> columns;
      for (const char *wanted : {"node_max", "interpolant", "l2", ""})
        for (const ReportColumn &column : report.columns)
          if (column.field == field && columns.size() < (*wanted == 0 ? 1 : 2) &&
              (*wanted == 0 || column.measure == wanted) &&
              report.runs.back().rows.back().errors.count(column.name()) != 0)
            columns.push_back(column.name());

      std::map<unsigned int, std::vector<const RunResult *>> finest_by_degree;
      for (const RunResult &run : report.runs)
        if (run.rows.size() > 1 && run.rows[0].cells == report.runs.back().rows[0].cells)
          finest_by_degree[run.rows[0].degree].push_back(&run);
      for (const auto &[degree, runs] : finest_by_degree)
        add_figure(figures, "time-k" + std::to_string(degree) + "-" + field,
                   "Errors of " + field +
                     " over time on the finest mesh. Values at the round-off floor are left out.",
                   time_plot(runs, columns));
    }
  } // namespace

  std::vector<Figure> make_figures(const Report &report)
  {
    if (report.is_swept())
      return swept_figures(report);

    std::vector<std::string> fields;
    for (const ReportColumn &column : report.columns)
      if (fields.empty() || fields.back() != column.field)
        fields.push_back(column.field);

    std::vector<Figure> figures;
    for (const Refinement &refinement : refinements_of(report))
    {
      if (refinement.finest().time != report.runs.front().rows.back().time)
        continue;
      for (const std::string &field : fields)
        add_figure(figures, "convergence-" + run_name(refinement.finest()) + "-" + label_of(field),
                   "Convergence of " + label_of(field) +
                     ". Each dashed line falls with the order at its end.",
                   convergence_plot(report, refinement, field));
      const auto shown =
        std::find_if(report.runs.rbegin(), report.runs.rend(), [&](const RunResult &run) {
          const auto &errors = run.rows.back().errors;
          return run_name(run.rows.back()) == run_name(refinement.finest()) &&
                 any_of(errors, [](const auto &entry) { return entry.second.is_reliable(); });
        });
      if (shown != report.runs.rend())
        add_figure(
          figures, "pointwise-" + run_name(refinement.finest()),
          "The error of u over a few cells. With superconvergence it crosses zero at the marks.",
          pointwise_plot(*shown));
      if (shown != report.runs.rend() && !shown->profile.filtered_cells.empty())
        add_figure(figures, "filtered-" + run_name(refinement.finest()),
                   "The size of the error before and after the SIAC filter.", filter_plot(*shown));
    }
    for (const std::string &field : fields)
      if (!field.empty())
        add_time_figures(report, field, figures);
    return figures;
  }
} // namespace SuperLDG::internal
