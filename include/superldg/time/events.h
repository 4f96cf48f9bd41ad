#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/base/communicator.h>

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

    std::size_t n_events = 0;
    double duration = 0;
    const Communicator *processes = &single_process();
    std::function<void(const Number &)> advance_to;
    std::function<Checkpoint()> checkpoint;
    std::function<Estimate(std::size_t event)> value;
    /**
     * How much of that value may be an oscillation of the mesh: as large as the oscillations of the
     * cells that it reads, or as those of any cell, since they spread.
     */
    std::function<double(std::size_t event, bool of_any_cell)> oscillation;
    /** For each unknown, its coefficients on this process. */
    std::function<std::vector<std::vector<double>>()> unknowns;
  };

  /** A table shows the events of each discrete solution, and an answer those of the true one. */
  enum class EventsOf : unsigned char
  {
    discrete_solution,
    true_solution
  };

  /**
   * Finds when each quantity first changes its sign. Two changes between two looks would cancel, so
   * it looks so often that the solution and the quantities move almost straight in between.
   */
  template <typename Number>
  class EventFinder
  {
  public:
    /** At the solution's start. @p accuracy is relative to the time. */
    EventFinder(EventSource<Number> source, double accuracy, EventsOf subject);

    /**
     * Advance the solution to @p time, but not beyond the look at which the last event is found.
     */
    void search_until(const Number &time);
    bool has_all() const;

    std::vector<Estimate> times;

  private:
    struct Sample
    {
      typename EventSource<Number>::Checkpoint checkpoint;
      Number value = 0;
      double uncertainty = 0;
      double margin = 0; ///< Within which its sign does not count.
    };

    /** The solution at one time, with a sample for each event that is still sought. */
    struct Look
    {
      typename EventSource<Number>::Checkpoint checkpoint;
      std::vector<std::vector<double>> unknowns;
      std::map<std::size_t, Sample> samples;
    };

    Sample sample(std::size_t event) const;
    /** A stop is a time of the caller's. There a sign counts more readily than in between. */
    Look look(bool is_stop) const;
    /** How far @p next lies off the line through the last two looks; at most 1 is tolerated. */
    double bend(const Look &next) const;
    void accept(Look next);
    Estimate close_in(std::size_t event, Sample before, Sample after);

    const EventSource<Number> source;
    const double accuracy;
    const EventsOf subject;
    /** For each event, the latest sample whose sign is certain. */
    std::vector<std::optional<Sample>> latest;
    std::optional<Look> first, previous, current;
    /** For each unknown, the farthest that it has been from its start. */
    std::vector<double> excursions;
    double stride = 0; ///< To the next look.
  };
} // namespace SuperLDG::internal
