#include <superldg/accuracy/table_watch.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/program/answers/trial.h>

namespace SuperLDG::internal
{
  namespace
  {
    struct Stop
    {
      Expression time;
      bool is_output;
    };

    /** The output times, and the ends of @p n_intervals even intervals that lie not near them. */
    std::map<Float100, Stop> stops_of(const TrialSettings &trial, const int n_intervals)
    {
      constexpr double round_off = 1e-10; // an end must be met, and not only come near
      const Problem &problem = trial.settings.problem;
      const Expression &first = problem.domain.initial_time;
      const Expression last = trial.settings.quantities.has_events() ? trial.scope.last_for_events
                                                                     : trial.scope.times.back();
      const Float100 margin = constant_value<Float100>(last - first) / (4 * n_intervals);
      std::map<Float100, Stop> stops;
      for (const Expression &time : trial.scope.times)
        if (why_too_late(problem, time).empty())
          stops[constant_value<Float100>(time)] = {time, true};
      for (int i = 0; i <= n_intervals; ++i)
      {
        const Expression time = i == n_intervals ? last : first + (last - first) * i / n_intervals;
        const auto value = constant_value<Float100>(time);
        const auto next =
          stops.lower_bound(value - (i == 0 || i == n_intervals ? margin * round_off : margin));
        if (next == stops.end() || next->first > value + (i == 0 ? Float100(0) : margin))
          stops[value] = {time, false};
      }
      return stops;
    }

    class TrialRun
    {
    public:
      TrialRun(Approximation &approximation, const TrialSettings &trial)
        : trial(trial)
        , settings(trial.settings)
        , is_followed(approximation.own_tolerance().has_value())
        , solution(approximation.discretize(
            {trial.digits_for(approximation), trial.tolerance, &trial.processes,
             [this](const double time) { count_step(time); }, std::nullopt, trial.scope.guess}))
      {}

      Trial run()
      {
        constexpr double share_of_accuracy = 1e-3; // for quadrature and the times of events
        constexpr int looks_at_events = 16, usual_looks = 6;
        const double accuracy = std::min(trial.tolerance, share_of_accuracy * settings.accuracy);
        solution->watch_histories(accuracy, EventsOf::true_solution);
        solution->watch_events(accuracy, EventsOf::true_solution);
        int n_intervals = solution->has_costly_stops() ? 1 : usual_looks;
        if (!is_followed &&
            (settings.quantities.follows_steps() || settings.problem.survey.has_fronts))
          n_intervals = looks_at_events;
        try
        {
          for (const auto &entry : stops_of(trial, n_intervals))
            go_to(entry.second);
        }
        catch (const Breakdown &)
        {
          if (!has_required_times() || !(has_events() || trial.scope.expects_breakdown))
            throw;
        }
        evaluate();
        return std::move(result);
      }

    private:
      bool has_required_times() const { return result.snapshots.size() >= trial.scope.n_required; }
      bool has_events() const { return are_all_found(solution->event_times()); }

      void count_step(const double time)
      {
        // A mesh that follows the solution would also follow it into a blow-up.
        const double multiple_of_required = is_followed ? 1 : 4,
                     spare_steps = is_followed ? 100 : 2000;
        trial.on_step(time);
        if (!is_complete)
          ++n_required_steps;
        else if (++n_further_steps > multiple_of_required * n_required_steps + spare_steps)
          throw Breakdown("The further times take too long.");
      }

      void go_to(const Stop &stop)
      {
        const bool has_outputs_left = result.snapshots.size() < trial.scope.times.size();
        const bool may_skip =
          solution->has_costly_stops() && !stop.is_output && solution->status().time_steps > 0;
        if (has_events() && (!has_outputs_left || may_skip))
          return;
        if (!has_events())
        {
          solution->search_events_until(stop.time);
          if (has_events() || !has_outputs_left)
            look(has_events());
        }
        if (!has_outputs_left)
          return;
        solution->advance_to(stop.time);
        look(stop.is_output);
        if (!stop.is_output)
          return;
        result.snapshots.push_back(solution->snapshot());
        if (trial.processes.max(largest_of(solution->indicators())) <= trial.resolved_indicator())
          result.n_resolved_times = result.snapshots.size();
        is_complete = has_required_times() && has_events();
      }

