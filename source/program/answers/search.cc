#include <superldg/base/text.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/program/answers/search.h>
#include <superldg/program/discretization/memory.h>

#include <chrono>
#include <deque>

namespace SuperLDG::internal
{
  namespace
  {
    /** Of the accuracy that is asked for. The errors of the steps add up. */
    constexpr double first_share_of_steps = 1e-4;

    constexpr unsigned int max_trials = 80, max_breakdowns = 3;
    /** In time, while only the mesh is sought. */
    constexpr double pilot_tolerance = 1e-5;
    /** Rounding to the true digits may add ten times the uncertainty. */
    constexpr double share_of_allowance = 0.08;

    /** The search cannot go on. */
    struct Limit
    {
      std::string reason;
    };

    /** The changes of one value over the last three trials, and what those trials tell of it. */
    struct Changes
    {
      /**
       * The last change measures the error of the trial before. If the changes fall slowly, those
       * to come add up. Two trials may also agree by chance, so the change before counts too, as
       * far as the indicator has not fallen since.
       */
      double uncertainty() const
      {
        constexpr double safety = 3, slowest_fall = 0.9;
        const double fall = last <= noise ? 0 : std::min(last / earlier, slowest_fall);
        return safety * std::max(last / (1 - fall), earlier * fall_of_indicator) + own_uncertainty;
      }

      double earlier, last;
      double noise, own_uncertainty; ///< Of the last change, and of the last value.
      double fall_of_indicator;
    };

    class Search
    {
    public:
      Search(const Settings &settings, const Communicator &processes,
             const std::function<void(const Findings &)> &observer)
        : settings(settings)
        , observer(observer)
        , processes(processes)
        , approximation(settings.back_end->first_approximation(settings, processes))
        , trial{settings, processes, settings.times, pilot_tolerance, [this] { check_time(); }}
        , tolerance(std::min(pilot_tolerance, first_share_of_steps * settings.accuracy))
      {}

      Findings run()
      {
        const std::string shock = drop_times_after_shock();
        try
        {
          for (unsigned int number = 0; !trial.times.empty() && !take_trial(); ++number)
            if (number == max_trials)
              throw Limit{"The values do not settle in " + std::to_string(max_trials) +
                          " refinements."};
        }
        catch (const Limit &limit)
        {
          findings.answer.failure = limit.reason + state_of_search();
        }
        if (!shock.empty())
          findings.answer.failure = shock;
        return findings;
      }

    private:
      std::string drop_times_after_shock()
      {
        const auto is_late = [&](const Expression &time) {
          return !why_too_late(settings.problem, time).empty();
        };
        trial.times.erase(std::remove_if(trial.times.begin(), trial.times.end(), is_late),
                          trial.times.end());
        return why_too_late(settings.problem, settings.times.back());
      }

      void check_time() const
      {
        if (processes.max(
              std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()) >
            settings.time_limit)
          throw Limit{"Output/Time limit has passed."};
      }

      std::string state_of_search() const
      {
        if (findings.effort.empty())
          return "";
        return history.empty() ? " The solution is not resolved by " + findings.effort +
                                   ", as at a shock or a very thin layer."
                               : " The values still change with " + findings.effort +
                                   ", as at a singularity or in chaos.";
      }

      /** Agreement counts only once the solution meets the equation this well. */
      double resolved_indicator() const
      {
        constexpr double strictest = 1e-3;
        constexpr double loosest = 1e-2;
        return std::clamp(std::sqrt(settings.accuracy), strictest, loosest);
      }

      std::optional<Trial> solve(const unsigned int digits)
      {
        const double bytes = settings.back_end->memory(
          settings, approximation->n_cells(), approximation->degree(), digits, processes.size());
        if (processes.max(bytes / available_memory()) > 1)
          throw Limit{"The next mesh would not fit in memory."};
        try
        {
          Trial result = run_trial(*approximation, trial);
          findings.effort = "degree " + std::to_string(approximation->degree()) + " on " +
                            general(approximation->n_cells(), 9) + " cells, in " +
                            std::to_string(digits) + " digits";
          return result;
        }
        catch (const Breakdown &error) // perhaps only because the mesh is too coarse
        {
          if (++n_breakdowns > max_breakdowns)
            throw Limit{error.what()};
          return std::nullopt;
        }
      }

