#pragma once

#include <superldg/form/problem/statement.h>

#include "closure.h"

namespace SuperLDG::internal
{
  /** On a face across its direction: 1 if that lies in the interface, and else 0. */
  Expression lies_in(const Interface &interface, Notation &notation);

  /**
   * Of the left side and of the right one. Each condition gives the trace of its highest
   * derivative, if it can on the side that the alternating traces would take it from the other. So
   * continuity gives just those traces. In an equation of first order each side solves all
   * conditions, for the state that it upwinds against.
   */
  std::array<Closure, 2> closures_of(const Interface &interface, Statement &statement,
                                     const PrincipalPart &principal);

  /** Throws an InputError unless it lies inside the box, has the default scheme, and is met by the
   * exact solution. */
  void check_interface(const Interface &interface, Statement &statement);
} // namespace SuperLDG::internal
