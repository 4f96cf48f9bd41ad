#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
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
    const Domain domain{mesh.break_points_for(cells[0], degrees[0]),
                        entries.expression("Problem/Final time", entries.constants)};
    if (entries.number("Problem/Final time", domain.final_time) < 0)
      entries.fail("Problem/Final time", "it must not be negative.");
    for (unsigned int d = 0; d < mesh.dim; ++d)
    {
      const std::vector<Expression> &points = domain.break_points[d];
      if (!(entries.number(points[0].name(), points.back() - points.front()) > 0))
        entries.fail(points[0].name(), "the points must increase.");
    }

    problem = read_problem(entries, mesh.dim, domain, warnings);
    survey(problem, domain, degrees.back() + 1);
    for (const std::string &warning : check_problem(problem, domain))
      warnings.push_back(warning);
    read_runs(entries, degrees, cells);
    read_time(entries, domain.final_time);
    read_output(entries, domain.final_time);

    if (const std::string limits = limits_of_theory(problem); !limits.empty())
      notes.push_back(limits);
    if (!problem.exact_solution)
      notes.emplace_back(
        "There is no exact solution: errors are measured against a computed reference solution of "
        "higher degree on the same mesh, raised until the printed digits no longer change.");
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
    if (!obstacle.empty() && has("corrected"))
      entries.fail(path, "the correction functions of 'corrected' are not defined here: " +
                           obstacle + ". Use gauss-radau or auto.");

    const auto growth_on = [&](const unsigned int n_cells) -> std::string {
      if (!obstacle.empty() || n_cells > 100'000)
        return "";
      const double width = width_range(mesh.axes<DoubleDouble>(n_cells, degrees.back())).second.hi;
      return why_corrections_grow(problem, width, degrees.back());
    };
    const std::string against = obstacle.empty()
                                  ? growth_on(cells.back())
                                  : "the correction functions are not defined: " + obstacle;
    if (!against.empty() && has("auto"))
      notes.push_back("The initial data are the Gauss-Radau projection (gauss-radau), because " +
                      against + ".");
    std::replace(starts.begin(), starts.end(), std::string("auto"),
                 std::string(against.empty() ? "corrected" : "gauss-radau"));

    starts = each_once(starts);
    if (const std::string growth = growth_on(cells.front()); !growth.empty() && has("corrected"))
      notes.push_back("On coarse meshes 'Initial data = gauss-radau' is more accurate, because " +
                      growth + ".");
    if (obstacle.empty() && starts != std::vector<std::string>{"corrected"})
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
  }

  void Settings::read_time(const EntryReader &entries, const Expression &final_time)
  {
    method = entries.choice("Time/Method", integrator_names());
    Symbols symbols = entries.constants;
    symbols.emplace("T", final_time);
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
    if (solver == "direct" && problem.dim > 1 && !problem.has_constant_coefficients())
      entries.fail("Time/Solver", "in 2D and 3D the direct solver needs constant coefficients.");
    if (solver == "amg" && problem.dim == 1)
      entries.fail("Time/Solver", "amg is for 2D and 3D.");
  }

  void Settings::read_output(const EntryReader &entries, const Expression &final_time)
  {
    Symbols symbols = entries.constants;
    symbols.emplace("T", final_time);
    const double end = entries.number("Problem/Final time", final_time);
    std::map<double, Expression> by_value;
    for (const Expression &time : entries.expressions("Output/Times", symbols))
    {
      const double value = entries.number("Output/Times", time);
      if (value < 0 || value > end)
        entries.fail("Output/Times",
                     general(value) + " is not between 0 and Problem/Final time = " + general(end) +
                       ".");
      by_value.emplace(value, time);
    }
    for (const auto &entry : by_value)
      times.push_back(entry.second);
    if (times.empty())
      times.push_back(final_time);
    if (runs.size() * times.size() > max_rows)
      entries.fail("Mesh/Cells", "the study has " + std::to_string(runs.size() * times.size()) +
                                   " rows; the limit is " + std::to_string(max_rows) + ".");

    directory = entries.text("Output/Directory");
    measures =
      each_once(entries.choices("Output/Measures", with(measure_registry().names(), "all")));
    if (std::count(measures.begin(), measures.end(), "all") != 0)
      measures = measure_registry().names();
    field_format = entries.choice("Output/Fields", {"none", "vtu", "gnuplot"});
    const std::string flag = entries.choice("Output/Coefficients", {"true", "false", "yes", "no"});
    write_coefficients = flag == "true" || flag == "yes";
  }

  template <typename Number>
  std::optional<Number> Settings::step_for(const RunKey &key, const Axes<Number> &axes) const
  {
    if (!step)
      return std::nullopt;
    const auto [least, greatest] = width_range(axes);
    const Number value =
      Evaluator<Number>(*step)({{least, greatest, Number(key.cells), Number(key.degree)}});
    if (!is_finite(value) || !(value > 0))
      throw InputError("Time/Step must be positive, but is " + general(to_double(value)) + ".");
    return value;
  }

#define INSTANTIATE(Number)                                                                        \
  template std::optional<Number> Settings::step_for(const RunKey &, const Axes<Number> &) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
