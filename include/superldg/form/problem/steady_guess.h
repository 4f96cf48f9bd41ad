#pragma once

#include <superldg/form/problem/statement.h>

namespace SuperLDG::internal
{
  /**
   * Gives a nonlinear steady problem the initial value that its sides suggest: the value at which
   * each condition holds for a constant. In 1D it is linear between the ends, and else the mean.
   */
  void guess_from_sides(Statement &statement, bool is_box);
} // namespace SuperLDG::internal
