#pragma once

#include <superldg/program/back_ends/box_back_end.h>

namespace SuperLDG::internal
{
  /** Along axis d: the points of at() that are constants. */
  std::vector<Float100> points_of_interest(const Settings &settings, unsigned int d);

  /** Where an answer needs nodes: at those points, the interfaces, the point masses, and the kinks
   * of the data within a @p range. */
  std::vector<Float100> given_nodes(const Settings &settings, unsigned int d,
                                    const std::pair<double, double> &range);
} // namespace SuperLDG::internal