      void look(const bool gives_values)
      {
        solution->update_indicators(gives_values);
        if (is_complete)
          return;
        result.indicators = solution->indicators();
        result.largest_indicator = trial.processes.max(largest_of(result.indicators));
        result.scale = solution->scale();
        result.variation = solution->variation();
        is_complete = has_required_times() && has_events();
      }

      std::vector<Estimate> estimates_at(const Snapshot &snapshot)
      {
        try
        {
          return solution->quantities_at(snapshot);
        }
        catch (const NotFinite &) // perhaps only because the mesh is too coarse
        {
          if (result.largest_indicator <= trial.resolved_indicator())
            throw;
          return std::vector<Estimate>(settings.quantities.list.size());
        }
      }

      void evaluate()
      {
        for (const std::shared_ptr<const Snapshot> &snapshot : result.snapshots)
        {
          result.samples.push_back(solution->sample_at(*snapshot));
          if (result.estimates.size() < trial.scope.n_required)
            result.estimates.push_back(estimates_at(*snapshot));
        }
        if (result.estimates.size() < trial.scope.times.size())
          result.estimates.resize(trial.scope.times.size(), solution->quantities_of_events());
        if (settings.field_format == "none" && !result.snapshots.empty())
          result.snapshots = {result.snapshots.back()};
        result.is_limited_by_quadrature = solution->is_limited_by_quadrature();
        result.scale_of_rates = solution->scale_of_rates();
        result.most_cells = solution->most_cells();
        for (const std::string &remark : solution->remarks())
          if (remark.rfind(leaves_table, 0) == 0)
            result.warnings.push_back("T" + remark.substr(1) + ".");
      }

      const TrialSettings &trial;
      const Settings &settings;
      const bool is_followed; ///< Whether the mesh follows the solution, and so watches each step.
      Trial result;
      bool is_complete = false; ///< Whether it has the required times and the events.
      double n_required_steps = 0, n_further_steps = 0;
      const std::unique_ptr<Discretization> solution;
    };
  } // namespace

  bool asks_for_events_alone(const Settings &settings)
  {
    const std::vector<Quantity> &quantities = settings.quantities.list;
    return !quantities.empty() && settings.field_format == "none" &&
           all_of(quantities, std::mem_fn(&Quantity::is_of_events_alone));
  }

  Scope scope_of(const Settings &settings)
  {
    const Problem &problem = settings.problem;
    Scope scope{settings.times, 0, until_shock(problem, problem.domain.final_time)};
    if (asks_for_events_alone(settings))
      return scope;
    scope.n_required =
      std::count_if(scope.times.begin(), scope.times.end(),
                    [&](const Expression &time) { return why_too_late(problem, time).empty(); });
    if (!settings.quantities.has_events())
      scope.times.resize(scope.n_required);
    return scope;
  }

  double TrialSettings::resolved_indicator() const
  {
    constexpr double strictest = 1e-3, loosest = 1e-2;
    return std::clamp(std::sqrt(settings.accuracy), strictest, loosest);
  }

  unsigned int TrialSettings::digits_for(const Approximation &approximation) const
  {
    // A tolerance, and the width of a cell beside its place, each need a margin above the rounding.
    constexpr double margin_of_tolerance = 300, margin_of_width = 1e7;
    const double least =
      std::min(tolerance / margin_of_tolerance, approximation.finest_share() / margin_of_width);
    const unsigned int needed =
      fewest_digits([least](const unsigned int digits) { return least > epsilon_of(digits); });
    return std::min(std::max(needed, least_digits), settings.back_end->capabilities.most_digits);
  }

  std::vector<ErrorIndicator> indicators_of_start(Approximation &approximation,
                                                  const TrialSettings &trial)
  {
    const std::unique_ptr<Discretization> start =
      approximation.discretize({trial.digits_for(approximation), trial.tolerance, &trial.processes,
                                trial.on_step, std::nullopt, trial.scope.guess});
    start->update_indicators(false);
    return start->indicators();
  }

  Trial run_trial(Approximation &approximation, const TrialSettings &trial)
  {
    trial.on_step(constant_value<double>(trial.settings.problem.domain.initial_time));
    return TrialRun(approximation, trial).run();
  }
} // namespace SuperLDG::internal
