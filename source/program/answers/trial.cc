#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/program/answers/trial.h>

namespace SuperLDG::internal
{
  template <typename Number>
  std::map<Number, bool> stops_of(const TrialSettings &trial, const unsigned int n_intervals)
  {
    const Settings &settings = trial.settings;
    const Expression last = settings.quantities.has_events()
                              ? until_shock(settings.problem, settings.final_time)
                              : trial.times.back();
    const auto first = constant_value<Number>(settings.problem.initial_time);
    const Number span = constant_value<Number>(last) - first;
    std::map<Number, bool> stops;
    for (const Expression &time : trial.times)
      stops[constant_value<Number>(time)] = true;
    for (unsigned int i = 0; i <= n_intervals; ++i)
    {
      const Number time = first + span * i / n_intervals, margin = span / (4 * n_intervals);
      constexpr double round_off = 1e-10; // an end must be met, and not only come near
      const auto next = stops.lower_bound(
        time - (i == 0 || i == n_intervals ? Number(margin * round_off) : margin));
      if (next == stops.end() || next->first > time + (i == 0 ? Number(0) : margin))
        stops[time] = false;
    }
    return stops;
  }

#define INSTANTIATE(Number)                                                                        \
  template std::map<Number, bool> stops_of(const TrialSettings &, unsigned int);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
