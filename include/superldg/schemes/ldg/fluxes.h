#pragma once

#include <superldg/base/side.h>
#include <superldg/expression/expression.h>

namespace SuperLDG::internal
{
  /**
   * The generalized alternating traces along one direction, and the bias of linear convection.
   * With the default values they are upwind, and Cao and Zhang's alternating fluxes:
   *
   *      u^ = u-, q^ = q+ for Side::left,      u^ = u+, q^ = q- for Side::right.
   */
  struct AlternatingFlux
  {
    Side side = Side::left;
    Expression weight = 1;        ///< theta, the share of `side` in u^ and of the other side in q^.
    Expression upwind_weight = 1; ///< lambda, the share of the upwind side.
    Expression penalty;           ///< tau, in the widths of the two cells and the degree.

    /** The share of the value on the left in u^. */
    Expression left_share() const { return side == Side::left ? weight : 1 - weight; }

    /** Whether all values are the defaults. */
    bool is_plain() const
    {
      return (weight - 1).is_zero() && (upwind_weight - 1).is_zero() && penalty.is_zero();
    }
  };
} // namespace SuperLDG::internal