      void keep_as_first(const bool is_resolved)
      {
        findings.first_approximation = approximation->clone();
        findings.is_resolved = is_resolved;
      }

      /** Returns whether the accuracy is reached. */
      bool take_trial()
      {
        constexpr double share_of_largest = 0.1;
        const unsigned int digits = trial.digits_for(*approximation);
        std::optional<Trial> result = solve(digits);
        if (!result)
        {
          approximation->split_all();
          return false;
        }

        if (const double largest = result->largest_indicator; largest > resolved_indicator())
        {
          if (!has_bounds)
            keep_as_first(false);
          history.clear();
          publish(*result);
          approximation->split_above(
            result->indicators, std::max(resolved_indicator() / 2, share_of_largest * largest));
          return false;
        }

        if (history.empty())
          keep_as_first(true);
        history.push_back(std::move(*result));
        if (history.size() > 3)
          history.pop_front();
        const auto [excess, excess_in_time] = publish(history.back());
        if (excess <= 1)
          return finish();

        // A trial's own uncertainty should stay well within what is allowed. The first of three
        // trials may be loose.
        constexpr double wanted_share = 0.05, tolerated_share = 0.4, largest_reduction = 1e-30;
        if (trial.tolerance == tolerance && excess_in_time > tolerated_share &&
            !history.back().is_limited_by_quadrature)
        {
          if (tolerance <= capabilities.least_tolerance && history.size() == 3)
            throw Limit{"Round-off or quadrature leave too much, even in the " +
                        std::to_string(capabilities.most_digits) +
                        " digits that this mesh can have."};
          tolerance *= std::max(wanted_share / excess_in_time, largest_reduction);
        }
        trial.tolerance = tolerance = std::max(tolerance, capabilities.least_tolerance);
        // In 2D and 3D cells are costly, and higher degrees mostly do.
        const bool may_split = settings.problem.dim == 1 || history.size() == 3;
        constexpr double negligible_share = 1e-2; // a cell with a smaller defect is not split
        const double noise =
          by_digits(digits, magnified_round_off<double>, magnified_round_off<DoubleDouble>,
                    magnified_round_off<Float100>);
        approximation->improve(history.back().indicators,
                               may_split ? std::max(negligible_share * settings.accuracy, noise)
                                         : HUGE_VAL);
        return false;
      }

      bool finish()
      {
        const std::string shock =
          why_too_late(settings.problem, settings.problem.domain.final_time);
        for (std::size_t q = 0; q < settings.quantities.list.size(); ++q)
          if (!is_finite(history.back().estimates[0][q].value))
            findings.answer.failure = "The event of '" + settings.quantities.list[q].name +
                                      "' does not happen before " +
                                      (shock.empty() ? "Problem/Final time." : "a shock. " + shock);
        return true;
      }

      double fall_of_indicator() const
      {
        return std::min(1., history[2].largest_indicator /
                              (history[0].largest_indicator + almost_zero));
      }

      double uncertainty_of_quantity(const std::size_t time, const std::size_t q) const
      {
        if (history.size() < 3)
          return HUGE_VAL;
        const Estimate &first = history[0].estimates[time][q];
        const Estimate &second = history[1].estimates[time][q];
        const Estimate &third = history[2].estimates[time][q];
        if (!is_finite(first.value + second.value + third.value))
          return is_finite(first.value) || is_finite(second.value) || is_finite(third.value)
                   ? HUGE_VAL
                   : 0;
        return Changes{magnitude(second.value - first.value), magnitude(third.value - second.value),
                       second.uncertainty + third.uncertainty, third.uncertainty,
                       fall_of_indicator()}
          .uncertainty();
      }

      std::vector<double> uncertainties_of_sample(const Trial &last, const std::size_t time) const
      {
        std::vector<double> list(last.samples[time].values.size(), HUGE_VAL);
        if (history.size() < 3)
          return list;
        const SolutionSample &second = history[1].samples[time], &third = history[2].samples[time];
        const std::vector<double> earlier = largest_differences(history[0].samples[time], second);
        const std::vector<double> latest = largest_differences(second, third);
        for (std::size_t c = 0; c < list.size(); ++c)
          list[c] = Changes{earlier[c], latest[c], second.uncertainties[c] + third.uncertainties[c],
                            third.uncertainties[c], fall_of_indicator()}
                      .uncertainty();
        return list;
      }

