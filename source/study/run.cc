#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/report/fields.h>
#include <superldg/study/references.h>
#include <superldg/study/run.h>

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
               std::to_string(context.key.cells))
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
  std::unique_ptr<DiscreteProblem<Number>> set_up_run(const RunContext &context)
  {
    const Settings &settings = context.settings;
    const RunKey &key = context.key;
    const Axes<Number> axes = settings.mesh.axes<Number>(key.cells, key.degree);

    typename DiscreteProblem<Number>::Choices choices{
      context.start ? context.start->name : key.initial_data,
      std::vector<Number>(settings.level_of_degree.at(key.degree), Number(1)),
      {},
      settings.solver == "amg",
      !context.start};
    for (std::size_t i = 0;
         i < std::min(choices.correction_weights.size(), settings.correction_weights.size()); ++i)
      choices.correction_weights[i] = constant_value<Number>(settings.correction_weights[i]);
    choices.integrator.method = settings.method;
    choices.integrator.step = settings.step_for(key, axes);
    choices.integrator.tolerance = std::max(settings.tolerance, context.tolerance);
    choices.integrator.progress =
      [progress = context.progress, start = constant_value<double>(settings.problem.initial_time),
       end = constant_value<double>(settings.times.back())](const double time) {
        progress((time - start) / (end - start));
      };
    return std::make_unique<DiscreteProblem<Number>>(
      Space<Number>::on_box(settings.problem.periodic(), axes, key.degree, context.communicator),
      settings.problem, choices);
  }

  namespace
  {
    /** With the start that the run is to keep. */
    template <typename Number>
    std::unique_ptr<DiscreteProblem<Number>> set_up_with_due_start(RunContext context)
    {
      auto solution = set_up_run<Number>(context);
      if (context.key.initial_data == "auto" && !context.start && solution->start.name != "l2" &&
          (solution->start.is_doubtful || solution->start_may_last()) &&
          is_worse_than_l2<Number>(context, solution->start.name))
      {
        context.start = {"l2", std::string(solution->start.is_doubtful
                                             ? "the cells barely resolve the initial value"
                                             : "the equation amplifies disturbances") +
                                 ", and what the other starts add to its moments lasts"};
        solution = set_up_run<Number>(context);
      }
      if (context.start)
        solution->start = *context.start;
      return solution;
    }

    template <typename Number>
    void add_rows(const RunContext &context, DiscreteProblem<Number> &solution, RunResult &result)
    {
      const Settings &settings = context.settings;
      const Problem &problem = settings.problem;
      References<Number> references(context, solution);
      RunFiles files(context, solution.start.name);
      for (const Expression &time : settings.times)
      {
        if (settings.shock && constant_value<double>(time) > (*settings.shock)[time_variable])
          throw Breakdown("A shock forms near " + describe_point(*settings.shock, problem.dim) +
                          ", where characteristics cross. The scheme has no limiter: end the run "
                          "before then, or add Diffusion.");
        solution.advance_to(constant_value<Number>(time));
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

        const bool is_known = !problem.exact_solution.empty() ||
                              (solution.time == solution.system.initial_time && !problem.is_steady);
        if (!is_known)
          row.errors = references.errors();
        const bool is_start = solution.n_steps() == 0 && !problem.is_steady;
        Comparison<Number> comparison =
          is_known
            ? solution.compare_with(is_start ? problem.initial_value : problem.exact_solution)
            : solution.compare_with(references.best);
        comparison.conventions = settings.conventions;
        const Uncertainty uncertainty = solution.uncertainty();
        if (is_known)
          row.errors = evaluate_measures(comparison, settings.measures, uncertainty);
        result.time_share = std::max(
          result.time_share, uncertainty.drift / (uncertainty.drift + uncertainty.round_off));
        const bool shows_nothing =
          std::none_of(row.errors.begin(), row.errors.end(),
                       [](const auto &entry) { return entry.second.is_reliable(); });
        result.n_settled = shows_nothing && solution.has_settled() ? result.n_settled + 1 : 0;

        files.write(comparison, result.rows.size());
        result.rows.push_back(row);
        result.scale = solution.system.scale;
        std::set<std::string> remarks = solution.remarks();
        remarks.insert(references.remarks.begin(), references.remarks.end());
        result.remarks.assign(remarks.begin(), remarks.end());
        if (result.rows.size() == settings.times.size())
          context.communicator.collectively(
            [&] { result.profile = error_profile(comparison, settings.filters()); });
      }
    }
  } // namespace

  template <typename Number>
  RunResult compute_run(const RunContext &context)
  {
    const auto solution = set_up_with_due_start<Number>(context);
    RunResult result;
    result.requested_start = context.key.initial_data;
    result.start_reason = solution->start.reason;
    try
    {
      add_rows(context, *solution, result);
    }
    catch (const Breakdown &error)
    {
      result.breakdown = error.what();
    }
    return result;
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<DiscreteProblem<Number>> set_up_run(const RunContext &);                \
  template RunResult compute_run<Number>(const RunContext &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
