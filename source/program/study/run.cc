#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/program/report/fields.h>
#include <superldg/program/study/events.h>
#include <superldg/program/study/references.h>
#include <superldg/program/study/run.h>
#include <superldg/program/study/samples.h>

#include <iomanip>

namespace SuperLDG::internal
{
  namespace
  {
    /** Writes the fields and coefficients of one run. */
    class RunFiles
    {
    public:
      RunFiles(const RunContext &context, const std::string &start)
        : context(context)
        , name(start + "-k" + std::to_string(context.key.degree) + "-N" +
               std::to_string(context.key.cells) +
               (context.settings.steps.size() > 1 ? "-step" + std::to_string(context.key.step + 1)
                                                  : ""))
      {}

      template <typename Number>
      void write(const Comparison<Number> &comparison, const std::size_t time_index)
      {
        if (!context.write_files)
          return;
        const Settings &settings = context.settings;
        const Communicator &communicator = context.communicator;
        std::ostringstream stem;
        stem << name << '-' << std::setw(4) << std::setfill('0') << time_index;
        if (settings.write_coefficients)
          communicator.collectively([&] {
            const std::string part =
              communicator.size() > 1 ? "." + std::to_string(communicator.rank()) : "";
            replace_file(settings.directory / ("coefficients-" + stem.str() + part + ".csv"),
                         coefficients_text(comparison));
          });
        if (settings.field_format == "none")
          return;
        const OutputFields fields = output_fields(comparison, settings.filters());
        series.resize(time_index);
        series.emplace_back(fields.time,
                            write_fields(fields, settings.field_format,
                                         settings.directory / ("solution-" + stem.str())));
        communicator.collectively([&] {
          if (settings.field_format == "vtu" && communicator.rank() == 0)
            write_time_series(series, settings.directory / ("solution-" + name + ".pvd"));
        });
      }

    private:
      const RunContext &context;
      std::string name;
      std::vector<std::pair<double, std::string>> series;
    };

  } // namespace

  template <typename Number>
  std::unique_ptr<BoxSolution<Number>> set_up_run(const RunContext &context)
  {
    const Settings &settings = context.settings;
    const RunKey &key = context.key;
    const Axes<Number> axes = settings.mesh.axes<Number>(key.cells, key.degree);

    typename BoxSolution<Number>::Choices choices{
      context.start ? context.start->name : key.initial_data,
      std::vector<Number>(settings.level_of_degree.at(key.degree), Number(1)),
      {},
      settings.solver == "amg",
      !context.start};
    for (std::size_t i = 0;
         i < std::min(choices.correction_weights.size(), settings.correction_weights.size()); ++i)
      choices.correction_weights[i] = constant_value<Number>(settings.correction_weights[i]);
    choices.integrator.method = settings.method;
    choices.integrator.own_method = settings.own_method;
    choices.integrator.cuts_last_step = settings.cuts_last_step;
    choices.integrator.step = settings.step_for(key, axes);
    choices.integrator.tolerance = std::max(settings.tolerance, context.tolerance);
    choices.integrator.progress =
      [progress = context.progress, start = constant_value<double>(settings.problem.initial_time),
       end = constant_value<double>(settings.times.back())](const double time) {
        progress((time - start) / (end - start));
      };
    for (const Expression &time : settings.times)
      choices.trial_times.push_back(constant_value<Number>(time));
    choices.least_trial_tolerance = settings.tolerance;
    Space<Number> space =
      Space<Number>::on_box(settings.problem.periodic(), axes, key.degree, context.communicator);
    space.has_total_degree = settings.problem.has_total_degree;
    auto solution = std::make_unique<BoxSolution<Number>>(space, settings.problem, choices);
    if (context.start)
      solution->start = *context.start;
    return solution;
  }

