#include <superldg/numerics/matrix.h>
#include <superldg/time/events.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The least stride, as shares of the duration and of the time gone by. They bound the work. */
    constexpr double share_of_duration = 1e-6, share_of_elapsed = 1e-3;
    /** A curve that leaves a line by less than this share of its change has not turned back. */
    constexpr double share_of_change = 0.5;
    /** At this share of its height, a pulse has moved by about half its width. */
    constexpr double share_of_excursion = 0.25;
    /** Of an unknown's size, and of the largest one's. Less may be the error of the steps. */
    constexpr double negligible_share = 1e-6, negligible_share_of_all = 1e-9;
    /** The stride aims at this bend, and changes by at most this factor. */
    constexpr double wanted_bend = 0.7, largest_factor = 8;
  } // namespace

  template <typename Number>
  EventFinder<Number>::EventFinder(EventSource<Number> new_source, const double accuracy,
                                   const EventsOf subject)
    : times(new_source.n_events)
    , source(std::move(new_source))
    , accuracy(accuracy)
    , subject(subject)
    , latest(times.size())
  {
    if (times.empty())
      return;
    first = look(true);
    excursions.resize(first->unknowns.size());
    accept(*first);
  }

  template <typename Number>
  bool EventFinder<Number>::has_all() const
  {
    return all_of(times, [](const Estimate &time) { return is_finite(time.value); });
  }

  template <typename Number>
  auto EventFinder<Number>::sample(const std::size_t event) const -> Sample
  {
    const Estimate estimate = source.value(event);
    return {source.checkpoint(), narrow<Number>(estimate.value), estimate.uncertainty};
  }

  template <typename Number>
  auto EventFinder<Number>::look(const bool is_stop) const -> Look
  {
    Look result{source.checkpoint(), source.unknowns(), {}};
    for (std::size_t event = 0; event < times.size(); ++event)
      if (!is_finite(times[event].value))
      {
        Sample &own = result.samples[event] = sample(event);
        const bool counts_oscillations = is_stop && subject == EventsOf::discrete_solution;
        own.margin =
          own.uncertainty + (counts_oscillations ? 0 : source.oscillation(event, !is_stop));
      }
    return result;
  }

  template <typename Number>
  double EventFinder<Number>::bend(const Look &next) const
  {
    if (!previous)
      return 0;
    const Number &now = current->checkpoint.time;
    const double reach =
      to_double((next.checkpoint.time - now) / (now - previous->checkpoint.time));
    double size_of_all = almost_zero, largest = 0;
    for (const std::vector<double> &unknown : next.unknowns)
      size_of_all = std::max(size_of_all, max_norm(unknown));
    for (std::size_t c = 0; c < next.unknowns.size(); ++c)
    {
      const std::vector<double> &own = current->unknowns[c];
      std::vector<double> on_line = own;
      add_scaled(reach, own, on_line);
      add_scaled(-reach, previous->unknowns[c], on_line);
      const double tolerated = source.processes->max(std::max(
        {share_of_change * max_distance(next.unknowns[c], own), share_of_excursion * excursions[c],
         negligible_share * max_norm(own), negligible_share_of_all * size_of_all}));
      largest = std::max(largest, max_distance(next.unknowns[c], on_line) / tolerated);
    }
    for (const auto &[event, after] : next.samples)
    {
      const Sample &before = current->samples.at(event);
      const Number on_line =
        before.value + (before.value - previous->samples.at(event).value) * reach;
      const double clearance = std::min(magnitude(before.value), magnitude(after.value));
      const double tolerated =
        share_of_change * std::max(magnitude(after.value - before.value), clearance) +
        std::max(before.margin, after.margin) + almost_zero;
      largest = std::max(largest, magnitude(after.value - on_line) / tolerated);
    }
    return source.processes->max(largest);
  }

  template <typename Number>
  void EventFinder<Number>::accept(Look next)
  {
    for (const auto &[event, now] : next.samples)
    {
      if (magnitude(now.value) <= now.margin)
        continue;
      if (latest[event] && (latest[event]->value < 0) != (now.value < 0))
      {
        times[event] = close_in(event, *latest[event], now);
        now.checkpoint.restore();
      }
      latest[event] = now;
    }
    for (std::size_t c = 0; c < excursions.size(); ++c)
      excursions[c] = std::max(excursions[c], max_distance(next.unknowns[c], first->unknowns[c]));
    previous = std::exchange(current, std::move(next));
  }

  template <typename Number>
  void EventFinder<Number>::search_until(const Number &time)
  {
    while (!has_all() && current->checkpoint.time < time)
    {
      const Number now = current->checkpoint.time;
      const double least =
        std::max({share_of_duration * source.duration,
                  share_of_elapsed * to_double(now - first->checkpoint.time),
                  magnitude(now) * Precision<Number>::epsilon / share_of_elapsed});
      // Equal strides leave no sliver before the time.
      const double n_strides = std::ceil(to_double(time - now) / std::max(stride, least));
      const bool is_last = n_strides <= 1;
      const Number next_time = is_last ? time : Number(now + (time - now) / n_strides);
      try
      {
        source.advance_to(next_time);
      }
      catch (const Breakdown &) // the events may lie just before a blow-up
      {
        if (stride <= least)
          throw;
        current->checkpoint.restore();
        stride = to_double(next_time - now) / largest_factor;
        continue;
      }

      Look next = look(is_last);
      const double own_bend = bend(next);
      const bool is_too_far = own_bend > 1 && stride > least;
      stride = to_double(next_time - now) * std::clamp(wanted_bend / (own_bend + almost_zero),
                                                       1 / largest_factor, largest_factor);
      if (is_too_far)
        current->checkpoint.restore();
      else
        accept(std::move(next));
    }
  }

  /** The Illinois method. Each trial starts from the latest state before the event. */
  template <typename Number>
  Estimate EventFinder<Number>::close_in(const std::size_t event, Sample before, Sample after)
  {
    SUPERLDG_ASSERT(before.checkpoint.time < after.checkpoint.time, "wrong order");
    SUPERLDG_ASSERT((before.value < 0) != (after.value < 0), "no change of sign");
    constexpr unsigned int max_trials = 60 + Precision<Number>::digits;
    std::array<double, 2> weights = {{1, 1}};
    int last_side = -1;
    for (unsigned int trial = 0; trial < max_trials; ++trial)
    {
      const Number &start = before.checkpoint.time, width = after.checkpoint.time - start;
      const Number early = before.value * weights[0], late = after.value * weights[1];
      before.checkpoint.restore();
      source.advance_to(start + width * early / (early - late));
      const Sample middle = sample(event);

      // The lesser slope of the two sides, so that a jump or a bend does not flatter it
      const Number &time = middle.checkpoint.time;
      const double slope =
        std::min(magnitude((middle.value - before.value) / (time - start)),
                 magnitude((after.value - middle.value) / (after.checkpoint.time - time)));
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
    return {widen(after.checkpoint.time), to_double(after.checkpoint.time - before.checkpoint.time),
            true};
  }

#define INSTANTIATE(Number) template class EventFinder<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
