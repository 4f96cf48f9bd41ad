#include <superldg/numerics/matrix.h>
#include <superldg/time/events.h>

namespace SuperLDG::internal
{
  namespace
  {
    int sign_of(const bool is_negative)
    {
      return is_negative ? -1 : 1;
    }
  } // namespace

  template <typename Number>
  EventFinder<Number>::EventFinder(QuantitySource<Number> new_source, const double accuracy,
                                   const EventsOf subject)
    : times(new_source.n_quantities)
    , source(std::move(new_source))
    , accuracy(accuracy)
    , subject(subject)
    , watches(times.size())
  {
    if (times.empty())
      return;
    step_start = step_end = checkpoint();
    for (std::size_t event = 0; event < times.size(); ++event)
    {
      const Estimate first = source.estimate(event);
      watches[event].latest = {step_end->time, narrow<Number>(first.value)};
      watches[event].uncertainty = first.uncertainty;
    }
    judge_signs_at_stop();
  }

  template <typename Number>
  bool EventFinder<Number>::has_all() const
  {
    return all_of(times, [](const Estimate &time) { return is_finite(time.value); });
  }

  template <typename Number>
  auto EventFinder<Number>::checkpoint() const -> Checkpoint
  {
    return std::make_shared<const typename QuantitySource<Number>::Checkpoint>(source.checkpoint());
  }

  template <typename Number>
  bool EventFinder<Number>::is_sought(const std::size_t event) const
  {
    return !is_finite(times[event].value) && !watches[event].opposite_time;
  }

  template <typename Number>
  void EventFinder<Number>::search_until(const Number &time)
  {
    const StepWatcher<Number> watcher{
      [this] { return negligible_share_of_roughness * source.roughness(); },
      [this](const Step<Number> &step) { return visit(step); }};
    for (bool has_arrived = false; !has_all() && !has_arrived;)
    {
      source.follow_to(time, watcher);
      has_arrived = !(checkpoint()->time < time);
      if (has_arrived)
        judge_signs_at_stop();
      locate_events();
    }
  }

  /** Returns whether no further sign has changed. */
  template <typename Number>
  bool EventFinder<Number>::visit(const Step<Number> &step)
  {
    constexpr unsigned int degrees_in_panel = 4;
    const unsigned int n_panels = (step.degree + degrees_in_panel - 1) / degrees_in_panel;
    step_start = std::exchange(step_end, checkpoint());
    bool goes_on = true;
    for (std::size_t event = 0; event < times.size(); ++event)
    {
      if (!is_sought(event))
        continue;
      const Estimate estimate = source.estimate(event);
      const Sample end{step.end, narrow<Number>(estimate.value)};
      watches[event].uncertainty = estimate.uncertainty;
      for (unsigned int i = 1; i <= n_panels && is_sought(event); ++i)
      {
        const Number time = step.begin + (step.end - step.begin) * i / n_panels;
        scan(event, step, i < n_panels ? sample(event, step, time) : end, 0);
      }
      if (n_panels == 0)
        take(event, step, end);
      step_end->restore();
      goes_on = goes_on && is_sought(event);
    }
    return goes_on;
  }

  template <typename Number>
  void EventFinder<Number>::show(const Step<Number> &step, const Number &time) const
  {
    if (step.state_at)
      source.show(time, step.state_at(time));
  }

  template <typename Number>
  auto EventFinder<Number>::sample(const std::size_t event, const Step<Number> &step,
                                   const Number &time) const -> Sample
  {
    show(step, time);
    return {time, source.value(event)};
  }

  /** From the latest sample on, in parts that are too straight to hide two changes of sign. */
  template <typename Number>
  void EventFinder<Number>::scan(const std::size_t event, const Step<Number> &step,
                                 const Sample &end, const unsigned int depth)
  {
    constexpr double off_middle = 0.47, bends_in_clearance = 4; // so that no period fits
    constexpr unsigned int greatest_depth = 30;
    if (!is_sought(event))
      return;
    const Sample begin = watches[event].latest;
    const Sample middle = sample(event, step, begin.time + (end.time - begin.time) * off_middle);
    const Number change = end.value - begin.value;
    const double bend = magnitude(middle.value - begin.value - change * off_middle);
    const double clearance =
      (begin.value < 0) != (end.value < 0)
        ? magnitude(change) / 2
        : std::min({magnitude(begin.value), magnitude(middle.value), magnitude(end.value)});
    const bool is_bent = bend > clearance / bends_in_clearance + watches[event].uncertainty;
    for (const Sample &next : {middle, end})
      if (is_bent && depth < greatest_depth)
        scan(event, step, next, depth + 1);
      else if (is_sought(event))
        take(event, step, next);
  }

