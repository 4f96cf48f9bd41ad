#pragma once

#include <superldg/accuracy/history.h>
#include <superldg/time/events.h>

namespace SuperLDG::internal
{
  /**
   * Keeps the initial values, the integrals in time and the extrema of quantities, from the dense
   * output of the steps. Fixed steps have none, and only their own states count.
   */
  template <typename Number>
  class HistoryRecorder
  {
  public:
    /** The @p source gives the argument of each history. @p accuracy is relative to its size. */
    HistoryRecorder(QuantitySource<Number> source, std::vector<QuantityHistory> histories,
                    double accuracy, EventsOf subject);
    HistoryRecorder(const HistoryRecorder &) = delete;

    /** At the initial time. An argument may use the initial values before it. */
    void start();

    void advance_to(const Number &time);

    /** The same solution, whose steps are recorded while another finder follows them. */
    QuantitySource<Number> recording(QuantitySource<Number> other);

    /** At a time that advance_to() has reached. At any other, only the initial values hold. */
    const std::vector<Estimate> &values_at(const Number &time) const;

  private:
    /** What is known of one history. A minimum is the maximum of the negative. */
    struct Track
    {
      std::vector<FeatureFinder> features;
      Number value = 0;       ///< The latest sample.
      double uncertainty = 0; ///< Of that.
      double size = 0;        ///< The largest modulus so far.
      Estimate result;
      double oscillation = 0; ///< Where the maximum lies.
      /** With fixed steps: the slope in the step before, and its length. */
      std::optional<std::pair<Number, Number>> last_slope;
    };

    struct Panel
    {
      Number begin, end, first, last; ///< Its times, and the values at those.
      unsigned int depth;
    };

    bool follows_steps() const;
    void follow_to(const Number &time, const StepWatcher<Number> &other);
    void visit(const Step<Number> &step);
    int sign_of(std::size_t history) const;
    Number sample(std::size_t history, const Step<Number> &step, const Number &time) const;
    void add_fixed_step(std::size_t history, const Panel &step, double uncertainty);
    void add_panel(std::size_t history, const Step<Number> &step, const Panel &panel, double noise);
    void offer_maximum(std::size_t history, const Number &value, double uncertainty);

    const QuantitySource<Number> source;
    const std::vector<QuantityHistory> histories;
    const double accuracy;
    const EventsOf subject;
    std::vector<Track> tracks;
    std::vector<Estimate> initial_values;
    std::map<Number, std::vector<Estimate>> at_stops;
    std::optional<Number> time_of_maximum; ///< If the present step has raised one.
  };
} // namespace SuperLDG::internal
