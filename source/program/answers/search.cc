#include <superldg/base/interruption.h>
#include <superldg/base/text.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/program/answers/search.h>
#include <superldg/program/discretization/memory.h>

#include "history.h"
#include "step_tolerance.h"

namespace SuperLDG::internal
{
  namespace
  {
    using Clock = std::chrono::steady_clock;
    using Observer = std::function<void(const Findings &)>;

    constexpr unsigned int max_trials = 80, max_breakdowns = 3;

    /** Rounding to the true digits may add ten times the uncertainty. */
    constexpr double share_of_allowance = 0.08;

    /** The largest uncertainty, and the largest that a trial has of its own, over what is allowed.
     */
    struct Excess
    {
      double total = 0, own = 0;
      double forecast = 0; ///< Of the next trial, unless that changes the values.
    };

    /** By time and name, with the lesser uncertainty where both have a value. */
    void merge_quantities(const std::vector<Answer::Quantity> &others, Answer &answer)
    {
      std::vector<Answer::Quantity> &list = answer.quantities;
      for (const Answer::Quantity &other : others)
      {
        const auto same = std::find_if(list.begin(), list.end(), [&](const Answer::Quantity &own) {
          return own.time == other.time && own.name == other.name;
        });
        if (same == list.end())
          list.push_back(other);
        else if (other.uncertainty < same->uncertainty)
          *same = other;
      }
      std::stable_sort(list.begin(), list.end(),
                       [](const auto &a, const auto &b) { return a.time < b.time; });
    }

    class Search
    {
    public:
      Search(const Settings &settings, const Communicator &processes, Scope scope,
             const Clock::time_point deadline, Observer observer)
        : settings(settings)
        , observer(std::move(observer))
        , processes(processes)
        , approximation(settings.back_end->first_approximation(settings, processes))
        , steps(settings)
        , trial{settings, processes, std::move(scope), steps.present(),
                [this](const double time) { on_step(time); }}

      {
        findings.deadline = deadline;
      }

      Findings run()
      {
        try
        {
          if (settings.problem.dim == 1 && !settings.problem.is_steady && !scope.times.empty())
            resolve_start();
          for (unsigned int number = 0; !scope.times.empty() && !take_trial(); ++number)
            if (number == max_trials)
              throw SearchLimit{"The values do not settle in " + std::to_string(max_trials) +
                                " refinements." + state_of_search()};
        }
        catch (const SearchLimit &limit)
        {
          findings.answer.failure = limit.reason;
          if (!has_passed(findings.deadline))
            settle_earlier_times(limit.is_breakdown, findings.deadline);
        }
        return with_earlier_times();
      }

    private:
      /** Collective. */
      bool has_passed(const Clock::time_point time) const
      {
        return processes.max(Clock::now() > time ? 1 : 0) > 0;
      }

      Clock::time_point after_share(const double share) const
      {
        return start +
               std::chrono::duration_cast<Clock::duration>(share * (findings.deadline - start));
      }

      void check_time() const
      {
        if (has_passed(findings.deadline))
          throw SearchLimit{"Output/Time limit has passed, after " + general(settings.time_limit) +
                            " s." + state_of_search()};
      }

      void on_step(const double time)
      {
        constexpr double share_before_detour = 0.5, share_after_detour = 0.85;
        furthest_time = std::max(furthest_time, time);
        check_time();
        if (!earlier && has_passed(after_share(share_before_detour)))
          settle_earlier_times(false, after_share(share_after_detour));
      }

      /** What keeps the late times from settling need not cost the early ones, nor the events. */
      void settle_earlier_times(const bool after_breakdown, const Clock::time_point deadline)
      {
        if (findings.has_bounds || (earlier && earlier->has_bounds))
          return;
        earlier.emplace();
        Scope part = scope;
        part.n_required =
          std::count_if(scope.times.begin(), scope.times.end(), [this](const Expression &time) {
            return constant_value<double>(time) <= std::nextafter(furthest_time, HUGE_VAL);
          });
        if (part.n_required >= scope.n_required && !after_breakdown)
          part.n_required = std::max(n_resolved_times, scope.n_required / 2);
        part.n_required = std::min(part.n_required, scope.n_required);
        const bool keeps_events =
          after_breakdown && !scope.expects_breakdown && settings.quantities.has_events();
        if (!keeps_events && (part.n_required == 0 || part.n_required == scope.n_required))
          return;
        part.expects_breakdown = true;
        if (!keeps_events)
        {
          part.times.resize(part.n_required);
          part.last_for_events = part.times.back();
        }
        const Observer report = [this](const Findings &so_far) {
          earlier = so_far;
          observer(with_earlier_times());
        };
        earlier = Search(settings, processes, part, deadline, report).run();
      }

