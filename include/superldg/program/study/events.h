#pragma once

#include <superldg/postprocess/quantities/evaluation.h>
#include <superldg/simulation/box/box_solution.h>
#include <superldg/time/events.h>

namespace SuperLDG::internal
{
  /** For the when() of these quantities, in their order. It refers to both arguments. */
  template <typename Number>
  EventFinder<Number> event_finder_for(const Quantities &quantities, BoxSolution<Number> &solution,
                                       double accuracy, EventsOf subject);
} // namespace SuperLDG::internal
