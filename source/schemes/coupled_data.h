#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** Data are projected once for each time, before the scalars are known. So those that hold a
   * scalar move into the terms. Also arranges the border, whose errors begin with @p place. */
  Problem with_coupled_data(Problem problem, const std::string &place);
} // namespace SuperLDG::internal
