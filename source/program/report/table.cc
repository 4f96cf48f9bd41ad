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

    Table make_table(const Sweep &sweep, const std::vector<const ReportColumn *> &columns)
    {
      Table table{columns, {}, {}, {"theory", ""}};
      for (const Row *row : sweep.rows)
        table.rows.push_back({row->step > 0 ? general(row->step, 3) : std::to_string(row->cells),
                              std::to_string(row->digits)});
      if (sweep.finest().step > 0)
        table.variable = "step";
      bool has_prediction = false;
      for (const ReportColumn *column : columns)
      {
        table.measures.push_back(column->name());
        for (std::size_t i = 0; i < sweep.rows.size(); ++i)
        {
          const auto entry = sweep.rows[i]->errors.find(column->name());
          const bool known = entry != sweep.rows[i]->errors.end();
          table.rows[i].push_back(
            known ? error_text(entry->second, !sweep.last_order(*column) && column->is_value) : "");
          table.rows[i].push_back(known && entry->second.order ? fixed(*entry->second.order, 2)
                                                               : "-");
        }
        const std::optional<double> predicted = sweep.predicted_order(*column);
        table.predicted.insert(table.predicted.end(), {"", predicted ? general(*predicted) : "-"});
        has_prediction = has_prediction || predicted;
      }
      if (!has_prediction)
        table.predicted.clear();
      return table;
    }
  } // namespace

  std::string Sweep::title() const
  {
    return "k = " + std::to_string(finest().degree) + ", " + circumstances();
  }

  std::string Sweep::circumstances() const
  {
    std::vector<std::string> starts;
    for (const Row *row : rows)
      if (!contains(starts, row->initial_data))
        starts.push_back(row->initial_data);
    return starts[0] == "steady"
             ? "steady state"
             : "t = " + general(finest().time, 10) + ", " + join(starts, " and ") + " initial data";
  }

  bool Sweep::has(const ReportColumn &column) const
  {
    return any_of(rows, [&](const Row *row) { return row->errors.count(column.name()) != 0; });
  }

  std::optional<double> Sweep::last_order(const ReportColumn &column) const
  {
    for (auto row = rows.rbegin(); row != rows.rend(); ++row)
      if (const auto entry = (*row)->errors.find(column.name());
          entry != (*row)->errors.end() && entry->second.order)
        return entry->second.order;
    return std::nullopt;
  }

  std::optional<double> Sweep::predicted_order(const ReportColumn &column) const
  {
    const auto entry = column.predicted_order.find(finest().degree);
    return entry == column.predicted_order.end() ? std::nullopt : std::optional(entry->second);
  }

  std::vector<Sweep> sweeps_of(const Report &report)
  {
    std::vector<Sweep> sweeps;
    for (const RunResult &run : report.runs)
    {
      const Row &row = run.rows.front();
      if (sweeps.empty() || sweeps.back().finest().degree != row.degree ||
          sweeps.back().requested_start != run.requested_start)
        sweeps.resize(sweeps.size() + run.rows.size(), {{}, run.requested_start});
      for (std::size_t i = 0; i < run.rows.size(); ++i)
        sweeps[sweeps.size() - run.rows.size() + i].rows.push_back(&run.rows[i]);
    }
    return sweeps;
  }

  std::vector<Table> tables_of(const Report &report, const Sweep &sweep,
                               const std::size_t max_measures)
  {
    std::vector<std::vector<const ReportColumn *>> groups;
    for (const ReportColumn &column : report.columns)
    {
      if (!sweep.has(column))
        continue;
      const bool fits = !groups.empty() && groups.back().size() < max_measures;
      if (!fits ||
          (groups.back().back()->field != column.field && report.columns.size() > max_measures))
        groups.emplace_back();
      groups.back().push_back(&column);
    }
    return mapped<Table>(groups, [&](const auto &group) { return make_table(sweep, group); });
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
