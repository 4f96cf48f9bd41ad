#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/postprocess/measures/orders.h>
#include <superldg/program/study/description.h>
#include <superldg/schemes/ldg/trace_sides.h>

#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    /** Without an exact solution, a corner may make it singular. */
    std::optional<double> order_on_mesh(const MeshStudy &study, const std::string &measure,
                                        const int component, const unsigned int degree)
    {
      const std::vector<Expression> &exact = study.exact_solution;
      const auto has_root = [](const Expression &in_materials) {
        const Expression u = in_materials.substitute(number_of(variable_for(material_id)), 1);
        return !u.is_smooth() ||
               std::any_of(u.nodes().begin(), u.nodes().end(), [](const Node &node) {
                 return (node.variables & space_bits) != 0 &&
                        (node.operation == Operation::power || node.operation == Operation::sqrt ||
                         node.operation == Operation::atan2 || node.operation == Operation::log);
               });
      };
      if (measure != "l2" || degree == 0 || exact.empty() || !study.form.diffuses(0) ||
          std::any_of(exact.begin(), exact.end(), has_root))
        return std::nullopt;
      return component == solution_component ? degree + 1 : degree;
    }

    std::vector<ReportColumn> columns_of(const Settings &settings)
    {
      const Problem &problem = settings.problem;
      bool is_uniform = settings.mesh.perturbation.is_zero();
      for (unsigned int d = 0; d < problem.dim; ++d)
        is_uniform =
          is_uniform && settings.mesh.break_points[d].size() == 2 && !settings.mesh.mapping[d];
      std::vector<ReportColumn> columns;
      // The columns of q stand in errors.csv even where they are empty.
      for (int component = solution_component; component < static_cast<int>(problem.dim);
           ++component)
        for (unsigned int c = 0; c < problem.n_stated_unknowns(); ++c)
          for (const std::string &measure : settings.measures)
          {
            const Measure &info = *measure_registry().find(measure);
            ReportColumn column{problem.name_of({c, component}),
                                measure,
                                info.description,
                                {},
                                info.symbol,
                                info.plain_symbol};
            for (const auto &[degree, level] : settings.level_of_degree)
              if (const auto order =
                    settings.on_mesh
                      ? order_on_mesh(*settings.on_mesh, measure, component, degree)
                      : predicted_order(problem, measure, component, degree, level, is_uniform))
                column.predicted_order[degree] = *order;
            const bool has_own_filter = measure.rfind("filtered", 0) == 0 &&
                                        !settings.conventions.rbegin()->second.filter.is_default();
            if (settings.steps.size() > 1 || has_own_filter)
              column.predicted_order.clear();
            columns.push_back(column);
          }

      for (const Quantity &quantity : settings.quantities.list)
      {
        ReportColumn &column = columns.emplace_back(
          ReportColumn{"", quantity.name, quantity.text, {}, "", "", !quantity.depends_on_mesh});
        for (const auto &[degree, level] : settings.level_of_degree)
          if (const auto order = quantity.is_flux_error
                                   ? predicted_order_of_flux(problem, degree, level)
                                   : std::nullopt)
            column.predicted_order[degree] = *order;
      }
      return columns;
    }

    /** The parameters with the choices that were made for the boundaries and the flux. */
    Parameters effective_parameters(const Parameters &given, const Settings &settings)
    {
      const Problem &problem = settings.problem;
      Parameters parameters(given);
      const EntryReader entries(given);
      for (const Term &term : registered_terms())
        if (entries.has("Problem/Equation"))
          parameters.set("Problem/" + term.name, "", "auto");
      if (settings.measures.empty() && !entries.was_set("Output/Measures"))
        parameters.set("Output/Measures", "none", "auto");
      if (!settings.mesh_file.empty())
        parameters.set("Mesh/File", settings.mesh_file, "auto");
      if (problem.typed)
        return parameters;

      std::vector<std::string> fluxes;
      for (unsigned int d = 0; d < problem.dim; ++d)
        fluxes.emplace_back(problem.traces.flux[d].side == Side::left ? "left" : "right");
      parameters.set("Discretization/Flux", join(fluxes, ", "), "auto");
      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
        if (problem.traces.boundary[face].is("outflow") &&
            parameters.get(std::string("Boundary/") + face_names[face]).find('=') ==
              std::string::npos)
          parameters.set(std::string("Boundary/") + face_names[face], "outflow", "auto");
      return parameters;
    }

    std::string equation_text(const Problem &problem)
    {
      const bool is_line = problem.dim == 1;
      std::vector<std::string> left, right;
      if (!problem.is_steady)
        left.emplace_back("u_t");
      for (const Term &term : registered_terms())
        if (const std::string &text = is_line ? term.text.on_line : term.text.in_space;
            problem.has(term.name))
          (term.text.is_on_left ? left : right)
            .push_back(text.empty() ? "(" + term.name + ")" : text);
      right.emplace_back("f");
      const std::string gradient = is_line ? ", q = u_x" : ", q = grad u";
      return (left.empty() ? "0" : join(left, " + ")) + " = " + join(right, " + ") +
             (problem.has_diffusion() ? gradient : "");
    }

    /** Of u and its gradient q, across x. */
    std::string traces_text(const Problem &problem)
    {
      Notation notation;
      notation.field_names = {problem.unknowns[0], "q"};
      std::vector<std::string> traces;
      for (unsigned int field = 0; field < 2; ++field)
      {
        const Expression value = notation.jet(field);
        const Expression share = left_share(problem, static_cast<int>(field) - 1, 0);
        traces.push_back("hat(" + notation.text(value) + ") = " +
                         notation.text(share * notation.on_face("left", value) +
                                       (1 - share) * notation.on_face("right", value)));
      }
      return "q = " + problem.unknowns[0] + "_x; " + join(traces, "; ");
    }

    std::string scheme_text(const Parameters &parameters, const Settings &settings)
    {
      const Problem &problem = settings.problem;
      if (problem.typed)
        return problem.typed->scheme +
               (settings.method == "auto" ? "" : ", " + settings.method + " in time");
      const AlternatingFlux &flux = problem.traces.flux[0];
      std::vector<std::string> parts;
      if (problem.has_gradient())
        parts.push_back(
          "alternating fluxes with u from the " + parameters.get("Discretization/Flux") +
          (flux.weight.is_one() ? ""
                                : " and weight " + parameters.get("Discretization/Flux weight")));
      if (problem.traits.has_convection())
        parts.push_back(flux.upwind_weight.is_one()
                          ? "upwind convection"
                          : "upwind weight " + parameters.get("Discretization/Upwind weight"));
      if (problem.traits.has_flux())
        parts.push_back("the " + problem.traces.numerical_flux.name + " flux");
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

  Report empty_report(const Parameters &given, const Settings &settings)
  {
    const Parameters parameters = effective_parameters(given, settings);
    Report report{parameters.title,
                  {},
                  settings.notes,
                  columns_of(settings),
                  "# All parameters of this run of SuperLDG " SUPERLDG_VERSION ".\n" +
                    parameters.text(false),
                  {},
                  scheme_text(parameters, settings)};
    const Problem &problem = settings.problem;
    const bool is_typed = EntryReader(given).has("Problem/Equation");
    report.problem = {
      {"Equation", is_typed ? parameters.get("Problem/Equation") : equation_text(problem)},
      {"Scheme", report.scheme}};
    if (problem.typed)
      report.problem.insert(report.problem.end(), problem.typed->statement.begin(),
                            problem.typed->statement.end());
    else if (is_typed && problem.has_diffusion())
      report.problem.emplace_back("Traces", traces_text(problem));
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
      const bool is_of_box = name == "Left" || name == "Right" || name == "Break points";
      const bool is_traced_side = entry.path.rfind("Boundary", 0) == 0 &&
                                  always_shown.count(name) != 0 &&
                                  !parameters.get(entry.path + " traces").empty();
      if (value.empty() || name == "Equation" || is_traced_side || (is_of_box && settings.on_mesh))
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
