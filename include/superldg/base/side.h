#pragma once

namespace SuperLDG
{
  /**
   * The left (lower) or right (upper) side along an axis. As a flux, it is the side of each node
   * from which the trace of u is taken; the trace of q comes from the other side. As the argument
   * of a Gauss-Radau projection or quadrature, it is the end of the cell that is matched.
   */
  enum class Side
  {
    left,
    right
  };

  /** The other side. A field whose trace comes from one side is matched at the opposite end. */
  constexpr Side opposite(const Side side)
  {
    return side == Side::left ? Side::right : Side::left;
  }
} // namespace SuperLDG
