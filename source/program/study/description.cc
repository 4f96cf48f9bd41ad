#include <superldg/base/text.h>
#include <superldg/program/study/description.h>

#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<ReportColumn> columns_of(const Settings &settings)
    {
      const Problem &problem = settings.problem;
      const auto predict = [&](ReportColumn &column, const std::string &measure,
                               const int component) {
        for (const auto &entry : settings.conventions) // there is one for each degree
          if (const auto order =
                settings.back_end->predicted_order(measure, component, entry.first))
            column.predicted_order[entry.first] = *order;
      };
      std::vector<ReportColumn> columns;
      // The columns of q stand in errors.csv even where they are empty.
      for (int component = solution_component; component < static_cast<int>(problem.dim);
           ++component)
        for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
          for (const std::string &measure : settings.measures)
          {
            const Measure &info = *measure_registry().find(measure);
            ReportColumn column{problem.name_of({c, component}),
                                measure,
                                info.description,
                                {},
                                info.symbol,
                                info.plain_symbol};

            const bool has_own_filter = measure.rfind("filtered", 0) == 0 &&
                                        !settings.conventions.rbegin()->second.filter.is_default();
            if (settings.steps.size() < 2 && !has_own_filter)
              predict(column, measure, component);
            columns.push_back(column);
          }

      for (const Quantity &quantity : settings.quantities.list)
      {
        ReportColumn &column = columns.emplace_back(
          ReportColumn{"", quantity.name, quantity.text, {}, "", "", !quantity.depends_on_mesh});
        if (quantity.is_flux_error)
          predict(column, "", solution_component);
      }
      return columns;
    }

    std::string scheme_text(const Parameters &parameters, const Settings &settings)
    {
      const Problem &problem = settings.problem;
      if (!problem.scheme.is_alternating)
        return problem.scheme.name +
               (settings.method == "auto" ? "" : ", " + settings.method + " in time");
      const AlternatingFlux &flux = problem.flux(0);
      std::vector<std::string> parts;
      if (problem.has_gradient())
        parts.push_back(
          "alternating fluxes with u from the " + parameters.get("Discretization/Flux") +
          (flux.weight.is_one() ? ""
                                : " and weight " + parameters.get("Discretization/Flux weight")));
      if (problem.scheme.upwinds)
        parts.push_back(flux.upwind_weight.is_one()
                          ? "upwind convection"
                          : "upwind weight " + parameters.get("Discretization/Upwind weight"));
      if (problem.scheme.has_numerical_flux)
        parts.push_back("the " + problem.equation.traces.numerical_flux.name + " flux");
      if (!flux.penalty.is_zero())
        parts.push_back("penalty " + parameters.get("Discretization/Penalty"));
      if (settings.method != "auto")
        parts.push_back(settings.method + " in time");
      return std::string(problem.has_gradient() ? "LDG" : "DG") +
             (parts.empty() ? "" : ", " + join(parts, ", "));
    }

    /** "k = 2 on N = 4, 8; k = 3 on N = 4" */
    std::string list_of(const std::vector<const Row *> &rows)
    {
      std::string text;
      for (std::size_t i = 0; i < rows.size(); ++i)
      {
        const bool is_new_degree = i == 0 || rows[i]->degree != rows[i - 1]->degree;
        if (i > 0)
          text += is_new_degree ? "; " : ", ";
        if (is_new_degree)
          text += "k = " + std::to_string(rows[i]->degree) + " on N = ";
        text += std::to_string(rows[i]->cells);
      }
      return abbreviate(text);
    }
  } // namespace

  Report empty_report(const Settings &settings)
  {
    const Parameters &parameters = settings.effective;
    Report report{parameters.title,
                  {},
                  settings.notes,
                  columns_of(settings),
                  "# All parameters of this run of SuperLDG " SUPERLDG_VERSION ".\n" +
                    parameters.text(false),
                  {},
                  scheme_text(parameters, settings)};
    const Problem &problem = settings.problem;
    report.problem = {{"Equation", problem.text}, {"Scheme", report.scheme}};
    append_range(report.problem, problem.scheme.formulas);
    report.is_in_time = settings.steps.size() > 1;
    std::map<std::string, std::string> symbols = {{"Source", " f"}};
    std::set<std::string> always_shown = {"Source",
                                          settings.problem.is_steady ? "Steady" : "Final time",
                                          "Left", "Right", "Break points"};
    for (const Term &term : registered_terms())
    {
      if (!term.text.symbol.empty())
        symbols[term.name] = " " + term.text.symbol;
      if (term.default_value != "0")
        always_shown.insert(term.name);
    }
    for (const ParameterEntry &entry : parameter_entries())
    {
      const std::string value = parameters.get(entry.path);
      const std::string name = entry.path.substr(entry.path.find('/') + 1);

      const bool is_traced_side = entry.path.rfind("Boundary", 0) == 0 &&
                                  always_shown.count(name) != 0 &&
                                  !parameters.get(entry.path + " traces").empty();
      if (value.empty() || name == "Equation" || is_traced_side ||
          !is_read_by(settings.back_end->capabilities, entry.path))
        continue;
      if (always_shown.count(name) != 0 ||
          (value != entry.default_value && entry.path.rfind("Output", 0) != 0 && name != "Threads"))
        report.problem.emplace_back(name + (symbols.count(name) == 0 ? "" : symbols.at(name)),
                                    value);
    }
    return report;
  }

  Remarks remarks_on(const std::vector<RunResult> &runs)
  {
    std::map<std::pair<std::string, std::string>, std::vector<const Row *>> by_start_and_reason;
    std::vector<const Row *> settled;
    std::map<std::string, std::vector<const Row *>> by_remark;
    for (const RunResult &run : runs)
    {
      if (!run.rows.empty() && !run.start_reason.empty())
        by_start_and_reason[{run.rows[0].initial_data, run.start_reason}].push_back(
          run.rows.data());
      for (const std::string &remark : run.remarks)
        if (!run.rows.empty())
          by_remark[remark].push_back(run.rows.data());
      if (run.n_settled > 0)
        settled.push_back(&run.rows.back());
    }
    Remarks remarks;
    for (const auto &[key, rows] : by_start_and_reason)
      if (const auto &[start, reason] = key; start == "corrected")
        remarks.warnings.push_back(
          "For " + list_of(rows) +
          ", the corrected start may be far worse than the L2 projection, because " + reason +
          ". 'Initial data = auto' avoids that.");
      else
        remarks.notes.push_back("For " + list_of(rows) + ", the initial data are the " +
                                (start == "l2" ? "L2" : "Gauss-Radau") + " projection (" + start +
                                "), because " + reason + ".");
    for (const auto &[remark, rows] : by_remark)
      remarks.notes.push_back("For " + list_of(rows) + ", " + remark + ".");
    if (!settled.empty())
      remarks.notes.push_back("For " + list_of(settled) +
                              ", the solution has settled to a steady state that the space holds. "
                              "Its errors have decayed below the round-off, and are shown as "
                              "bounds. Set Digits to look further, or end the run earlier.");
    return remarks;
  }
} // namespace SuperLDG::internal