      /** Returns the largest uncertainty, and the largest own uncertainty, over what is allowed. */
      std::pair<double, double> publish(const Trial &last)
      {
        std::pair<double, double> excess(history.size() < 3 ? HUGE_VAL : 0, 0);
        const auto judge = [&](const double size, const double uncertainty,
                               const double own_uncertainty) {
          const double allowed =
            share_of_allowance * settings.accuracy * size + least_accurate_size;
          excess = {std::max(excess.first, uncertainty / allowed),
                    std::max(excess.second, own_uncertainty / allowed)};
        };

        Findings next = findings;
        next.answer.quantities.clear();
        next.samples = last.samples;
        next.snapshots = last.snapshots;
        for (std::size_t time = 0; time < trial.times.size(); ++time)
        {
          SolutionSample &sample = next.samples[time];
          sample.uncertainties = uncertainties_of_sample(last, time);
          for (std::size_t c = 0; c < sample.values.size() && settings.quantities.list.empty(); ++c)
            judge(last.scale * settings.problem.survey.scales.unit(c), sample.uncertainties[c],
                  last.samples[time].uncertainties[c]);

          for (std::size_t q = 0; q < settings.quantities.list.size(); ++q)
          {
            const auto &[value, own_uncertainty, is_unresolved] = last.estimates[time][q];
            const double uncertainty = uncertainty_of_quantity(time, q);
            if (!is_finite(value))
            {
              excess.first = std::max(excess.first, uncertainty);
              continue;
            }
            // A value that cannot be told from zero is held against the solution.
            const double blur = std::isfinite(uncertainty)
                                  ? uncertainty
                                  : own_uncertainty + settings.accuracy * last.scale;
            judge(magnitude(value) < 10 * blur ? std::max(last.scale, magnitude(value))
                                               : magnitude(value),
                  uncertainty, own_uncertainty);
            next.answer.quantities.push_back(
              {{value, uncertainty, state_value(value, uncertainty).value},
               sample.time,
               settings.quantities.list[q].name});
          }
        }
        next.answer.solution = solution_of(last, next.samples.back().uncertainties);

        // A later trial that is not resolved does not displace bounds.
        if (history.size() == 3 || !has_bounds)
          findings = next;
        has_bounds = has_bounds || history.size() == 3;
        observer(findings);
        return excess;
      }

      std::function<Answer::Value(const std::vector<double> &, unsigned int)>
      solution_of(const Trial &last, const std::vector<double> &uncertainties) const
      {
        constexpr double safety = 3;
        const auto before = (history.size() < 3 ? last : history[1]).snapshots.back();
        return [latest = last.snapshots.back(), before, uncertainties, dim = settings.problem.dim](
                 const std::vector<double> &given, const unsigned int unknown) {
          if (given.size() != dim || unknown >= uncertainties.size())
            throw InputError("Give " + std::to_string(dim) +
                             " coordinate(s), and an unknown below " +
                             std::to_string(uncertainties.size()) + ".");
          std::array<double, 3> point{};
          std::copy(given.begin(), given.end(), point.begin());
          const Float100 value = latest->value_at(point, unknown);
          if (!is_finite(value))
            throw InputError("The point lies outside the domain.");
          const double uncertainty = std::max(
            uncertainties[unknown], safety * magnitude(value - before->value_at(point, unknown)));
          return Answer::Value{value, uncertainty, state_value(value, uncertainty).value};
        };
      }

      const Settings &settings;
      const Capabilities &capabilities = settings.back_end->capabilities;
      const std::function<void(const Findings &)> &observer;
      const Communicator &processes;
      const std::unique_ptr<Approximation> approximation;
      TrialSettings trial;
      double tolerance; ///< Once the mesh is found.
      const std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
      unsigned int n_breakdowns = 0;
      std::deque<Trial> history; ///< The last trials that were resolved, in a row.
      Findings findings;
      bool has_bounds = false;
    };
  } // namespace

  Findings find_answer(const Settings &settings, const Communicator &processes,
                       const std::function<void(const Findings &)> &observer)
  {
    return Search(settings, processes, observer).run();
  }
} // namespace SuperLDG::internal