  template <typename Number>
  void EventFinder<Number>::take(const std::size_t event, const Step<Number> &step,
                                 const Sample &next)
  {
    constexpr double near_share = 1e-2; // of the largest value; a wider margin is the mesh's fault
    constexpr double margins_to_return = 10;
    Watch &watch = watches[event];
    const Sample before = std::exchange(watch.latest, next);
    const double height = watch.sign * to_double(next.value);
    const double earlier_height = watch.sign * to_double(before.value);
    const double error_of_output = leeway_of_dense_output * watch.uncertainty;
    const bool has_turned = watch.is_nearing && height > earlier_height;
    watch.is_nearing = height < earlier_height;
    watch.largest = std::max({watch.largest, height, earlier_height});

    if (has_turned && earlier_height < near_share * watch.largest && !watch.near_turn)
    {
      show(step, next.time);
      const double margin =
        error_of_output +
        (subject == EventsOf::true_solution ? source.oscillation(event, false) : 0);
      if (earlier_height < margin && margin < near_share * watch.largest)
        watch.near_turn = {before.time, margin};
    }
    if (watch.near_turn && !watch.touch_time &&
        height > margins_to_return * watch.near_turn->second)
    {
      watch.touch_time = watch.near_turn->first;
      times[event].uncertainty = HUGE_VAL;
    }

    if (height > error_of_output)
      std::tie(watch.clear_time, watch.before_clear) = std::tie(next.time, step_start);
    else if (height <= 0 && magnitude(next.value) > watch.uncertainty)
    {
      show(step, next.time);
      judge_sign(event, source.oscillation(event, true));
    }
  }

  template <typename Number>
  void EventFinder<Number>::judge_sign(const std::size_t event, const double oscillation)
  {
    Watch &watch = watches[event];
    if (!(magnitude(watch.latest.value) > watch.uncertainty + oscillation))
      return;
    if (watch.sign == -sign_of(watch.latest.value < 0))
      watch.opposite_time = watch.latest.time;
    else
    {
      watch.sign = sign_of(watch.latest.value < 0);
      std::tie(watch.clear_time, watch.before_clear) = std::tie(watch.latest.time, step_start);
    }
  }

  template <typename Number>
  void EventFinder<Number>::judge_signs_at_stop()
  {
    for (std::size_t event = 0; event < times.size(); ++event)
      if (is_sought(event) && watches[event].sign != sign_of(watches[event].latest.value < 0))
        judge_sign(event,
                   subject == EventsOf::true_solution ? source.oscillation(event, false) : 0);
  }

  template <typename Number>
  auto EventFinder<Number>::trial(const std::size_t event, const Checkpoint &start,
                                  const Number &time) const -> Trial
  {
    start->restore();
    source.advance_to(time);
    const Estimate estimate = source.estimate(event);
    return {checkpoint(), narrow<Number>(estimate.value), estimate.uncertainty};
  }

  template <typename Number>
  void EventFinder<Number>::locate_events()
  {
    for (std::size_t event = 0; event < times.size(); ++event)
    {
      const Watch &watch = watches[event];
      if (!watch.opposite_time || is_finite(times[event].value))
        continue;
      const Checkpoint now = checkpoint();
      Trial before = trial(event, watch.before_clear, watch.clear_time);
      if (sign_of(before.value < 0) != watch.sign) // by the error of the dense output
        before = trial(event, watch.before_clear, watch.before_clear->time);
      Trial after = trial(event, before.checkpoint, *watch.opposite_time);
      if (sign_of(after.value < 0) == watch.sign)
        after = trial(event, after.checkpoint, now->time);
      Estimate &found = times[event];
      if ((before.value < 0) != (after.value < 0))
        found = close_in(event, before, after);
      else
        found = {widen(*watch.opposite_time), to_double(now->time - before.checkpoint->time), true};
      if (watch.touch_time)
        found.uncertainty += magnitude(found.value - widen(*watch.touch_time));
      now->restore();
    }
  }

  /** The Illinois method. Each trial starts from the latest state before the event. */
  template <typename Number>
  Estimate EventFinder<Number>::close_in(const std::size_t event, Trial before, Trial after)
  {
    SUPERLDG_ASSERT(before.checkpoint->time < after.checkpoint->time, "wrong order");
    SUPERLDG_ASSERT((before.value < 0) != (after.value < 0), "no change of sign");
    constexpr unsigned int max_trials = 60 + Precision<Number>::digits;
    std::array<double, 2> weights = {{1, 1}};
    int last_side = -1;
    for (unsigned int count = 0; count < max_trials; ++count)
    {
      const Number &start = before.checkpoint->time, width = after.checkpoint->time - start;
      const Number early = before.value * weights[0], late = after.value * weights[1];
      const Trial middle = trial(event, before.checkpoint, start + width * early / (early - late));

      // The lesser slope of the two sides, so that a jump or a bend does not flatter it
      const Number &time = middle.checkpoint->time;
      const double slope =
        std::min(magnitude((middle.value - before.value) / (time - start)),
                 magnitude((after.value - middle.value) / (after.checkpoint->time - time)));
      const double uncertainty =
        std::fmin(2 * (magnitude(middle.value) + middle.uncertainty) / slope, to_double(width));
      if (magnitude(middle.value) <= 4 * middle.uncertainty ||
          uncertainty <= accuracy * magnitude(time) || !(time > start))
        return {widen(time), uncertainty + 4 * Precision<Number>::epsilon * magnitude(time)};

      const int side = (middle.value < 0) == (before.value < 0) ? 0 : 1;
      (side == 0 ? before : after) = middle;
      weights[side] = 1;
      weights[1 - side] /= side == last_side ? 2 : 1;
      last_side = side;
    }
    return {widen(after.checkpoint->time),
            to_double(after.checkpoint->time - before.checkpoint->time), true};
  }

#define INSTANTIATE(Number) template class EventFinder<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
