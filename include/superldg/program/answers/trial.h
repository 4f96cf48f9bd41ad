#pragma once

#include <superldg/postprocess/quantities/evaluation.h>
#include <superldg/program/input/settings.h>
#include <superldg/program/study/samples.h>
#include <superldg/time/events.h>

namespace SuperLDG::internal
{
  /** One solution on the way to an answer. */
  struct Trial
  {
    /** By output time, and then by quantity. */
    std::vector<std::vector<Estimate>> estimates;
    /** By output time. Their uncertainties do not count the mesh. */
    std::vector<SolutionSample> samples;
    /** What the cells leave unresolved at any of the times that were looked at, relative to u. */
    double roughness = 0;
    bool is_limited_by_quadrature = false; ///< Whether shorter steps would not lower it.
    double scale = 0;                      ///< Of the solution.
    double noise = 0;                      ///< The roughness that round-off may have.
    /** An unknown at a point, at the last output time. */
    std::function<Float100(const std::vector<double> &, unsigned int)> value_at;
  };

  struct TrialSettings
  {
    const Settings &settings;
    std::vector<Expression> times;
    double tolerance;              ///< In time. It decides the digits.
    std::function<void()> on_step; ///< It may throw to end the trial.
  };

  /** A mesh and a degree, which each trial tells how to improve. */
  class Approximation
  {
  public:
    virtual ~Approximation() = default;
    virtual std::unique_ptr<Approximation> clone() const = 0;

    /** Throws a Breakdown if the solution cannot be followed. */
    virtual Trial run(const TrialSettings &trial) = 0;
    virtual bool fits_in_memory(const TrialSettings &trial) const = 0;
    /** The mesh, the degree and the digits, in a phrase. */
    virtual std::string effort(const TrialSettings &trial) const = 0;
    /** In time, in its most digits. */
    virtual double least_tolerance() const = 0;

    virtual void split_all() = 0;
    /** The cells that the last trial found rougher than this. */
    virtual void split_above(double threshold) = 0;
    /** Raise the degree, and split the roughest cells unless they are below @p negligible. */
    virtual void improve(double negligible) = 0;
  };

  /** The settings must outlive them. */
  std::unique_ptr<Approximation> approximation_on_box(const Settings &settings);
  std::unique_ptr<Approximation> approximation_on_mesh(const Settings &settings,
                                                       const Communicator &processes);

  /** The output times, and @p n_intervals even ones. Each with whether it is an output time. */
  template <typename Number>
  std::map<Number, bool> stops_of(const TrialSettings &trial, unsigned int n_intervals);

  /**
   * Takes a solution to the output times and its events, and calls look(is_output) at each stop.
   * If @p stops_are_costly, those between the output times serve only the search for events.
   */
  template <typename Number, typename Solution, typename Look>
  void follow_stops(const TrialSettings &trial, const unsigned int n_intervals,
                    const bool stops_are_costly, Solution &solution, EventFinder<Number> &events,
                    const Look &look)
  {
    std::size_t n_outputs_left = trial.times.size();
    for (const auto &[time, is_output] : stops_of<Number>(trial, n_intervals))
    {
      if (n_outputs_left == 0 && events.has_all())
        break;
      if (stops_are_costly && !is_output && events.has_all() && solution.n_steps() > 0)
        continue;
      events.search_until(time);
      if (n_outputs_left > 0)
        solution.advance_to(time);
      look(is_output);
      n_outputs_left -= is_output ? 1 : 0;
    }
  }
} // namespace SuperLDG::internal
