#pragma once

#include <superldg/form/problem/statement.h>

namespace SuperLDG::internal
{
  /** How far the data of a problem in 1D reach from a place, towards an end at infinity. */
  struct FarField
  {
    double window; ///< They mostly lie within this distance, and so does what spreads from them
                   ///< during the run.
    double reach;  ///< Beyond this one they only decay.
  };

  /** Towards the end on this @p side. The domain of the statement need not be the final one. */
  FarField far_field_of(Statement &statement, double anchor, Side side);
} // namespace SuperLDG::internal
