#pragma once

#include <superldg/form/problem/checks.h>

namespace SuperLDG::internal
{
  /**
   * An exact solution with kinks or jumps may satisfy the equation at every sampled point and still
   * not solve it. Throws an InputError if u or its flux jumps where the equation forbids that.
   */
  void check_jump_conditions(const Problem &problem, const Domain &domain);
} // namespace SuperLDG::internal
