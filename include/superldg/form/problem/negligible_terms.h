#pragma once

#include <superldg/form/problem/statement.h>

namespace SuperLDG::internal
{
  /**
   * Drops each summand of the equation and the conditions whose bound over the whole domain is
   * below the round-off, in double, of the sum. One that holds a field needs an exact solution for
   * that. Returns whether there was any.
   */
  bool drop_negligible_terms(Statement &statement);
} // namespace SuperLDG::internal