      Findings with_earlier_times() const
      {
        if (findings.has_bounds || !earlier || !earlier->has_bounds)
          return findings;
        Findings result = *earlier;
        result.deadline = findings.deadline;
        result.answer.failure = findings.answer.failure;
        merge_quantities(findings.answer.quantities, result.answer);
        return result;
      }

      std::string state_of_search() const
      {
        if (findings.effort.empty())
          return " No trial has ended.";
        if (history.is_empty())
          return " The solution is not yet resolved by " + findings.effort + ".";
        if (!history.gives_bounds())
          return " Too few trials have ended to tell the error.";
        return " The values still change with " + findings.effort +
               (has_stopped_settling ? ", and no less than before, as at a singularity or in chaos."
                                     : ".");
      }

      /** Nothing if it fails, and another is to be tried. */
      std::optional<Trial> solve(const unsigned int digits)
      {
        const double bytes = settings.back_end->memory(
          settings, approximation->n_cells(), approximation->degree(), digits, processes.size());
        if (processes.max(bytes / available_memory()) > 1)
          throw SearchLimit{"The next mesh would not fit in memory." + state_of_search()};
        // Several processes can stop together only between the steps.
        const Interruptible scope_of_limit(processes.size() == 1 ? [this] { check_time(); }
                                                                 : std::function<void()>());
        const bool is_followed = approximation->own_tolerance().has_value();
        try
        {
          Trial result = run_trial(*approximation, trial);
          approximation->note_trial(result.scale, result.most_cells);
          const std::string cells = general(approximation->n_cells(), 9) + " cells";
          findings.effort = "degree " + std::to_string(approximation->degree()) + " on " +
                            (is_followed ? "up to " + cells + " that follow the solution" : cells) +
                            ", in " + std::to_string(digits) + " digits";
          n_resolved_times = result.n_resolved_times;
          return result;
        }
        catch (const Breakdown &error) // perhaps only because the mesh is too coarse
        {
          if (!is_followed && ++n_breakdowns > max_breakdowns)
            throw SearchLimit{error.what(), true};
          furthest_time = -HUGE_VAL;
          if (is_followed || dynamic_cast<const BreakdownAtFeature *>(&error) == nullptr)
            approximation->split_all();
          else
            steps.sharpen();
        }
        catch (const TooFewDigits &error)
        {
          if (digits == capabilities.most_digits)
            throw SearchLimit{error.what()};
          trial.least_digits = digits_after(digits);
        }
        return std::nullopt;
      }

      void keep_as_first(const bool is_resolved)
      {
        findings.first_approximation = approximation->clone();
        findings.is_resolved = is_resolved;
      }

      void split_unresolved(const std::vector<ErrorIndicator> &indicators, const double largest)
      {
        constexpr double share_of_largest = 0.1;
        approximation->split_above(
          indicators, std::max(trial.resolved_indicator() / 2, share_of_largest * largest));
      }

      /** It takes no steps to see that the cells miss the initial value, and those steps would
       * follow its noise. */
      void resolve_start()
      {
        constexpr unsigned int most_rounds = 8;
        try
        {
          for (unsigned int round = 0; round < most_rounds && !approximation->own_tolerance();
               ++round)
          {
            const std::vector<ErrorIndicator> indicators =
              indicators_of_start(*approximation, trial);
            const double largest = processes.max(largest_of(indicators));
            if (!(largest > trial.resolved_indicator()))
              return;
            split_unresolved(indicators, largest);
          }
        }
        catch (const Breakdown &) // the trials deal with it
        {}
        catch (const TooFewDigits &)
        {}
      }

