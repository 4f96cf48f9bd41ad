#pragma once

#include <superldg/base/text.h>
#include <superldg/time/integrator.h>

#include "collocation_step.h"
#include "headway.h"

namespace SuperLDG::internal
{
  /** What the steps owe to the narrow features and the switches that the terms have in u. */
  template <typename Number>
  class FeatureWatch
  {
  public:
    /** The system and the headway must outlive it. The tolerance is never below the @p least. */
    FeatureWatch(const Evolution<Number> &system, Headway &headway, const double wanted,
                 const double least)
      : tolerance(std::max(wanted, least))
      , system(system)
      , headway(headway)
      , least_tolerance(least)
      , usual_tolerance(tolerance)
    {}

    Passage passage_of(const CollocationStep<Number> &step)
    {
      return system.has_features_in_state() ? passage_along(step.path()) : Passage();
    }

    /** Newton's method fails if its iterates for these @p stages hop across one. */
    void look_for_switch(const CollocationStep<Number> &step, const std::vector<Number> &stages,
                         const std::vector<double> &last_update)
    {
      if (!system.has_features_in_state())
        return;
      Moment<Number> last = step.with_data(step.time + step.length, step.start);
      add_scaled<Number>(1, {stages.end() - step.start.size(), stages.end()}, last.u);
      Moment<Number> before = last;
      add_scaled<Number>(-1, {last_update.begin(), last_update.end()}, before.u);
      if (std::isfinite(norm(before.u)))
        passage_along({step.with_data(step.time, step.start), before, last});
    }

    /**
     * An error of the @p width of a pulse, relative to u, would let u skip it. Returns whether the
     * tolerance falls.
     */
    bool sharpens_for(const double width)
    {
      constexpr double share_of_width = 1e-4, least_fall = 10;
      const double needed = std::max(share_of_width * width, least_tolerance);
      if (!(least_fall * needed < usual_tolerance))
        return false;
      tolerance = usual_tolerance = needed;
      return true;
    }

    /**
     * Round-off and Newton's method blur a switch, and the more so the more the rate jumps. So the
     * tolerance may rise while the steps are stuck at one. Returns whether it does.
     */
    bool loosens_if(const bool is_stuck)
    {
      constexpr double loosening = 100, most_loosening = 1e5, loosest = 1e-7;
      if (!headway.is_near_feature())
        tolerance = usual_tolerance;
      const bool loosens =
        is_stuck && headway.is_near_feature() &&
        loosening * tolerance < std::min(most_loosening * usual_tolerance, loosest);
      tolerance *= loosens ? loosening : 1;
      return loosens;
    }

    /**
     * An error of u shifts the time at which it meets a switch. If the rate is greater beyond that,
     * so is the error, which a frozen Jacobian does not show.
     */
    void add_lag(const Moment<Number> &end, const double elapsed, const double own_error,
                 const std::vector<Number> &earlier_slope, StepRecord<Number> &record) const
    {
      std::vector<Number> rate;
      system.rate(end.time, end.u, end.data, rate, false);
      system.apply_mass(rate.data());
      const double after = norm(rate), before = record.n_steps == 0 ? after : norm(earlier_slope);
      const double own_lag = own_error / std::min(before, after);
      const double of_earlier_steps =
        (norm(record.error) + few_roundings<Number> * record.scale) / before;
      record.lag = std::fmin(std::max(std::hypot(record.lag, own_lag), of_earlier_steps), elapsed);
      const double rise = std::max(0., record.lag * after - record.error_of_lag);
      record.error_of_lag += rise;
      record.integrated_noise += rise;
    }

    [[noreturn]] void refuse_switch(const std::string &place) const
    {
      const std::vector<std::string> names =
        system.communicator().all_gather(abbreviate(system.latest_switch()));
      const std::string name = *std::max_element(names.begin(), names.end());
      throw BreakdownAtFeature("The computed solution stays at " +
                               (name.empty() ? "a jump of a term" : "the switch " + name) +
                               " near " + place +
                               ", since each side drives it to the other. Write a steep ramp in "
                               "the place of the jump, such as a tanh.");
    }

    double tolerance; ///< Of the steps.

  private:
    double norm(const std::vector<Number> &v) const
    {
      return system.communicator().max(max_norm(v));
    }

    Passage passage_along(const std::vector<Moment<Number>> &path)
    {
      const Passage own = system.passage(path);
      const Communicator &processes = system.communicator();
      const Passage all{-processes.max(-own.share_before_pulse),
                        -processes.max(-own.width_of_pulse), processes.max(own.is_rough) > 0,
                        processes.max(own.jumps) > 0};
      headway.note(all);
      return all;
    }

    const Evolution<Number> &system;
    Headway &headway;
    const double least_tolerance;
    double usual_tolerance;
  };
} // namespace SuperLDG::internal
