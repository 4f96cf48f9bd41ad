#pragma once

#include <superldg/program/back_ends/box_back_end.h>

namespace SuperLDG::internal
{
  /** Along axis d: the points of at() that are constants. */
  std::vector<Float100> points_of_interest(const Settings &settings, unsigned int d);

  /** Where an answer needs nodes at all times: at the interfaces, and at the kinks of the
   * coefficients and the data within a @p range. */
  std::vector<Float100> lasting_nodes(const Settings &settings, unsigned int d,
                                      const std::pair<double, double> &range);

  /** Those, the points of interest, the point masses, and the kinks of the initial value. */
  std::vector<Float100> given_nodes(const Settings &settings, unsigned int d,
                                    const std::pair<double, double> &range);
} // namespace SuperLDG::internal
