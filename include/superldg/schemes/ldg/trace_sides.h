#pragma once

// Which side of a node a problem's traces take. The projections and the measures follow them.

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** The share of the left side in the trace of a component, at a node across @p direction. */
  Expression left_share(const Problem &problem, int component, unsigned int direction);

  /** The end of a cell, along @p direction, whose value weighs more in that trace. */
  Side trace_end(const Problem &problem, int component, unsigned int direction);

  /** Whether u^ is the mean of both sides. */
  bool is_central(const Problem &problem, unsigned int direction);
} // namespace SuperLDG::internal