  template <typename Number>
  std::map<std::string, Error>
  evaluate_columns(const Settings &settings, const BoxSolution<Number> &solution,
                   Comparison<Number> comparison, const Uncertainty &uncertainty,
                   const std::vector<Estimate> &event_times, const unsigned int min_points)
  {
    comparison.conventions = settings.conventions.at(solution.space.grid->degree);
    std::map<std::string, Error> columns;
    if (!settings.measures.empty())
      columns = evaluate_measures(comparison, settings.measures, uncertainty, min_points);
    const Quantities &quantities = settings.quantities;
    if (quantities.list.empty())
      return columns;

    // What a reference adds to the solution's own uncertainty
    const Uncertainty own = solution.uncertainty();
    const double added_unresolved = uncertainty.unresolved - own.unresolved;
    const QuantityContext<Number> context{
      comparison.exact, uncertainty.round_off - own.round_off + added_unresolved, event_times};
    const std::vector<Estimate> estimates =
      evaluate_quantities(quantities, solution.fields(quantities.uses_rates), context);
    for (std::size_t i = 0; i < estimates.size(); ++i)
    {
      Estimate estimate = estimates[i];
      estimate.is_unresolved |= added_unresolved > own.round_off + own.drift;
      if (is_finite(estimate.value))
        columns[quantities.list[i].name] = estimate.as_column();
    }
    return columns;
  }

  namespace
  {
    /** In a run of their own, so that the search leaves the steps of the rows as they are. */
    template <typename Number>
    std::vector<Estimate> find_events(RunContext context, const StartChoice &start)
    {
      constexpr double accuracy = 1e-8;
      const Settings &settings = context.settings;
      if (settings.quantities.events.empty())
        return {};
      context.start = start;
      const auto solution = set_up_run<Number>(context);
      return find_all_events(
        event_finder_for(settings.quantities, *solution, accuracy, EventsOf::discrete_solution),
        settings);
    }

    template <typename Number>
    Row row_of(const RunContext &context, const BoxSolution<Number> &solution)
    {
      const Settings &settings = context.settings;
      const KrylovStatistics &krylov = solution.system.krylov;
      Row row{solution.start.name,
              context.key.degree,
              context.key.cells,
              to_double(solution.time),
              to_double(width_range(solution.space.axes).second),
              Precision<Number>::digits,
              solution.n_steps(),
              static_cast<double>(krylov.iterations) /
                std::max(1., static_cast<double>(krylov.solves)),
              {}};
      if (settings.steps.size() > 1)
        row.step = settings.cuts_last_step || row.time_steps == 0
                     ? to_double(*settings.step_for(context.key, solution.space.axes))
                     : to_double(solution.time - solution.system.initial_time) /
                         static_cast<double>(row.time_steps);
      return row;
    }

    /**
     * Its uncertainty is the distance to the exact or the reference solution, or else its defect.
     */
    template <typename Number>
    SolutionSample sample_with_error(const BoxSolution<Number> &solution,
                                     std::vector<Field<Number>> truth)
    {
      constexpr double multiple_of_defect = 4;
      const unsigned int m = solution.problem.n_stated_unknowns();
      std::vector<Field<Number>> unknowns = solution.unknowns_on(solution.space);
      unknowns.resize(m);
      SolutionSample sample = sample_of(solution.space, unknowns, solution.time);
      const Uncertainty limits = solution.uncertainty();
      const double bound = limits.round_off + limits.drift + limits.unresolved +
                           (truth.empty() ? multiple_of_defect * solution.defect() : 0);
      if (!truth.empty())
      {
        truth.resize(m);
        sample.uncertainties =
          largest_differences(sample, sample_of(solution.space, truth, solution.time));
      }
      for (unsigned int c = 0; c < m; ++c)
        sample.uncertainties[c] += solution.problem.scales.unit(c) * bound;
      return sample;
    }

    /** Those of the last run are drawn: at most a hundred, and in 2D and 3D the last alone. */
    bool is_drawn(const RunContext &context, const std::size_t time_index)
    {
      const Settings &settings = context.settings;
      const RunKey &key = context.key, &last = settings.runs.back();
      const std::size_t n = settings.times.size();
      const std::size_t stride = settings.problem.dim == 1 ? (n + 99) / 100 : n;
      return context.write_files && context.communicator.size() == 1 &&
             (n - 1 - time_index) % stride == 0 &&
             std::tie(key.initial_data, key.degree, key.cells, key.step) ==
               std::tie(last.initial_data, last.degree, last.cells, last.step);
    }

