// The entries of a study on a box.
#include <superldg/base/features.h>
#include <superldg/base/text.h>
#include <superldg/form/problem/far_field.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/postprocess/analysis.h>
#include <superldg/postprocess/leading_error.h>
#include <superldg/postprocess/measures/orders.h>
#include <superldg/program/back_ends/box_back_end.h>
#include <superldg/program/input/read_statement.h>
#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/ldg/initial_data.h>
#include <superldg/schemes/lowering.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {

    /** In the unit interval. */
    std::vector<double> superconvergent_points(const EntryReader &entries, const Problem &problem,
                                               const unsigned int degree)
    {
      if (!problem.has_constant_jacobian || !problem.has_constant_coefficients())
        entries.fail(
          "Output/Quantities",
          "the rule 'superconvergent' needs a linear equation with constant coefficients.");
      std::vector<double> points =
        leading_error_of(problem, degree).value_or(LeadingError()).points;
      if (points.empty())
        entries.fail("Output/Quantities", "the scheme has no superconvergent points for k = " +
                                            std::to_string(degree) + ". See --analyze.");
      for (double &point : points)
        point = (point + 1) / 2;
      return points;
    }
  } // namespace

  Capabilities BoxBackEnd::supported()
  {
    std::vector<std::string> measures = measure_registry().names();
    measures.push_back(flux_measure);
    return {"boxes",
            "Mesh/File or Mesh/Generator",
            {{"Boundary/By id", ""}, {"Mesh/Refinements", ""}},
            measures,
            default_measures(),
            Precision<Float100>::digits,
            Precision<Float100>::epsilon};
  }

  BoxBackEnd::BoxBackEnd(const EntryReader &entries)
    : BackEnd(supported())
  {
    mesh.dim = read_dimension(entries);
    const BreakPoints points = read_mesh(entries);
    unsigned int n_segments = 1;
    for (unsigned int d = 0; d < mesh.dim; ++d)
      n_segments = std::lcm<unsigned int>(n_segments, mesh.break_points[d].size() - 1);
    cells = entries.whole_numbers("Mesh/Cells", 1, max_cells, n_segments);
    degrees = entries.whole_numbers("Discretization/Degrees", 0, max_degree, 2);

    const Domain domain = read_domain_with(points, entries);
    lowered = read_problem(entries, domain, false);
    read_corrections(entries);
    read_quantities(entries);
    if (lowered.is_steady && !quantities.wanted_modes.empty())
      lowered.evolving = std::make_shared<const Problem>(read_problem(entries, domain, true));
  }

  Domain BoxBackEnd::read_domain_with(const BreakPoints &points, const EntryReader &entries)
  {
    std::array<double, 2> windows = {{1, 1}};
    std::array<std::optional<double>, 2> far_ends;
    if (points.is_infinite[0] || points.is_infinite[1])
    {
      Domain provisional = read_domain(entries, mesh.break_points);
      for (unsigned int end = 0; end < 2; ++end)
        if (points.is_infinite[end])
          provisional.far_ends[end] = normal_of(end) * HUGE_VAL;
      Statement statement = read_equation(entries, mesh.dim, provisional);
      read_data(entries, statement);
      for (unsigned int end = 0; end < 2; ++end)
        if (const std::vector<Expression> &own = mesh.break_points[0]; points.is_infinite[end])
        {
          const auto anchor = constant_value<double>(end == 0 ? own[1] : own.end()[-2]);
          const FarField field = far_field_of(statement, anchor, side_of(end));
          windows[end] = field.window;
          far_ends[end] = anchor + normal_of(end) * field.reach;
        }
    }
    const auto [initial, present] = points.with_windows(windows);
    mesh.break_points[0] = initial;
    Domain domain = read_domain(entries, mesh.break_points_for(cells[0], degrees[0]));
    domain.far_ends = far_ends;
    if (any_of(present, [](const Expression &point) { return point.depends_on(time_variable); }))
      domain.frame.emplace(initial, present);
    return domain;
  }

  Problem BoxBackEnd::read_problem(const EntryReader &entries, const Domain &domain,
                                   const bool keeps_rates) const
  {
    Statement statement = read_equation(entries, mesh.dim, domain);
    read_data(entries, statement);
    if (keeps_rates)
      keep_rates(statement);
    read_scheme(entries, statement);
    read_sides(entries, statement);
    read_flux_sides(entries, statement);
    return make_problem(statement, degrees.back() + 1);
  }

  BreakPoints BoxBackEnd::read_mesh(const EntryReader &entries)
  {
    const Symbols symbols = mesh_symbols(entries.constants);
    std::vector<BreakPoints> typed;
    for (unsigned int d = 0; d < mesh.dim; ++d)
    {
      const std::string suffix = d == 0 ? "" : std::string(" ") + "xyz"[d];
      const std::string path = entries.text("Mesh/Break points" + suffix).empty()
                                 ? "Mesh/Break points"
                                 : "Mesh/Break points" + suffix;
      const std::vector<Expression> &points = mesh.break_points[d] =
        typed.emplace_back(read_break_points(entries, path, symbols, mesh.dim))
          .with_windows({{1, 1}})[0];
      if (!points.front().is_constant() || !points.back().is_constant())
        entries.fail(path, "the ends of the domain must not depend on N or k.");
      mesh.mapping[d] = entries.optional_expression(
        "Mesh/Mapping" + suffix, mesh_symbols(entries.constants, static_cast<int>(d)));
    }
    mesh.perturbation = entries.expression("Mesh/Perturbation", symbols);
    mesh.seed = entries.whole_number(
      "Mesh/Seed", entries.expression("Mesh/Seed", entries.constants), 0, std::uint64_t(1) << 53);
    return typed[0];
  }

  void BoxBackEnd::read_corrections(const EntryReader &entries)
  {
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
    if (!correction_weights.empty() && corrections_of(lowered) == Corrections::quasi_projection)
      entries.fail("Discretization/Correction weights",
                   "here the start is corrected by solves, which have no terms to weigh.");

    const std::string solves_path = "Discretization/Correction solves";
    // By its name, the corrected start is the interpolant u_I wherever that suits the ends.
    const bool wants_interpolant =
      !correction_weights.empty() ||
      (has_interpolants(lowered) && has_natural_boundaries(lowered) &&
       contains(entries.items("Discretization/Initial data"), "corrected"));
    for (const auto &[degree, level] : level_of_degree)
    {
      Symbols symbols = entries.constants;
      symbols["k"] = degree;
      unsigned int &count = solves_of_degree[degree];
      if (entries.is(solves_path, "auto"))
        count = wants_interpolant ? 0 : needed_solves(lowered, level);
      else
        count = entries.whole_number(solves_path, entries.expression(solves_path, symbols), 0,
                                     2 * max_degree + 1);
      if (count > 0 && !correction_weights.empty())
        entries.fail(solves_path, "solves have no terms for Correction weights to weigh.");
      if (count > 0 && !lowered.knows_initial_rates())
        entries.fail(solves_path, "here solves need the rates of Problem/Exact solution.");
    }
  }

  void BoxBackEnd::read_quantities(const EntryReader &entries)
  {
    const std::string path = "Output/Quantities";
    const std::vector<std::string> measures = read_measure_names(entries, capabilities);
    const bool has_flux =
      contains(measures, flux_measure) && measure_registry().find(flux_measure) == nullptr;
    if (has_flux && (lowered.dim > 1 || !has_whole_flux(lowered)))
      entries.fail("Output/Measures",
                   flux_measure + " is for the default scheme in 1D, with first derivatives in t. "
                                  "Write yours in Output/Quantities.");
    if (entries.has(path) || has_flux)
      quantities = Quantities(lowered);
    if (has_flux)
      quantities.add_flux_errors(lowered);
    if (entries.has(path))
      quantities.read(entries.text(path), entries.constants, entries.prefix(path), lowered);
    for (const unsigned int degree : degrees)
      if (quantities.uses_superconvergent_points)
        quantities.superconvergent_points[degree] =
          superconvergent_points(entries, lowered, degree);
  }

  std::vector<std::string> BoxBackEnd::read_starts(const EntryReader &entries,
                                                   Settings &settings) const
  {
    const std::string path = "Discretization/Initial data", obstacle = why_no_corrections(lowered);
    std::vector<std::string> names = initial_data_registry().names();
    names.insert(names.begin(), "auto");
    std::vector<std::string> starts = entries.choices(path, names);
    if (lowered.is_steady)
    {
      if (starts != std::vector<std::string>{"auto"})
        settings.warnings.push_back(path + " is ignored, since the problem is steady.");
      return {"steady"};
    }
    if (!obstacle.empty() && contains(starts, "corrected"))
      entries.fail(path, "the correction functions of 'corrected' are not defined here: " +
                           obstacle + ". Use gauss-radau or auto.");
    for (const unsigned int degree : degrees)
      for (const unsigned int n_cells : cells)
        if (const std::string why = why_no_projection(lowered, degree, n_cells);
            !why.empty() && ((contains(starts, "corrected") && !builds_start_on_l2(lowered)) ||
                             contains(starts, "gauss-radau")))
          entries.fail(path, why + ", not for k = " + std::to_string(degree) +
                               " and N = " + std::to_string(n_cells) + ". Use l2 or auto.");

    const std::string best = obstacle.empty() ? "corrected" : "gauss-radau";
    if (!obstacle.empty() && contains(starts, "auto") && !builds_start_on_l2(lowered) &&
        !lowered.has_total_degree)
      settings.notes.push_back(
        "At best, the initial data are the Gauss-Radau projection (gauss-radau), "
        "because the correction functions are not defined: " +
        obstacle + ".");
    const bool has_best = contains(starts, best);
    for (const std::string &start : std::exchange(starts, {}))
      if (const std::string &name = start == "auto" && has_best ? best : start;
          !contains(starts, name))
        starts.push_back(name);
    if (obstacle.empty() && lowered.scheme.least_degree &&
        (starts.size() > 1 || (starts[0] != "auto" && starts[0] != best)))
      settings.notes.emplace_back(
        "The orders of the theory are those of the corrected initial data.");
    return starts;
  }

  /** Each run once for each step, from the longest to the shortest. */
  void BoxBackEnd::list_steps(const EntryReader &entries, Settings &settings) const
  {
    if (cells.size() > 1)
      entries.fail(
        "Time/Step",
        "a list of steps makes a table in time, on one mesh. Give one number of Mesh/Cells.");
    for (RunKey key : std::exchange(settings.runs, {}))
    {
      const auto widths = width_range(mesh.axes<DoubleDouble>(key.cells, key.degree));
      std::map<double, RunKey, std::greater<>> by_length;
      for (; key.step < settings.steps.size(); ++key.step)
        by_length.emplace(settings.integrator_for(key, widths, {}).step->hi, key);
      for (const auto &entry : by_length)
        settings.runs.push_back(entry.second);
    }
    settings.notes.push_back("The orders are those in the step, on " + std::to_string(cells[0]) +
                             " cells. The error in space limits them.");
  }

  void BoxBackEnd::check_penalty(const EntryReader &entries, const RunKey &key) const
  {
    const Expression &penalty = lowered.flux(0).penalty;
    if (penalty.is_zero())
      return;
    const auto [least, greatest] = width_range(mesh.axes<DoubleDouble>(key.cells, key.degree));
    for (const double h : {least.hi, greatest.hi})
    {
      const Expression here =
        penalty.substitute({{number_of(variable_for(face_width)), exact_number(h)},
                            {number_of(variable_for(degree_of_space)), key.degree},
                            {number_of(variable_for(number_of_cells)), key.cells}});
      if (const double value = Evaluator<double>(here)({}); !(value >= 0 && value < HUGE_VAL))
        entries.fail("Discretization/Penalty", "it is " + general(value) +
                                                 " for h = " + general(h) +
                                                 ". A negative one makes the scheme unstable.");
    }
  }

  void BoxBackEnd::check_solver(const EntryReader &entries, const std::string &solver) const
  {
    if (solver == "direct" && lowered.dim > 1 &&
        !(lowered.has_constant_coefficients() && lowered.n_unknowns() == 1 &&
          !lowered.traits.has_other_terms))
      entries.fail("Time/Solver",
                   "in 2D and 3D the direct solver needs one unknown and constant coefficients.");
    if (solver == "amg" && !has_trilinos())
      entries.fail("Time/Solver",
                   "amg needs Trilinos, and this SuperLDG was built without it. Use auto.");
    if (solver == "amg" && lowered.dim == 1)
      entries.fail("Time/Solver", "amg is for 2D and 3D.");
    if (solver == "amg" && !suits_multigrid())
      entries.fail("Time/Solver", "amg is for one unknown that evolves by linear terms that do not "
                                  "vary in time, with the default weights and no penalty.");
  }

  /** Those of `Flux = auto`, and of the sides through which nothing enters. */
  void BoxBackEnd::record_choices(Parameters &effective) const
  {
    std::vector<std::string> sides;
    for (unsigned int d = 0; d < lowered.dim; ++d)
      sides.emplace_back(lowered.flux(d).side == Side::left ? "left" : "right");
    effective.set("Discretization/Flux", join(sides, ", "), "auto");
    for (unsigned int face = 0; face < 2 * lowered.dim; ++face)
      if (lowered.side(face).is("outflow"))
        effective.set(path_of_side(face), "outflow", "auto");
  }

  void BoxBackEnd::complete(const EntryReader &entries, Settings &settings) const
  {
    for (const std::string &start : read_starts(entries, settings))
      for (const unsigned int degree : degrees)
        for (const unsigned int n_cells : cells)
          settings.runs.push_back({start, degree, n_cells});
    const std::vector<std::string> named = read_measure_names(entries, capabilities);
    for (const RunKey &run : settings.runs)
    {
      check_penalty(entries, run);
      const std::string why = why_no_projection(lowered, run.degree, run.cells);
      for (const char *name :
           {"projection", "interpolant", "radau", "dx_radau", "estimate", "effectivity"})
        if (!why.empty() && contains(named, name) &&
            (lowered.scheme.is_alternating || lowered.has_total_degree ||
             std::string(name) != "projection"))
          entries.fail("Output/Measures",
                       std::string(name) + " needs a projection, but " + why + ".");
    }
    if (settings.steps.size() > 1)
      list_steps(entries, settings);
    check_solver(entries, settings.solver);
    if (lowered.scheme.is_alternating)
      record_choices(settings.effective);

    if (lowered.has_only_energy_estimate() && !lowered.is_steady && settings.accuracy == 0)
      for (const unsigned int degree : degrees)
        if (const std::string finding =
              instability_of(lowered, well_before_shock(lowered).box(), degree, cells.back());
            !finding.empty())
          settings.warnings.push_back(finding);
    if (const std::string limits = limits_of_theory(lowered);
        !limits.empty() && !settings.measures.empty())
      settings.notes.push_back(limits);
  }
} // namespace SuperLDG::internal
