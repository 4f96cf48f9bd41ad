#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/time/integrator.h>

namespace SuperLDG::internal
{
  /** For the true solution, dense output may be wrong by this share of the mesh's oscillations. */
  constexpr double negligible_share_of_roughness = 0.1;

  /** A solution that can go back, and the quantities that are watched along its way. */
  template <typename Number>
  struct QuantitySource
  {
    struct Checkpoint
    {
      Number time;
      std::function<void()> restore;
    };

    std::size_t n_quantities = 0;
    std::function<void(const Number &)> advance_to;
    /** The same with Integrator::follow(). The solution is at the end of each step that it shows.
     */
    std::function<void(const Number &, const StepWatcher<Number> &)> follow_to;
    /** Put a state of the dense output in the place of the present one. */
    std::function<void(const Number &time, const std::vector<Number> &state)> show;
    std::function<Checkpoint()> checkpoint;
    std::function<Estimate(std::size_t event)> estimate;
    std::function<Number(std::size_t event)> value; ///< The same, where that costs less.
    /**
     * How much of that value may be an oscillation of the mesh: as large as the oscillations of the
     * cells that it reads, or as those of any cell, since they spread.
     */
    std::function<double(std::size_t event, bool of_any_cell)> oscillation;
    /** The largest such oscillation of the state. */
    std::function<double()> roughness;
  };

  /** A table shows the events of each discrete solution, and an answer those of the true one. */
  enum class EventsOf : unsigned char
  {
    discrete_solution,
    true_solution
  };

  /** Finds when each quantity first changes its sign, on the dense output of the steps. */
  template <typename Number>
  class EventFinder
  {
  public:
    /** At the solution's start. @p accuracy is relative to the time. */
    EventFinder(QuantitySource<Number> source, double accuracy, EventsOf subject);

    /** Advance the solution to @p time, but not beyond the step in which the last event lies. */
    void search_until(const Number &time);
    bool has_all() const;

    /** One that is not found has an infinite uncertainty if its quantity may have touched zero. */
    std::vector<Estimate> times;

  private:
    using Checkpoint = std::shared_ptr<const typename QuantitySource<Number>::Checkpoint>;

    struct Sample
    {
      Number time = 0, value = 0;
    };

    /** What the samples so far have shown of one quantity. */
    struct Watch
    {
      int sign = 0; ///< Zero until one is certain.
      Sample latest;
      double uncertainty = 0, largest = 0;
      /** The latest time at which it clearly had that sign, and a state before. */
      Number clear_time = 0;
      Checkpoint before_clear;
      std::optional<Number> opposite_time; ///< The first at which the other sign is certain.
      bool is_nearing = false;             ///< Whether the latest sample went towards zero.
      /** A turn so near to zero that it may have crossed, with the margin there. */
      std::optional<std::pair<Number, double>> near_turn;
      std::optional<Number> touch_time; ///< The first such turn from which it has come back.
    };

    /** A state of the steps themselves, and not of their dense output. */
    struct Trial
    {
      Checkpoint checkpoint;
      Number value;
      double uncertainty;
    };

    Checkpoint checkpoint() const;
    bool is_sought(std::size_t event) const;
    bool visit(const Step<Number> &step);
    void show(const Step<Number> &step, const Number &time) const;
    Sample sample(std::size_t event, const Step<Number> &step, const Number &time) const;
    void scan(std::size_t event, const Step<Number> &step, const Sample &end, unsigned int depth);
    void take(std::size_t event, const Step<Number> &step, const Sample &next);
    /** Of the latest sample, whose state the solution has. */
    void judge_sign(std::size_t event, double oscillation);
    /** At a time of the caller's, where a sign counts more readily than in between. */
    void judge_signs_at_stop();
    void locate_events();
    Trial trial(std::size_t event, const Checkpoint &start, const Number &time) const;
    Estimate close_in(std::size_t event, Trial before, Trial after);

    const QuantitySource<Number> source;
    const double accuracy;
    const EventsOf subject;
    std::vector<Watch> watches;
    Checkpoint step_start, step_end;
  };
} // namespace SuperLDG::internal