    template <typename Number>
    void add_rows(const RunContext &context, BoxSolution<Number> &solution, RunResult &result,
                  std::vector<SolutionSample> &samples)
    {
      const Settings &settings = context.settings;
      const Problem &problem = settings.problem;
      const std::vector<Estimate> event_times = find_events<Number>(context, solution.start);
      References<Number> references(context, solution, event_times);
      RunFiles files(context, solution.start.name);
      const std::vector<bool> &is_algebraic = problem.equation.is_algebraic;
      const bool has_whole_start =
        !problem.is_steady && std::count(is_algebraic.begin(), is_algebraic.end(), true) == 0;

      for (const Expression &time : settings.times)
      {
        require_no_shock_before(problem, time);
        solution.advance_to(constant_value<Number>(time));
        Row row = row_of(context, solution);
        const bool is_start = solution.n_steps() == 0 && has_whole_start;
        const bool is_known = !problem.exact_solution.empty() || is_start;
        const bool has_reference = !is_known && settings.needs_references();
        if (has_reference)
          row.errors = references.errors();
        const bool takes_initial_value =
          is_start && (problem.exact_solution.empty() || !settings.quantities.uses_rates);
        const std::vector<Expression> &known =
          takes_initial_value ? problem.initial_value : problem.exact_solution;
        Comparison<Number> comparison = [&] {
          if (is_known)
            return solution.compare_with(known);
          return solution.compare_with(has_reference ? references.best
                                                     : solution.unknowns_on(solution.space));
        }();
        comparison.conventions = settings.conventions.at(context.key.degree);
        const Uncertainty uncertainty = solution.uncertainty();
        if (!has_reference)
          row.errors = evaluate_columns(settings, solution, comparison, uncertainty, event_times);

        result.time_share = std::max(
          result.time_share, uncertainty.drift / (uncertainty.drift + uncertainty.round_off));
        const bool shows_nothing =
          std::none_of(row.errors.begin(), row.errors.end(),
                       [](const auto &entry) { return entry.second.is_reliable(); });
        result.n_settled = shows_nothing && solution.has_settled() ? result.n_settled + 1 : 0;
        files.write(comparison, result.rows.size());
        if (is_drawn(context, result.rows.size()))
          samples.push_back(sample_with_error(
            solution, is_known || has_reference ? comparison.exact : std::vector<Field<Number>>()));
        result.rows.push_back(row);
        result.scale = solution.system.scale;
        result.had_costly_references = references.were_costly;

        std::set<std::string> remarks = solution.remarks();
        remarks.insert(references.remarks.begin(), references.remarks.end());
        result.remarks.assign(remarks.begin(), remarks.end());
        if (result.rows.size() == settings.times.size() && (is_known || has_reference))
          context.communicator.collectively(
            [&] { result.profile = error_profile(comparison, settings.filters()); });
      }
      remark_on_missing_events(settings, event_times, result.remarks);
    }
  } // namespace

  template <typename Number>
  RunResult compute_run(const RunContext &context)
  {
    const auto solution = set_up_run<Number>(context);
    RunResult result;
    result.requested_start = context.key.initial_data;
    result.start_reason = solution->start.reason;
    std::vector<SolutionSample> samples;
    try
    {
      add_rows(context, *solution, result, samples);
    }
    catch (const Breakdown &error)
    {
      result.breakdown = error.what();
    }
    if (!samples.empty())
    {
      result.picture = picture_of(context.settings.problem, samples);
      result.picture.csv = csv_text(context.settings.problem, samples);
    }
    return result;
  }

#define INSTANTIATE(Number)                                                                        \
  template std::map<std::string, Error> evaluate_columns(                                          \
    const Settings &, const BoxSolution<Number> &, Comparison<Number>, const Uncertainty &,        \
    const std::vector<Estimate> &, unsigned int);                                                  \
  template std::unique_ptr<BoxSolution<Number>> set_up_run(const RunContext &);                    \
  template RunResult compute_run<Number>(const RunContext &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
