#include <superldg/base/features.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/input/read_problem.h>
#include <superldg/input/settings.h>
#include <superldg/measures/measure.h>
#include <superldg/measures/theory.h>
#include <superldg/projection/initial_data.h>
#include <superldg/time/integrator.h>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::size_t max_rows = 100'000;

    /** The variables of Time/Step, in the order of an Expression's. */
    constexpr std::array<const char *, 4> step_variables = {{"h_min", "h_max", "N", "k"}};

    std::vector<std::string> each_once(const std::vector<std::string> &list)
    {
      std::vector<std::string> result;
      for (const std::string &item : list)
        if (std::count(result.begin(), result.end(), item) == 0)
          result.push_back(item);
      return result;
    }

    std::vector<std::string> with(std::vector<std::string> names, const std::string &first)
    {
      names.insert(names.begin(), first);
      return names;
    }
  } // namespace

  Settings::Settings(const Parameters &parameters)
    : warnings(parameters.warnings)
  {
    const EntryReader entries(parameters);
    const auto whole_number = [&](const std::string &path, const unsigned int greatest) {
      return entries.whole_number(path, entries.expression(path, entries.constants), 1, greatest);
    };
    mesh.dim = whole_number("Dimension", 3);
    if (!entries.is("Digits", "auto"))
    {
      const auto wanted = whole_number("Digits", 100);
      digits = wanted <= 15 ? 15 : (wanted <= 30 ? 30 : 100);
    }
    threads = entries.is("Threads", "auto") ? 0 : whole_number("Threads", 4096);

    const std::vector<unsigned int> cells = entries.whole_numbers("Mesh/Cells", 1, max_cells),
                                    degrees = entries.whole_numbers("Discretization/Degrees", 0,
                                                                    max_degree);
    read_mesh(entries);
    const Domain domain = read_domain(entries, cells[0], degrees[0]);
    problem = read_problem(entries, mesh.dim, domain, warnings);

    // An explicit smooth solution has no shock, and an implicit one holds only until it forms.
    Domain checked = domain;
    const auto is_explicit = [](const Expression &u) {
      return u.is_smooth() &&
             std::none_of(u.nodes().begin(), u.nodes().end(),
                          [](const Node &node) { return node.operation == Operation::root; });
    };
    if (problem.exact_solution.empty() || !is_explicit(problem.exact_solution[0]))
      shock = first_shock(problem, domain);
    if (shock)
      checked.final_time = domain.initial_time +
                           (exact_number((*shock)[time_variable]) - domain.initial_time) * 9 / 10;
    survey(problem, checked, degrees.back() + 1);
    const Remarks remarks = check_problem(problem, checked);
    warnings.insert(warnings.end(), remarks.warnings.begin(), remarks.warnings.end());
    notes = remarks.notes;

    read_runs(entries, degrees, cells);
    check_penalty(entries);
    read_output(entries, domain);
    read_time(entries, domain);

    if (const std::string limits = limits_of_theory(problem); !limits.empty())
      notes.push_back(limits);
    if (problem.exact_solution.empty())
      notes.emplace_back(
        "There is no exact solution: errors are measured against a computed reference solution of "
        "higher degree on the same mesh, raised until the printed digits no longer change.");
  }

  Domain Settings::read_domain(const EntryReader &entries, const unsigned int n_cells,
                               const unsigned int degree) const
  {
    Domain domain{mesh.break_points_for(n_cells, degree),
                  with_whole_value(entries.expression("Problem/Initial time", entries.constants)),
                  entries.expression("Problem/Final time", entries.constants)};
    const double start = entries.number("Problem/Initial time", domain.initial_time);
    if (entries.flag("Problem/Steady"))
      domain.final_time = domain.initial_time;
    if (entries.number("Problem/Final time", domain.final_time) < start)
      entries.fail("Problem/Final time", start == 0
                                           ? "it must not be negative."
                                           : "it must not lie before Problem/Initial time.");
    for (unsigned int d = 0; d < mesh.dim; ++d)
    {
      const std::vector<Expression> &points = domain.break_points[d];
      if (!(entries.number(points[0].name(), points.back() - points.front()) > 0))
        entries.fail(points[0].name(), "the points must increase.");
    }
    return domain;
  }

  void Settings::check_penalty(const EntryReader &entries) const
  {
    Evaluator<double> penalty(problem.traces.flux[0].penalty);
    for (std::size_t run = 0; run < runs.size() && !problem.traces.flux[0].penalty.is_zero(); ++run)
    {
      const auto [least, greatest] =
        width_range(mesh.axes<DoubleDouble>(runs[run].cells, runs[run].degree));
      for (const double h : {least.hi, greatest.hi})
      {
        for (std::size_t v = 0; v < penalty.state.size(); ++v)
          penalty.state[v] = {StateVariable::with_number(penalty.state_variables()[v]).index ==
                                  degree_of_space
                                ? runs[run].degree
                                : h};
        if (const double value = penalty({}); !(value >= 0 && value < HUGE_VAL))
          entries.fail("Discretization/Penalty", "it is " + general(value) +
                                                   " for h = " + general(h) +
                                                   ". A negative one makes the scheme unstable.");
      }
    }
  }

  bool Settings::filters() const
  {
    return std::any_of(measures.begin(), measures.end(), [](const std::string &name) {
      return name.rfind("filtered", 0) == 0 && measure_registry().find(name)->needs_whole_mesh;
    });
  }

  bool Settings::distributes_meshes() const
  {
    return can_distribute_meshes() && problem.dim > 1 && problem.is_classical() &&
           problem.is_fixed && !problem.is_steady &&
           std::none_of(measures.begin(), measures.end(), [](const std::string &name) {
             return measure_registry().find(name)->needs_whole_mesh;
           });
  }

  void Settings::read_mesh(const EntryReader &entries)
  {
    const Symbols symbols = mesh_symbols(entries.constants);
    for (unsigned int d = 0; d < mesh.dim; ++d)
    {
      const std::string suffix = d == 0 ? "" : std::string(" ") + "xyz"[d];
      const std::string path = entries.text("Mesh/Break points" + suffix).empty()
                                 ? "Mesh/Break points"
                                 : "Mesh/Break points" + suffix;
      const std::vector<Expression> &points = mesh.break_points[d] =
        entries.expressions(path, symbols);
      if (points.size() < 2)
        entries.fail(path, "give at least the two ends of the domain.");
      if (!points.front().is_constant() || !points.back().is_constant())
        entries.fail(path, "the ends of the domain must not depend on N or k.");
      mesh.mapping[d] = entries.optional_expression(
        "Mesh/Mapping" + suffix, mesh_symbols(entries.constants, static_cast<int>(d)));
    }
    mesh.perturbation = entries.expression("Mesh/Perturbation", symbols);
    mesh.seed = entries.whole_number(
      "Mesh/Seed", entries.expression("Mesh/Seed", entries.constants), 0, std::uint64_t(1) << 53);
  }

  std::vector<std::string> Settings::read_starts(const EntryReader &entries,
                                                 const std::vector<unsigned int> &degrees,
                                                 const std::vector<unsigned int> &cells)
  {
    const std::string path = "Discretization/Initial data", obstacle = problem.why_no_corrections();
    std::vector<std::string> starts =
      entries.choices(path, with(initial_data_registry().names(), "auto"));
    const auto has = [&](const std::string &name) {
      return std::count(starts.begin(), starts.end(), name) != 0;
    };
    if (problem.is_steady)
    {
      if (starts != std::vector<std::string>{"auto"})
        warnings.push_back(path + " is ignored, since the problem is steady.");
      return {"steady"};
    }
    if (!obstacle.empty() && has("corrected"))
      entries.fail(path, "the correction functions of 'corrected' are not defined here: " +
                           obstacle + ". Use gauss-radau or auto.");
    for (const unsigned int degree : degrees)
      for (const unsigned int n_cells : cells)
        if (const std::string why = problem.why_no_projection(degree, n_cells);
            !why.empty() && (has("corrected") || has("gauss-radau")))
          entries.fail(path, why + ", not for k = " + std::to_string(degree) +
                               " and N = " + std::to_string(n_cells) + ". Use l2 or auto.");

    const std::string best = obstacle.empty() ? "corrected" : "gauss-radau";
    if (!obstacle.empty() && has("auto"))
      notes.push_back("At best, the initial data are the Gauss-Radau projection (gauss-radau), "
                      "because the correction functions are not defined: " +
                      obstacle + ".");
    if (has(best))
      std::replace(starts.begin(), starts.end(), std::string("auto"), best);
    starts = each_once(starts);
    if (obstacle.empty() && (starts.size() > 1 || (starts[0] != "auto" && starts[0] != best)))
      notes.emplace_back("The orders of the theory are those of the corrected initial data.");
    return starts;
  }

  void Settings::read_runs(const EntryReader &entries, const std::vector<unsigned int> &degrees,
                           const std::vector<unsigned int> &cells)
  {
    for (const std::string &start : read_starts(entries, degrees, cells))
      for (const unsigned int degree : degrees)
        for (const unsigned int n_cells : cells)
          runs.push_back({start, degree, n_cells});

    const std::string level_path = "Discretization/Correction level";
    for (const unsigned int degree : degrees)
    {
      Symbols symbols = entries.constants;
      symbols["k"] = degree;
      const auto level =
        entries.whole_number(level_path, entries.expression(level_path, symbols), 0, max_degree);
      if (level > degree)
        entries.fail(level_path, std::to_string(level) + " is above the degree " +
                                   std::to_string(degree) + ". For several degrees write min(" +
                                   std::to_string(level) + ", k).");
      level_of_degree[degree] = level;
    }
    correction_weights =
      entries.expressions("Discretization/Correction weights", entries.constants);
    for (const Expression &weight : correction_weights)
      entries.number(weight.name(), weight);
    if (!correction_weights.empty() && problem.corrections() == Corrections::quasi_projection)
      entries.fail("Discretization/Correction weights",
                   "here the start is corrected by solves, which have no terms to weigh.");
  }

  void Settings::read_time(const EntryReader &entries, const Domain &domain)
  {
    method = entries.choice("Time/Method", integrator_names());
    if (problem.is_steady && std::exchange(method, "auto") != "auto")
      warnings.emplace_back("Time/Method is ignored, since the problem is steady.");
    Symbols symbols = entries.constants;
    symbols.emplace("T", domain.final_time);
    symbols.emplace("h", Expression::variable(1));
    for (unsigned int v = 0; v < step_variables.size(); ++v)
      symbols.emplace(step_variables[v], Expression::variable(v));
    if (!entries.is("Time/Step", "auto"))
      step = entries.optional_expression("Time/Step", symbols);
    if (step && method == "auto")
    {
      warnings.emplace_back("Time/Step is ignored, since Time/Method is auto.");
      step.reset();
    }
    if (method != "auto")
      notes.push_back("The errors include the time error of " + method + ".");

    tolerance =
      entries.number("Time/Tolerance", entries.expression("Time/Tolerance", entries.constants));
    if (tolerance < 0 || tolerance > 1e-3)
      entries.fail("Time/Tolerance", "it must lie between 0 and 1e-3.");
    solver = entries.choice("Time/Solver", {"auto", "direct", "amg"});
    if (solver == "direct" && problem.dim > 1 &&
        !(problem.has_constant_coefficients() && problem.n_unknowns() == 1))
      entries.fail("Time/Solver",
                   "in 2D and 3D the direct solver needs one unknown and constant coefficients.");
    if (solver == "amg" && !has_trilinos())
      entries.fail("Time/Solver",
                   "amg needs Trilinos, and this SuperLDG was built without it. Use auto.");
    if (solver == "amg" && problem.dim == 1)
      entries.fail("Time/Solver", "amg is for 2D and 3D.");
    if (solver == "amg" && !(problem.is_classical() && problem.is_fixed && !problem.is_steady))
      entries.fail("Time/Solver", "amg is for one unknown that evolves by linear terms that do not "
                                  "vary in time, with the default weights and no penalty.");
  }

  void Settings::read_output(const EntryReader &entries, const Domain &domain)
  {
    const Expression &final_time = domain.final_time;
    Symbols symbols = entries.constants;
    symbols.emplace("T", final_time);
    const auto [start, end] = std::pair(entries.number("Problem/Initial time", domain.initial_time),
                                        entries.number("Problem/Final time", final_time));
    std::map<double, Expression> by_value;
    for (const Expression &time : entries.expressions("Output/Times", symbols))
    {
      const double value = entries.number("Output/Times", time);
      if (problem.is_steady)
        entries.fail("Output/Times", "a steady problem has no times.");
      if (value < start || value > end)
        entries.fail("Output/Times", general(value) + " is not between " + general(start) +
                                       " and Problem/Final time = " + general(end) + ".");
      by_value.emplace(value, value == start ? domain.initial_time : time);
    }
    for (const auto &entry : by_value)
      times.push_back(entry.second);
    if (times.empty())
      times.push_back(final_time);
    if (runs.size() * times.size() > max_rows)
      entries.fail("Mesh/Cells", "the study has " + std::to_string(runs.size() * times.size()) +
                                   " rows; the limit is " + std::to_string(max_rows) + ".");

    directory = entries.text("Output/Directory");
    const std::vector<std::string> chosen =
      entries.choices("Output/Measures", with(measure_registry().names(), "all"));
    if (std::count(chosen.begin(), chosen.end(), "all") != 0)
      measures = default_measures();
    std::copy_if(chosen.begin(), chosen.end(), std::back_inserter(measures),
                 [](const std::string &name) { return name != "all"; });
    measures = each_once(measures);
    for (const RunKey &run : runs)
      for (const char *name :
           {"projection", "interpolant", "radau", "dx_radau", "estimate", "effectivity"})
        if (std::count(chosen.begin(), chosen.end(), name) != 0 &&
            !problem.why_no_projection(run.degree, run.cells).empty())
          entries.fail("Output/Measures", std::string(name) + " needs a projection, but " +
                                            problem.why_no_projection(run.degree, run.cells) + ".");
    conventions = {static_cast<unsigned int>(entries.whole_number(
                     "Output/Sample points",
                     entries.expression("Output/Sample points", entries.constants), 0, 100)),
                   entries.flag("Output/Normalize")};
    if (conventions.sample_points > 0)
      notes.push_back("The norms are taken at " + std::to_string(conventions.sample_points) +
                      " Gauss point(s) in each direction of a cell.");
    if (conventions.normalize)
      notes.emplace_back(
        "The L1 norms are divided by the size of the domain, and the L2 norms by its root.");
    field_format = entries.choice("Output/Fields", {"none", "vtu", "gnuplot"});
    write_coefficients = entries.flag("Output/Coefficients");
  }

  template <typename Number>
  std::optional<Number> Settings::step_for(const RunKey &key, const Axes<Number> &axes) const
  {
    if (!step)
      return std::nullopt;
    const auto [least, greatest] = width_range(axes);
    const Number value = Evaluator<Number>(step->substitute({{2, key.cells}, {3, key.degree}}))(
      {{least, greatest, 0, 0}});
    if (!is_finite(value) || !(value > 0))
      throw InputError("Time/Step must be positive, but is " + general(to_double(value)) + ".");
    return value;
  }

#define INSTANTIATE(Number)                                                                        \
  template std::optional<Number> Settings::step_for(const RunKey &, const Axes<Number> &) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