      /** Returns whether the accuracy is reached. */
      bool take_trial()
      {
        trial.tolerance = approximation->own_tolerance().value_or(steps.present());
        const unsigned int digits = trial.digits_for(*approximation);
        std::optional<Trial> result = solve(digits);

        if (!result)
          return false;

        if (const double largest = result->largest_indicator; largest > trial.resolved_indicator())
        {
          if (!findings.has_bounds)
            keep_as_first(false);
          history.interrupt();
          publish(*result);
          split_unresolved(result->indicators, largest);
          return false;
        }

        if (history.is_empty())
          keep_as_first(true);
        history.add(std::move(*result));
        const Excess excess = publish(history.last());
        if (excess.total <= 1)
          return finish();
        if (!unbounded_name.empty())
          throw SearchLimit{
            "'" + unbounded_name +
            "' holds an integral that does not converge at a point, and seems infinite."};

        if (!approximation->own_tolerance())
          steps.adapt(history.last(), excess.own, history.gives_bounds());
        // In 2D and 3D cells are costly, and higher degrees mostly do.
        const bool may_split =
          settings.problem.dim == 1 || (history.gives_bounds() && excess.forecast > 1);
        constexpr double negligible_share = 1e-2; // a cell with a smaller defect is not split
        const double noise =
          by_digits(digits, magnified_round_off<double>, magnified_round_off<DoubleDouble>,
                    magnified_round_off<Float100>);
        approximation->improve(history.last().indicators,
                               may_split ? std::max(negligible_share * settings.accuracy, noise)
                                         : HUGE_VAL,
                               wanted_fall(excess));
        return false;
      }

      /** Of the error, from the last trial to the next, so that the first one with bounds has the
       * accuracy. */
      double wanted_fall(const Excess &excess) const
      {
        constexpr double aimed_excess = 0.2, without_measure = 30;
        const double fall =
          history.gives_bounds()
            ? std::max(excess.forecast, excess.own / aimed_excess)
            : std::pow(excess.own / aimed_excess, 1. / static_cast<double>(history.n_missing()));
        return std::isfinite(fall) ? fall : without_measure;
      }

      bool finish()
      {
        const std::string shock =
          why_too_late(settings.problem, settings.problem.domain.final_time);
        for (std::size_t q = 0; q < settings.quantities.list.size(); ++q)
          if (!is_finite(history.last().estimates[0][q].value))
            findings.answer.failure = "The event of '" + settings.quantities.list[q].name +
                                      "' does not happen before " +
                                      (shock.empty() ? "Problem/Final time." : "a shock. " + shock);
        return true;
      }

      Excess excess_of(const double size, const double uncertainty, const double own) const
      {
        const double allowed = share_of_allowance * settings.accuracy * size + least_accurate_size;
        return {uncertainty / allowed, own / allowed, uncertainty / allowed};
      }

      /**
       * What a quantity that cannot be told from zero is held against: what the variation of u
       * would make of it, if that acted as the errors of the steps do.
       */
      double natural_size(const Trial &last, const std::size_t time, const double own) const
      {
        return std::fmin(last.scale, last.variation * (own / error_of_u(settings, last, time)));
      }

      Excess add_quantity(const Trial &last, const std::size_t time, const std::size_t q,
                          Answer &answer)
      {
        const auto &[value, own, is_unresolved] = last.estimates[time][q];
        double uncertainty = history.uncertainty_of_quantity(time, q);
        if (!is_finite(value))
          return {uncertainty, own};
        const double natural = settings.quantities.list[q].holds_modes
                                 ? last.scale_of_rates
                                 : natural_size(last, time, own);
        const double blur =
          std::isfinite(uncertainty) ? uncertainty : own + settings.accuracy * natural;
        // The tail of a front shows ever smaller values as the trials go on. Zero is accurate
        // enough for them.
        const bool is_zero = magnitude(value) < 10 * blur || accepted_zeros.count({time, q}) > 0;
        const Excess excess = excess_of(
          is_zero ? std::max(natural, magnitude(value)) : magnitude(value), uncertainty, own);
        if (is_zero && excess.total <= 1)
          accepted_zeros.emplace(time, q);

        const bool drifts =
          excess.total > 1 && history.gives_bounds() && history.has_stopped_settling(time, q);
        has_stopped_settling = has_stopped_settling || drifts;
        constexpr double share_without_digit = 0.05;
        if (drifts || (excess.total > 1 && uncertainty > share_without_digit * magnitude(value)))
          uncertainty = HUGE_VAL;
        if (is_unresolved && own >= unbounded && history.gives_bounds())
          unbounded_name = settings.quantities.list[q].name;
        answer.quantities.push_back({{value, uncertainty, state_value(value, uncertainty).value},
                                     constant_value<double>(scope.times[time]),
                                     settings.quantities.list[q].name,
                                     settings.swept});
        const double share_of_forecast = std::fmin(1, history.forecast_of_quantity(time, q) /
                                                        history.uncertainty_of_quantity(time, q));
        return {excess.total, is_unresolved && own >= unbounded ? 0 : excess.own,
                share_of_forecast * excess.total};
      }

