#pragma once

#include <superldg/base/exceptions.h>

#define SUPERLDG_FOR_EACH_DIMENSION(MACRO) MACRO(1) MACRO(2) MACRO(3)

namespace SuperLDG::internal
{
  /** Of the values for 1D, 2D and 3D. */
  template <typename Value>
  Value by_dimension(const unsigned int dim, const Value of_1d, const Value of_2d,
                     const Value of_3d)
  {
    SUPERLDG_ASSERT(dim >= 1 && dim <= 3, "invalid dimension");
    if (dim == 1)
      return of_1d;
    return dim == 2 ? of_2d : of_3d;
  }
} // namespace SuperLDG::internal
