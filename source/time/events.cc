#include <superldg/time/events.h>

namespace SuperLDG::internal
{
  template <typename Number>
  EventFinder<Number>::EventFinder(EventSource<Number> new_source, const double accuracy)
    : times(new_source.n_events)
    , source(std::move(new_source))
    , accuracy(accuracy)
    , latest(times.size())
  {
    if (!times.empty())
      advance_to(source.checkpoint().time);
  }

  template <typename Number>
  bool EventFinder<Number>::has_all() const
  {
    return std::all_of(times.begin(), times.end(),
                       [](const Estimate &time) { return is_finite(time.value); });
  }

  template <typename Number>
  auto EventFinder<Number>::sample(const std::size_t event) const -> Sample
  {
    const Estimate estimate = source.value(event);
    return {source.checkpoint(), narrow<Number>(estimate.value), estimate.doubt};
  }

  template <typename Number>
  void EventFinder<Number>::advance_to(const Number &time)
  {
    source.advance_to(time);
    for (std::size_t event = 0; event < times.size(); ++event)
    {
      if (is_finite(times[event].value))
        continue;
      const Sample now = sample(event);
      if (magnitude(now.value) <= now.doubt)
        continue;
      if (latest[event] && (latest[event]->value < 0) != (now.value < 0))
      {
        times[event] = close_in(event, *latest[event], now);
        now.checkpoint.restore();
      }
      latest[event] = now;
    }
  }

  /** The Illinois method. Each trial starts from the latest state before the event. */
  template <typename Number>
  Estimate EventFinder<Number>::close_in(const std::size_t event, Sample before, Sample after)
  {
    constexpr unsigned int max_trials = 60 + Precision<Number>::digits;
    std::array<double, 2> weights = {{1, 1}};
    int last_side = -1;
    for (unsigned int trial = 0; trial < max_trials; ++trial)
    {
      const Number &start = before.checkpoint.time, width = after.checkpoint.time - start;
      const Number first = before.value * weights[0], second = after.value * weights[1];
      before.checkpoint.restore();
      source.advance_to(start + width * first / (first - second));
      const Sample middle = sample(event);

      // The lesser slope of the two sides, so that a jump or a bend does not flatter it
      const Number &time = middle.checkpoint.time;
      const double slope =
        std::min(magnitude((middle.value - before.value) / (time - start)),
                 magnitude((after.value - middle.value) / (after.checkpoint.time - time)));
      const double doubt =
        std::fmin(2 * (magnitude(middle.value) + middle.doubt) / slope, to_double(width));
      if (magnitude(middle.value) <= 4 * middle.doubt || doubt <= accuracy * magnitude(time) ||
          !(time > start))
        return {widen(time), doubt + 4 * Precision<Number>::epsilon * magnitude(time)};

      const int side = (middle.value < 0) == (before.value < 0) ? 0 : 1;
      (side == 0 ? before : after) = middle;
      weights[side] = 1;
      weights[1 - side] /= side == last_side ? 2 : 1;
      last_side = side;
    }
    return {widen(after.checkpoint.time), to_double(after.checkpoint.time - before.checkpoint.time),
            true};
  }

#define INSTANTIATE(Number) template class EventFinder<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
