#pragma once

#include <superldg/quantities/evaluation.h>
#include <superldg/simulation/discrete_problem.h>

namespace SuperLDG::internal
{
  /** With the problem's exact solution, if it has one. */
  template <typename Number>
  QuantityContext<Number> context_of(const Problem &problem, const Space<Number> &space,
                                     double accuracy);

  /** Finds when the quantities of when() first change their signs. Two changes between calls
   * cancel. */
  template <typename Number>
  class EventFinder
  {
  public:
    /** At the solution's start. @p accuracy is relative to the time. */
    EventFinder(const Quantities &quantities, DiscreteProblem<Number> &solution, double accuracy);

    /** Advance the solution, and find the events on the way. */
    void advance_to(const Number &time);
    bool has_all() const;

    /** As in Quantities::events. */
    std::vector<Estimate> times;

  private:
    struct Sample
    {
      typename DiscreteProblem<Number>::Checkpoint checkpoint;
      Number value;
      double doubt;
    };

    Sample sample(std::size_t event) const;
    Estimate close_in(std::size_t event, Sample before, Sample after);

    const Quantities &quantities;
    DiscreteProblem<Number> &solution;
    const QuantityContext<Number> context;
    /** For each event, the latest sample whose sign is certain. */
    std::vector<std::optional<Sample>> latest;
  };
} // namespace SuperLDG::internal
