#include <superldg/base/files.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/program/report/fields.h>
#include <superldg/program/study/references.h>
#include <superldg/program/study/run.h>

#include <regex>

namespace SuperLDG::internal
{
  namespace
  {
    /** Relative: of the times of events, and of integrals and extrema in time. */
    constexpr double accuracy_in_time = 1e-8;

    /** In the names of its files. */
    std::string name_of_run(const Settings &settings, const RunKey &key, const std::string &start)
    {
      return start + "-k" + std::to_string(key.degree) + "-N" + std::to_string(key.cells) +
             (settings.steps.size() > 1 ? "-step" + std::to_string(key.step + 1) : "") +
             settings.effective.suffix;
    }

    /** In a run of their own, so that the search leaves the steps of the rows as they are. */
    std::vector<Estimate> find_events(RunContext context, const StartChoice &start)
    {
      constexpr int n_intervals = 32;
      const Settings &settings = context.settings;
      if (!settings.quantities.has_events())
        return {};
      context.options.start = start;
      const auto solution = settings.back_end->discretize(settings, context.key, context.options);
      solution->watch_histories(accuracy_in_time, EventsOf::discrete_solution);
      solution->watch_events(accuracy_in_time, EventsOf::discrete_solution);
      const Domain &domain = settings.problem.domain;
      const Expression span =
        until_shock(settings.problem, domain.final_time) - domain.initial_time;
      for (int i = 1; i <= n_intervals && !are_all_found(solution->event_times()); ++i)
        solution->search_events_until(domain.initial_time + span * i / n_intervals);
      return solution->event_times();
    }

    /** Those of the last run are drawn: at most a hundred, and in 2D and 3D the last alone. */
    bool is_drawn(const RunContext &context, const std::size_t time_index)
    {
      const Settings &settings = context.settings;
      const RunKey &key = context.key, &last = settings.runs.back();
      const std::size_t n = settings.times.size();
      const std::size_t stride = settings.problem.dim == 1 ? (n + 99) / 100 : n;
      return context.write_files && (n - 1 - time_index) % stride == 0 &&
             std::tie(key.initial_data, key.degree, key.cells, key.step) ==
               std::tie(last.initial_data, last.degree, last.cells, last.step);
    }

    class Run
    {
    public:
      explicit Run(const RunContext &context)
        : context(context)
        , settings(context.settings)
        , processes(*context.options.processes)
        , solution(settings.back_end->discretize(settings, context.key, context.options))
        , name(name_of_run(settings, context.key, solution->start().name))
        , fields{settings.directory / ("solution-" + name)}
      {}

      RunResult compute()
      {
        result.requested_start = context.key.initial_data;
        result.start_reason = solution->start().reason;
        try
        {
          add_rows();
        }
        catch (const Breakdown &error)
        {
          result.breakdown = error.what();
        }
        if (!samples.empty())
        {
          result.picture = picture_of(settings.problem, samples);
          result.picture.csv = csv_text(settings.problem, samples);
          result.picture.suffix = settings.effective.suffix;
        }
        return result;
      }

    private:
      void add_rows()
      {
        const std::vector<Estimate> event_times = find_events(context, solution->start());
        solution->watch_histories(accuracy_in_time, EventsOf::discrete_solution);
        References references(context, *solution, event_times);
        for (const Expression &time : settings.times)
        {
          require_no_shock_before(settings.problem, time);
          solution->advance_to(time);
          add_row(time, references);
        }
        if (settings.is_continued())
          result.solution = solution->snapshot();
        if (are_all_found(event_times))
          return;
        require_no_shock_before(settings.problem, settings.problem.domain.final_time);
        result.remarks.emplace_back(
          "the quantity of a when() keeps its sign up to the final time, so it has no value");
      }

      void add_row(const Expression &time, References &references)
      {
        Row row = solution->status();
        row.initial_data = solution->start().name;
        row.degree = context.key.degree;
        row.cells = context.key.cells;
        row.resolution = settings.resolution_of(row);
        const bool is_known = !settings.problem.exact_solution.empty() || solution->is_at_start();
        const bool has_reference = !is_known && settings.needs_references();
        row.errors =
          has_reference ? references.errors_at(time) : solution->errors(references.truth);
        const Truth &truth = references.truth;

        result.time_share = std::max(result.time_share, solution->share_of_time_error());
        const bool shows_nothing =
          !any_of(row.errors, [](const auto &entry) { return entry.second.is_reliable(); });
        result.n_settled = shows_nothing && solution->has_settled() ? result.n_settled + 1 : 0;
        if (context.write_files)
          write(truth);
        if (is_drawn(context, result.rows.size()))
          if (const std::optional<SolutionSample> sample = solution->sample(truth))
            samples.push_back(*sample);

        result.rows.push_back(row);
        result.scale = solution->scale();
        result.had_costly_references = references.were_costly;
        std::set<std::string> remarks = solution->remarks();
        remarks.insert(references.remarks.begin(), references.remarks.end());
        result.remarks.assign(remarks.begin(), remarks.end());
        if (result.rows.size() == settings.times.size() && (is_known || has_reference))
          result.profile = solution->error_profile(truth);
      }

      void write(const Truth &truth)
      {
        if (settings.write_coefficients)
        {
          const std::string text = solution->coefficients();
          const std::string part =
            processes.size() > 1 ? "." + std::to_string(processes.rank()) : "";
          const std::string file =
            "coefficients-" + name + suffix_of_time(result.rows.size()) + part + ".csv";
          processes.collectively([&] { replace_file(settings.directory / file, text); });
        }
        if (settings.field_format != "none")
          fields.add(solution->fields(truth));
      }

      const RunContext &context;
      const Settings &settings;
      const Communicator &processes;
      const std::unique_ptr<Discretization> solution;
      const std::string name;
      FieldSeries fields;
      std::vector<SolutionSample> samples;
      RunResult result;
    };
  } // namespace

  void remove_files_of_run(const Settings &settings, const RunKey &key, const std::string &start)
  {
    if (any_of(settings.runs, [&](const RunKey &other) { return other.initial_data == start; }))
      return;
    const std::regex pattern("(solution|coefficients)-" + name_of_run(settings, key, start) +
                             R"((-\d{4,}(\.\d+)?)?\.(csv|vtu|pvtu|pvd|gnuplot))");
    std::error_code ignored;
    for (const auto &entry : std::filesystem::directory_iterator(settings.directory, ignored))
      if (std::regex_match(entry.path().filename().string(), pattern))
        std::filesystem::remove(entry.path(), ignored);
  }

  RunResult compute_run(const RunContext &context)
  {
    return Run(context).compute();
  }
} // namespace SuperLDG::internal
