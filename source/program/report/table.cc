#include <superldg/base/text.h>
#include <superldg/program/report/table.h>

#include <algorithm>
#include <cmath>

namespace SuperLDG::internal
{
  namespace
  {
    /** Three true digits, or else a bound from above. */
    std::string error_text(const Error &error, const bool is_value)
    {
      // A value that has a limit gets more digits, or its convergence would not show.
      constexpr double seventh_digit = 1e-7;
      if (error.is_reliable() && is_value)
        return true_digits(error.value, std::max(error.round_off + error.unresolved,
                                                 seventh_digit * std::abs(error.value)));
      if (error.is_reliable())
        return scientific(error.value, 2);
      if (error.unresolved >= unbounded)
        return "?";
      const double bound =
        std::max(std::abs(error.value) + error.round_off + error.unresolved, almost_zero);
      const double unit = std::pow(10., std::floor(std::log10(bound)));
      return "<" + scientific(std::ceil(bound / unit) * unit, 0);
    }
  } // namespace

  Table make_table(const Refinement &refinement, const std::vector<const ReportColumn *> &columns)
  {
    Table table{columns, {}, {}, {}};
    for (const Row *row : refinement.rows)
      table.rows.push_back({row->step > 0 ? general(row->step, 3) : std::to_string(row->cells),
                            std::to_string(row->digits)});
    if (refinement.finest().step > 0)
      table.variable = "step";
    for (const ReportColumn *column : columns)
    {
      table.measures.push_back(column->name());
      for (std::size_t i = 0; i < refinement.rows.size(); ++i)
      {
        const auto entry = refinement.rows[i]->errors.find(column->name());
        const bool known = entry != refinement.rows[i]->errors.end();
        table.rows[i].push_back(
          known ? error_text(entry->second, !refinement.last_order(*column) && column->is_value)
                : "");
        table.rows[i].push_back(known && entry->second.order ? fixed(*entry->second.order, 2)
                                                             : "-");
      }
    }

    for (const bool is_of_symbol : {false, true})
    {
      std::vector<std::string> row = {is_of_symbol ? "Fourier" : "theory", ""};
      bool has_any = false;
      for (const ReportColumn *column : columns)
      {
        const std::optional<Prediction> prediction = refinement.prediction(*column);
        const bool is_here = prediction && prediction->is_of_symbol == is_of_symbol;
        row.insert(row.end(), {"", is_here ? general(prediction->order) : "-"});
        has_any = has_any || is_here;
      }
      if (has_any)
        table.predicted.push_back(row);
    }
    return table;
  }

  std::string Refinement::title() const
  {
    return text_of(finest().swept) + (finest().swept.empty() ? "" : ", ") +
           "k = " + std::to_string(finest().degree) + ", " + circumstances();
  }

  std::string Refinement::circumstances() const
  {
    std::vector<std::string> starts;
    for (const Row *row : rows)
      if (!contains(starts, row->initial_data))
        starts.push_back(row->initial_data);
    return starts[0] == "steady"
             ? "steady state"
             : "t = " + general(finest().time, 10) + ", " + join(starts, " and ") + " initial data";
  }

  bool Refinement::has(const ReportColumn &column) const
  {
    return any_of(rows, [&](const Row *row) { return row->errors.count(column.name()) != 0; });
  }

  std::optional<double> Refinement::last_order(const ReportColumn &column) const
  {
    for (auto row = rows.rbegin(); row != rows.rend(); ++row)
      if (const auto entry = (*row)->errors.find(column.name());
          entry != (*row)->errors.end() && entry->second.order)
        return entry->second.order;
    return std::nullopt;
  }

  std::optional<Prediction> Refinement::prediction(const ReportColumn &column) const
  {
    const auto entry = column.predictions.find({swept_case, finest().degree});
    return entry == column.predictions.end() ? std::nullopt : std::optional(entry->second);
  }

  std::vector<Refinement> refinements_of(const Report &report)
  {
    std::vector<Refinement> refinements;
    for (const RunResult &run : report.runs)
    {
      const Row &row = run.rows.front();
      if (refinements.empty() || refinements.back().finest().degree != row.degree ||
          refinements.back().requested_start != run.requested_start ||
          refinements.back().swept_case != run.swept_case)
        refinements.resize(refinements.size() + run.rows.size(),
                           {{}, run.requested_start, run.swept_case});
      for (std::size_t i = 0; i < run.rows.size(); ++i)
        refinements[refinements.size() - run.rows.size() + i].rows.push_back(&run.rows[i]);
    }
    return refinements;
  }

  std::vector<Table> tables_of(const Report &report, const Refinement &refinement,
                               const std::size_t max_measures)
  {
    std::vector<std::vector<const ReportColumn *>> groups;
    for (const ReportColumn &column : report.columns)
    {
      if (!refinement.has(column))
        continue;
      const bool fits = !groups.empty() && groups.back().size() < max_measures;
      if (!fits ||
          (groups.back().back()->field != column.field && report.columns.size() > max_measures))
        groups.emplace_back();
      groups.back().push_back(&column);
    }
    return mapped<Table>(groups, [&](const auto &group) { return make_table(refinement, group); });
  }

  std::vector<std::string> notes_of(const Report &report)
  {
    bool at_floor = false, unresolved = false, has_no_bound = false;
    for (const RunResult &run : report.runs)
      for (const Row &row : run.rows)
        for (const auto &[name, error] : row.errors)
          if (error.unresolved >= unbounded)
            has_no_bound = true;
          else if (!error.is_reliable())
            (error.unresolved > error.round_off ? unresolved : at_floor) = true;

    std::vector<std::string> notes = report.notes;
    const auto has_symbol = [](const ReportColumn &column) {
      return any_of(column.predictions,
                    [](const auto &entry) { return entry.second.is_of_symbol; });
    };
    if (any_of(report.columns, has_symbol))
      notes.emplace_back(
        "An order marked Fourier is no theorem. It is that of the scheme's Fourier "
        "symbol, on an even period and with frozen coefficients.");
    if (at_floor)
      notes.emplace_back("A value marked < is zero or lies at the round-off floor of its digits. "
                         "It is shown as a bound, and has no order.");
    if (at_floor &&
        any_of(report.runs, [](const RunResult &run) { return run.had_costly_references; }))
      notes.emplace_back("No run was repeated for a domain average alone, since the reference "
                         "solution is costly. Set Digits = 30 for more of them.");
    if (unresolved)
      notes.emplace_back("A value marked < may also be one that the quadrature or the reference "
                         "solution does not resolve to three digits; errors.csv tells which.");
    if (has_no_bound)
      notes.emplace_back(
        "A value marked ? has no bound: the reference solution does not meet the problem.");
    return notes;
  }
} // namespace SuperLDG::internal
