#include "history.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** The changes of one value over the last three trials, and what those trials tell of it. */
    struct Changes
    {
      /**
       * The last change measures the error of the trial before. If the changes fall slowly, those
       * to come add up. Two trials may also agree by chance, so the change before counts too, as
       * far as the indicators of both have not fallen below that of the first.
       */
      double uncertainty() const
      {
        constexpr double slowest_fall = 0.9;
        const double fall = last <= noise ? 0 : std::min(last / earlier, slowest_fall);
        return safety * std::max(last / (1 - fall), earlier * fall_of_indicator) + own_uncertainty;
      }

      static constexpr double safety = 3;

      double earlier, last;
      double noise, own_uncertainty; ///< Of the last change, and of the last value.
      double fall_of_indicator;
    };
  } // namespace

  void History::add(Trial trial)
  {
    all_estimates.push_back(trial.estimates);
    if (gives_bounds())
      in_a_row.pop_front();
    in_a_row.push_back(std::move(trial));
  }

  double History::fall_of_indicator() const
  {
    const double later = std::max(in_a_row[1].largest_indicator, in_a_row[2].largest_indicator);
    return std::min(1., later / (in_a_row[0].largest_indicator + almost_zero));
  }

  double History::uncertainty_of_quantity(const std::size_t time, const std::size_t q) const
  {
    if (!gives_bounds())
      return HUGE_VAL;
    const Estimate &first = in_a_row[0].estimates[time][q];
    const Estimate &second = in_a_row[1].estimates[time][q];
    const Estimate &third = in_a_row[2].estimates[time][q];
    if (!is_finite(first.value + second.value + third.value))
      return is_finite(first.value) || is_finite(second.value) || is_finite(third.value)
               ? HUGE_VAL
               : third.uncertainty;
    return Changes{magnitude(second.value - first.value), magnitude(third.value - second.value),
                   second.uncertainty + third.uncertainty, third.uncertainty, fall_of_indicator()}
      .uncertainty();
  }

  double History::forecast_of_quantity(const std::size_t time, const std::size_t q) const
  {
    if (!gives_bounds())
      return HUGE_VAL;
    const double change =
      magnitude(in_a_row[2].estimates[time][q].value - in_a_row[1].estimates[time][q].value);
    return std::isfinite(change) ? Changes::safety * change : 0;
  }

  bool History::has_stopped_settling(const std::size_t time, const std::size_t q) const
  {
    constexpr std::size_t most_changes = 4;
    constexpr double least_fall = 0.7; // from one trial to the next, in the mean
    const std::size_t n = all_estimates.size();
    std::vector<double> changes; // the last first
    for (std::size_t i = n; i-- > 1 && changes.size() < most_changes;)
    {
      const Estimate &after = all_estimates[i][time][q], &before = all_estimates[i - 1][time][q];
      changes.push_back(magnitude(after.value - before.value));
    }
    if (changes.size() < 2)
      return false;
    // Two changes stand for each end, if there are so many, since one may be small by chance.
    const std::size_t half = changes.size() / 2;
    const double late = std::max(changes.front(), changes[half - 1]);
    const double early = std::max(changes.back(), changes[changes.size() - half]);
    return late > std::pow(least_fall, changes.size() - half) * early &&
           late > all_estimates.back()[time][q].uncertainty;
  }

  std::vector<double> History::uncertainties_of_sample(const Trial &latest,
                                                       const std::size_t time) const
  {
    std::vector<double> list(latest.samples[time].values.size(), HUGE_VAL);
    const auto resolves = [time](const Trial &trial) { return time < trial.n_resolved_times; };
    if (!gives_bounds() || !all_of(in_a_row, resolves))
      return list;
    const SolutionSample &second = in_a_row[1].samples[time], &third = in_a_row[2].samples[time];
    const std::vector<double> earlier = largest_differences(in_a_row[0].samples[time], second);
    const std::vector<double> later = largest_differences(second, third);
    for (std::size_t c = 0; c < list.size(); ++c)
      list[c] = Changes{earlier[c], later[c], second.uncertainties[c] + third.uncertainties[c],
                        third.uncertainties[c], fall_of_indicator()}
                  .uncertainty();
    return list;
  }

  std::function<Answer::Value(const std::vector<double> &, unsigned int)>
  History::solution_of(const Trial &latest, const unsigned int dim) const
  {
    constexpr double safety = 3;
    const std::vector<double> uncertainties =
      uncertainties_of_sample(latest, latest.samples.size() - 1);
    const auto before = (std::isfinite(uncertainties[0]) ? in_a_row[1] : latest).snapshots.back();
    return [snapshot = latest.snapshots.back(), before, uncertainties,
            dim](const std::vector<double> &given, const unsigned int unknown) {
      if (given.size() != dim || unknown >= uncertainties.size())
        throw InputError("Give " + std::to_string(dim) + " coordinate(s), and an unknown below " +
                         std::to_string(uncertainties.size()) + ".");
      std::array<double, 3> point{};
      std::copy(given.begin(), given.end(), point.begin());
      const Float100 value = snapshot->values_at({point}, unknown)[0];
      if (!is_finite(value))
        throw InputError("The point lies outside the domain.");
      const double uncertainty = std::max(
        uncertainties[unknown], safety * magnitude(value - before->values_at({point}, unknown)[0]));
      return Answer::Value{value, uncertainty, state_value(value, uncertainty).value};
    };
  }
} // namespace SuperLDG::internal
