#pragma once

#include <superldg/accuracy/results.h>

#include <functional>

namespace SuperLDG::internal
{
  /** A solution that can go back, and the quantities whose changes of sign are sought. */
  template <typename Number>
  struct EventSource
  {
    struct Checkpoint
    {
      Number time;
      std::function<void()> restore;
    };

    std::size_t n_events;
    std::function<void(const Number &)> advance_to;
    std::function<Checkpoint()> checkpoint;
    std::function<Estimate(std::size_t event)> value;
  };

  /** Finds when each quantity first changes its sign. Two changes between calls cancel. */
  template <typename Number>
  class EventFinder
  {
  public:
    /** At the solution's start. @p accuracy is relative to the time. */
    EventFinder(EventSource<Number> source, double accuracy);

    /** Advance the solution, and find the events on the way. */
    void advance_to(const Number &time);
    bool has_all() const;

    std::vector<Estimate> times;

  private:
    struct Sample
    {
      typename EventSource<Number>::Checkpoint checkpoint;
      Number value;
      double doubt;
    };

    Sample sample(std::size_t event) const;
    Estimate close_in(std::size_t event, Sample before, Sample after);

    const EventSource<Number> source;
    const double accuracy;
    /** For each event, the latest sample whose sign is certain. */
    std::vector<std::optional<Sample>> latest;
  };
} // namespace SuperLDG::internal
