#pragma once

#include <array>
#include <cassert>

namespace SuperLDG::internal
{
  /** Of the @p values for 1D, 2D and 3D. */
  inline unsigned int by_dimension(const unsigned int dim,
                                   const std::array<unsigned int, 3> &values)
  {
    assert(dim >= 1 && dim <= 3);
    return values[dim - 1];
  }
} // namespace SuperLDG::internal
