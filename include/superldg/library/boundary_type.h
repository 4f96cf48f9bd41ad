#pragma once

namespace SuperLDG
{
  /** The condition on one side of the domain. */
  enum class BoundaryType
  {
    periodic,  ///< Joined to the opposite side.
    dirichlet, ///< u is given.
    neumann,   ///< The derivative along the axis is given, not the outward one.
    outflow    ///< Nothing is given. Only without diffusion, where the flow leaves.
  };
} // namespace SuperLDG
