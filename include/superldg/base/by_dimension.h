#pragma once

#include <cassert>

namespace SuperLDG::internal
{
  /** Of the values for 1D, 2D and 3D. */
  template <typename Value>
  Value by_dimension(const unsigned int dim, const Value of_1d, const Value of_2d,
                     const Value of_3d)
  {
    assert(dim >= 1 && dim <= 3);
    if (dim == 1)
      return of_1d;
    return dim == 2 ? of_2d : of_3d;
  }
} // namespace SuperLDG::internal
