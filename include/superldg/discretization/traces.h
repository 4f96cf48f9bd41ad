#pragma once

#include <superldg/problem/problem.h>

namespace SuperLDG::internal
{
  /** Where a cell takes the numerical traces on one of its faces. Outside is a neighbor or a datum.
   */
  struct Traces
  {
    bool u_from_outside = false;
    bool q_from_outside = false;

    /** The outward flux is q n - (u - g) / h. It holds u at a Dirichlet end that the flux would
     * not. */
    bool penalized = false;
  };

  /** The alternating fluxes and their closure at the boundary. */
  inline Traces alternating_traces(const Problem &problem, const unsigned int face,
                                   const bool at_boundary)
  {
    const bool on_flux_side = side_of(face) == problem.flux[direction_of(face)];
    if (!at_boundary)
      return {on_flux_side, !on_flux_side, false};
    const bool dirichlet = problem.boundary[face] == BoundaryType::dirichlet;
    return {dirichlet, problem.boundary[face] == BoundaryType::neumann, dirichlet && !on_flux_side};
  }
} // namespace SuperLDG::internal