      Excess publish(const Trial &last)
      {
        Excess largest{history.gives_bounds() ? 0 : HUGE_VAL};
        const auto raise = [&](const Excess &excess) {
          largest = {std::max(largest.total, excess.total), std::max(largest.own, excess.own),
                     std::max(largest.forecast, excess.forecast)};
        };

        Findings next = findings;
        next.samples = last.samples;
        next.snapshots = last.snapshots;
        for (std::size_t time = 0; time < next.samples.size(); ++time)
        {
          SolutionSample &sample = next.samples[time];
          sample.uncertainties = history.uncertainties_of_sample(last, time);
          for (std::size_t c = 0; c < sample.values.size() && settings.quantities.list.empty(); ++c)
            raise(excess_of(last.scale * settings.problem.survey.scales.unit(c),
                            sample.uncertainties[c], last.samples[time].uncertainties[c]));
        }
        next.answer = {};
        next.answer.warnings = last.warnings;
        has_stopped_settling = false;
        for (std::size_t time = 0; time < scope.times.size(); ++time)
          for (std::size_t q = 0; q < settings.quantities.list.size(); ++q)
            raise(add_quantity(last, time, q, next.answer));
        if (last.samples.size() == scope.times.size())
          next.answer.solution = history.solution_of(last, settings.problem.dim);

        // A later trial that is not resolved does not displace bounds.
        next.has_bounds = history.gives_bounds();
        if (next.has_bounds || !findings.has_bounds)
          findings = next;
        observer(with_earlier_times());
        return largest;
      }

      const Settings &settings;
      const Capabilities &capabilities = settings.back_end->capabilities;
      const Observer observer;
      const Communicator &processes;
      const Clock::time_point start = Clock::now();
      const std::unique_ptr<Approximation> approximation;
      StepTolerance steps;
      TrialSettings trial;
      const Scope &scope = trial.scope;
      unsigned int n_breakdowns = 0;
      double furthest_time = -HUGE_VAL; ///< Of the trials since the last that broke down.
      std::size_t n_resolved_times = 0; ///< By the last trial.
      bool has_stopped_settling = false;
      std::string unbounded_name; ///< Of a quantity whose quadrature gives no bound.
      std::set<std::pair<std::size_t, std::size_t>> accepted_zeros; ///< By time and quantity.
      History history;
      Findings findings;
      std::optional<Findings> earlier; ///< Set once the earlier times have been sought.
    };
  } // namespace

  Findings find_answer(const Settings &settings, const Communicator &processes,
                       const Observer &observer, const std::shared_ptr<const Snapshot> &guess)
  {
    constexpr double longest_limit = 1e9; // in seconds; the clock must not overflow
    const Clock::time_point deadline =
      Clock::now() + std::chrono::duration_cast<Clock::duration>(
                       std::chrono::duration<double>(std::min(settings.time_limit, longest_limit)));
    Scope scope = scope_of(settings);
    scope.guess = guess;
    Findings findings = Search(settings, processes, scope, deadline, observer).run();
    if (scope.n_required < settings.times.size() && !asks_for_events_alone(settings))
      findings.answer.failure = why_too_late(settings.problem, settings.times.back());
    return findings;
  }
} // namespace SuperLDG::internal
