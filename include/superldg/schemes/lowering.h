// From a Statement on a box to the Problem that the tensor-product back end solves.
#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /**
   * Once the sides are known: frees the equation of poles at the ends, gives it its sign, and drops
   * the rates of a steady problem. Its terms keep their own traces only if nothing of it was
   * needed, and the scheme and the kinds of the sides are those that they know.
   */
  void normalize(Statement &statement);

  /** The speeds A_d of the terms of first order: in the unknowns, or on the known solution. */
  ExpressionMatrix speeds_of(const Statement &statement, unsigned int d, bool on_solution);

  /** Whether the equation is of first order, and has the default scheme. */
  bool is_upwinded_alone(Statement &statement);

  /** Of a normalized statement. The result lacks only its Survey. */
  Problem lower(Statement &statement);

  /**
   * The whole problem, with the data surveyed up to derivatives of this @p order. Throws an
   * InputError that names the fault.
   */
  Problem make_problem(Statement statement, unsigned int order);
} // namespace SuperLDG::internal
