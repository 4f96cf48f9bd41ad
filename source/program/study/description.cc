#include <superldg/accuracy/table_watch.h>
#include <superldg/base/text.h>
#include <superldg/postprocess/measures/whole_columns.h>
#include <superldg/program/study/description.h>

#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    /** Those of q stand in errors.csv even where they are empty. */
    std::vector<std::string> field_names_of(const std::vector<Settings> &cases)
    {
      std::vector<std::string> names;
      const auto add = [&](const std::string &part) {
        const std::string name = cases[0].problem.whole_name(part);
        if (!contains(names, name))
          names.push_back(name);
      };
      const Problem &first = cases[0].problem;
      for (int component = solution_component; component < static_cast<int>(first.dim); ++component)
        for (unsigned int c = 0; c < first.n_stated_unknowns; ++c)
          add(first.name_of({c, component}));
      for (const Settings &settings : cases)
        for (const MeasuredField &field : settings.problem.measured_fields)
          add(field.name);
      return names;
    }

    /** Of a measure of the field with this name. The @p measure is empty for the whole flux. */
    void predict(ReportColumn &column, const std::vector<Settings> &cases, const std::string &name,
                 const std::string &measure)
    {
      for (std::size_t number = 0; number < cases.size(); ++number)
      {
        const Settings &settings = cases[number];
        const std::vector<MeasuredField> &fields = settings.problem.measured_fields;
        const auto field =
          std::find_if(fields.begin(), fields.end(), [&](const MeasuredField &other) {
            return settings.problem.whole_name(other.name) == name;
          });
        const bool has_own_filter = measure.rfind("filtered", 0) == 0 &&
                                    !settings.conventions.rbegin()->second.filter.is_default();
        if (field == fields.end() || settings.steps.size() > 1 || has_own_filter)
          continue;
        for (const auto &entry : settings.conventions) // there is one for each degree
          if (const auto prediction =
                settings.back_end->predicted_order(measure, field - fields.begin(), entry.first))
            column.predictions[{number, entry.first}] = *prediction;
      }
    }

    std::vector<ReportColumn> columns_of(const std::vector<Settings> &cases)
    {
      const Settings &settings = cases[0];
      const std::vector<Quantity> &quantities = settings.quantities.list;
      std::vector<ReportColumn> columns;
      for (const std::string &field : field_names_of(cases))
        for (const std::string &measure : settings.measures)
        {
          const Measure &info = *measure_registry().find(measure);
          ReportColumn column{field, measure, info.description, {}, info.symbol, info.plain_symbol};
          if (any_of(quantities,
                     [&](const Quantity &other) { return other.name == column.name(); }))
            continue;
          predict(column, cases, field, measure);
          columns.push_back(column);
        }

      const Problem &problem = settings.problem;
      for (const Scalar &scalar :
           settings.measures.empty() ? std::vector<Scalar>() : problem.border.scalars)
      {
        ReportColumn column{"",
                            error_column_of(problem, scalar),
                            "error of the scalar " + problem.whole_name(scalar.mark.name),
                            {},
                            "",
                            ""};
        if (columns.back().name() != column.name())
          predict(columns.emplace_back(column), cases,
                  problem.whole_name(problem.measured_fields[0].name), "node_max");
      }
      for (const Quantity &quantity : quantities)
      {
        ReportColumn &column = columns.emplace_back(
          ReportColumn{"", quantity.name, quantity.text, {}, "", "", !quantity.depends_on_mesh});
        if (quantity.is_flux_error)
          predict(column, cases, settings.problem.measured_fields[0].name, "");
      }
      return columns;
    }

    /** One that not all swept cases have says for which it holds. */
    std::vector<std::string> merged(const std::vector<Settings> &cases,
                                    std::vector<std::string> Settings::*const remarks)
    {
      std::vector<std::string> distinct;
      std::map<std::string, std::vector<std::string>> values;
      for (const Settings &settings : cases)
        for (const std::string &remark : settings.*remarks)
        {
          if (values.count(remark) == 0)
            distinct.push_back(remark);
          values[remark].push_back(text_of(settings.swept));
        }
      for (std::string &remark : distinct)
        if (values.at(remark).size() < cases.size())
          remark = "For " + abbreviate(join(values.at(remark), "; ")) + ": " + remark;
      return distinct;
    }

    /** What `auto` has chosen stands only if it is the same in all swept cases. */
    Parameters common_parameters(const std::vector<Settings> &cases)
    {
      Parameters common = cases[0].effective;
      for (const ParameterEntry &entry : parameter_entries())
        if (any_of(cases, [&](const Settings &other) {
              return other.effective.get(entry.path) != common.get(entry.path);
            }))
          common.set(entry.path, entry.default_value, "auto");
      return common;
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
        const bool is_new_degree =
          i == 0 || rows[i]->degree != rows[i - 1]->degree || rows[i]->swept != rows[i - 1]->swept;
        if (i > 0)
          text += is_new_degree ? "; " : ", ";
        if (is_new_degree)
          text += text_of(rows[i]->swept) + (rows[i]->swept.empty() ? "" : ", ") +
                  "k = " + std::to_string(rows[i]->degree) + " on N = ";
        text += std::to_string(rows[i]->cells);
      }
      return abbreviate(text);
    }
  } // namespace

  std::vector<std::string> warnings_of(const std::vector<Settings> &cases)
  {
    return merged(cases, &Settings::warnings);
  }

  Report empty_report(const std::vector<Settings> &cases)
  {
    const Settings &settings = cases[0];
    const Parameters parameters = common_parameters(cases);
    Report report{parameters.title,
                  {},
                  merged(cases, &Settings::notes),
                  columns_of(cases),
                  "# All parameters of this run of SuperLDG " SUPERLDG_VERSION ".\n" +
                    parameters.text(false),
                  {},
                  scheme_text(parameters, settings)};
    const Problem &problem = settings.problem;
    const bool formulas_vary = any_of(cases, [&](const Settings &other) {
      return other.problem.scheme.formulas != problem.scheme.formulas;
    });
    report.problem = {{"Equation", problem.text}, {"Scheme", report.scheme}};
    for (const auto &[label, formula] : problem.scheme.formulas)
      report.problem.emplace_back(label + (formulas_vary ? " for " + text_of(settings.swept) : ""),
                                  formula);
    report.cases = mapped<SweptValues>(cases, &Settings::swept);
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
      (remark.rfind(leaves_table, 0) == 0 ? remarks.warnings : remarks.notes)
        .push_back("For " + list_of(rows) + ", " + remark + ".");
    if (!settled.empty())
      remarks.notes.push_back("For " + list_of(settled) +
                              ", the solution has settled to a steady state that the space holds. "
                              "Its errors have decayed below the round-off, and are shown as "
                              "bounds. Set Digits to look further, or end the run earlier.");
    return remarks;
  }
} // namespace SuperLDG::internal
