#include <superldg/base/features.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/postprocess/analysis.h>
#include <superldg/postprocess/measures/measure.h>
#include <superldg/postprocess/measures/orders.h>
#include <superldg/program/input/read_problem.h>
#include <superldg/program/input/settings.h>
#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/ldg/initial_data.h>
#include <superldg/time/integrator.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /** With Output/Accuracy, a list is only a hint, and may be missing. */
    std::vector<unsigned int> numbers_or(const EntryReader &entries, const std::string &path,
                                         const unsigned int least, const unsigned int greatest,
                                         const unsigned int fallback)
    {
      return entries.has("Output/Accuracy") && !entries.has(path)
               ? std::vector{fallback}
               : entries.whole_numbers(path, least, greatest);
    }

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
      digits = fewest_digits([wanted](const unsigned int working) { return working >= wanted; });
    }
    threads = entries.is("Threads", "auto") ? 0 : whole_number("Threads", 4096);

    if (entries.has("Mesh/File") || entries.has("Mesh/Generator"))
    {
      read_for_general_mesh(parameters);
      return;
    }
    for (const char *path : {"Boundary/By id", "Mesh/Refinements"})
      if (!entries.has_default(path))
        entries.fail(path, "it needs Mesh/File or Mesh/Generator.");
    read_mesh(entries);
    unsigned int n_segments = 1;
    for (unsigned int d = 0; d < mesh.dim; ++d)
      n_segments = std::lcm<unsigned int>(n_segments, mesh.break_points[d].size() - 1);
    const std::vector<unsigned int> cells =
      numbers_or(entries, "Mesh/Cells", 1, max_cells, n_segments);
    const std::vector<unsigned int> degrees =
      numbers_or(entries, "Discretization/Degrees", 0, max_degree, 2);
    Domain domain = read_domain(entries, cells[0], degrees[0]);
    problem = read_problem(entries, mesh.dim, domain, warnings);
    if (problem.is_steady)
      domain.final_time = domain.initial_time;

    foresee_shock(problem, {domain.box(), problem.periodic()});
    const Domain checked = well_before_shock(problem, domain);
    survey(problem, checked, degrees.back() + 1);
    const Remarks remarks = check_problem(problem, checked);
    warnings.insert(warnings.end(), remarks.warnings.begin(), remarks.warnings.end());
    notes = remarks.notes;

    read_runs(entries, degrees, cells);
    check_penalty(entries);
    read_output(entries, domain);
    read_time(entries, domain);
    if (problem.typed && !problem.is_steady)
      for (const unsigned int degree : accuracy > 0 ? std::vector<unsigned int>() : degrees)
        if (const std::string finding =
              instability_of(problem, checked.box(), degree, cells.back());
            !finding.empty())
          warnings.push_back(finding);
    if (accuracy > 0)
    {
      notes = remarks.notes;
      return;
    }
    if (const std::string limits = limits_of_theory(problem); !limits.empty() && !measures.empty())
      notes.push_back(limits);
    if (needs_references())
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
          penalty.state[v] = {Variable::with_number(penalty.state_variables()[v]).index ==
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

  bool Settings::needs_references() const
  {
    return problem.exact_solution.empty() && (!measures.empty() || quantities.uses_exact_solution);
  }

  bool Settings::seeks_superconvergence() const
  {
    return quantities.uses_exact_solution ||
           std::any_of(measures.begin(), measures.end(), [](const std::string &name) {
             return name != "l1" && name != "l2" && name != "max";
           });
  }

  bool Settings::filters() const
  {
    return std::any_of(measures.begin(), measures.end(), [](const std::string &name) {
      return name.rfind("filtered", 0) == 0 && measure_registry().find(name)->needs_whole_mesh;
    });
  }

  bool Settings::suits_multigrid() const
  {
    return problem.is_classical() && problem.has_constant_jacobian && !problem.is_steady;
  }

  SolverKind Settings::expected_solver(const unsigned int n_processes) const
  {
    const bool is_kronecker_sum =
      problem.dim > 1 && problem.n_unknowns() == 1 && are_separable(problem.equation.terms(), 1);
    return choose_solver(
      {problem.dim, problem.has_total_degree, is_kronecker_sum, solver == "amg", n_processes});
  }

  bool Settings::distributes_meshes() const
  {
    if (on_mesh)
      return can_distribute_meshes();
    return can_distribute_meshes() && problem.dim > 1 && suits_multigrid() &&
           quantities.list.empty() && accuracy == 0 &&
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
    const std::string path = "Discretization/Initial data", obstacle = why_no_corrections(problem);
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
        if (const std::string why = why_no_projection(problem, degree, n_cells);
            !why.empty() &&
            ((has("corrected") && !builds_start_on_l2(problem)) || has("gauss-radau")))
          entries.fail(path, why + ", not for k = " + std::to_string(degree) +
                               " and N = " + std::to_string(n_cells) + ". Use l2 or auto.");

    const std::string best = obstacle.empty() ? "corrected" : "gauss-radau";
    if (!obstacle.empty() && has("auto") && !builds_start_on_l2(problem) &&
        !problem.has_total_degree)
      notes.push_back("At best, the initial data are the Gauss-Radau projection (gauss-radau), "
                      "because the correction functions are not defined: " +
                      obstacle + ".");
    if (has(best))
      std::replace(starts.begin(), starts.end(), std::string("auto"), best);
    starts = each_once(starts);
    if (obstacle.empty() && !(problem.typed && problem.typed->has_given_traces) &&
        (starts.size() > 1 || (starts[0] != "auto" && starts[0] != best)))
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
    if (!correction_weights.empty() && corrections_of(problem) == Corrections::quasi_projection)
      entries.fail("Discretization/Correction weights",
                   "here the start is corrected by solves, which have no terms to weigh.");
  }

} // namespace SuperLDG::internal
