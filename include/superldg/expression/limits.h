#pragma once

// Values that the working precision cannot give: past an overflow, near a pole, or as a limit.

#include <superldg/expression/program.h>
#include <superldg/numerics/precision.h>

namespace SuperLDG::internal
{
  /**
   * From where a limit is taken. Within a cell, each coordinate moves the way of its sign before
   * t does, so that a corner has the initial value. On the boundary, t moves first.
   */
  struct Approach
  {
    std::array<int, 3> inward = {{1, 1, 1}};
    bool on_boundary = true;
  };

  /**
   * The outputs at a point that is known to @p epsilon, with as many digits inside as they need.
   * Where one has no value, it is its limit; where it has no limit either, it is not finite.
   */
  std::vector<Float100> careful_values(const Program &program, const std::vector<Float100> &point,
                                       double epsilon, const Approach &approach);

  /** A constant, exactly zero if it vanishes as the digits grow. */
  Float100 settled_value(const Expression &constant);
} // namespace SuperLDG::internal
