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
      const Expression last = trial.settings.quantities.has_events()
                                ? until_shock(problem, problem.domain.final_time)
                                : trial.times.back();
      const Float100 margin = constant_value<Float100>(last - first) / (4 * n_intervals);
      std::map<Float100, Stop> stops;
      for (const Expression &time : trial.times)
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
  } // namespace

  unsigned int TrialSettings::digits_for(const Approximation &approximation) const
  {
    // A tolerance, and the width of a cell beside its place, each need a margin above the rounding.
    constexpr double margin_of_tolerance = 300, margin_of_width = 1e7;
    const double least =
      std::min(tolerance / margin_of_tolerance, approximation.finest_share() / margin_of_width);
    const unsigned int needed =
      fewest_digits([least](const unsigned int digits) { return least > epsilon_of(digits); });
    return std::min(std::max(needed, settings.digits), settings.back_end->capabilities.most_digits);
  }

  Trial run_trial(Approximation &approximation, const TrialSettings &trial)
  {
    constexpr double share_of_accuracy = 1e-3; // for quadrature and the times of events
    constexpr int looks_at_events = 16, usual_looks = 6;
    const Settings &settings = trial.settings;
    trial.on_step();
    const auto solution =
      approximation.discretize({trial.digits_for(approximation), trial.tolerance, &trial.processes,
                                [&](double /*time*/) { trial.on_step(); }});
    solution->watch_events(std::min(trial.tolerance, share_of_accuracy * settings.accuracy),
                           EventsOf::true_solution);

    int n_intervals = solution->has_costly_stops() ? 1 : usual_looks;
    if (settings.quantities.has_events() || settings.problem.survey.has_fronts)
      n_intervals = looks_at_events;
    Trial result;
    for (const auto &entry : stops_of(trial, n_intervals))
    {
      const auto &[time, is_output] = entry.second;
      const bool has_outputs_left = result.snapshots.size() < trial.times.size();
      const bool may_skip =
        solution->has_costly_stops() && !is_output && solution->status().time_steps > 0;
      if (are_all_found(solution->event_times()) && (!has_outputs_left || may_skip))
        continue;
      solution->search_events_until(time);
      if (has_outputs_left)
        solution->advance_to(time);
      solution->update_indicators(is_output);
      if (is_output)
        result.snapshots.push_back(solution->snapshot());
    }

    for (const std::shared_ptr<const Snapshot> &snapshot : result.snapshots)
      std::tie(result.estimates.emplace_back(), result.samples.emplace_back()) =
        solution->evaluate(*snapshot);
    if (settings.field_format == "none")
      result.snapshots = {result.snapshots.back()};
    result.indicators = solution->indicators();
    result.largest_indicator = trial.processes.max(largest_of(result.indicators));
    result.is_limited_by_quadrature = solution->is_limited_by_quadrature();
    result.scale = solution->scale();
    return result;
  }
} // namespace SuperLDG::internal
