#pragma once

#include <superldg/postprocess/quantities/evaluation.h>
#include <superldg/program/input/settings.h>
#include <superldg/simulation/box/box_solution.h>
#include <superldg/time/events.h>

namespace SuperLDG::internal
{
  /** For the when() of these quantities, in their order. It refers to both arguments. */
  template <typename Number>
  EventFinder<Number> event_finder_for(const Quantities &quantities, BoxSolution<Number> &solution,
                                       double accuracy, EventsOf subject);

  /** Follows a solution from its start, up to the final time or to a shock before it. */
  template <typename Number>
  std::vector<Estimate> find_all_events(EventFinder<Number> finder, const Settings &settings);

  /**
   * After the rows of a run, remarks on the events that were not found. Throws a Breakdown instead
   * if a shock has ended the search.
   */
  void remark_on_missing_events(const Settings &settings, const std::vector<Estimate> &times,
                                std::vector<std::string> &remarks);
} // namespace SuperLDG::internal
