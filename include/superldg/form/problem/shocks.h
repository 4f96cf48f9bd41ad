#pragma once

// The scheme has no limiter, so a solution ends at its first shock. For one unknown the
// characteristics give that time before the run, whatever the mesh. What they cannot foresee, in
// a system or from an inflow, shows in the jumps of the solution; see AdmissibleStates.

#include <superldg/form/problem/characteristics.h>

namespace SuperLDG::internal
{
  /** Whether the equation is of first order, and the speeds of its waves depend on the unknowns. */
  bool may_form_shocks(const Problem &problem);

  /** For Survey::shock. */
  std::optional<std::array<double, 4>> foreseen_shock(const Problem &problem, const Region &region);

  /** The part of the domain in which the data may be checked. */
  Domain well_before_shock(const Problem &problem);

  /** This time, or that of the foreseen shock if it is earlier. */
  Expression until_shock(const Problem &problem, const Expression &time);

  /** Why there is no solution at this time; empty if it is not after the foreseen shock. */
  std::string why_too_late(const Problem &problem, const Expression &time);
  /** Throws that as a Breakdown. */
  void require_no_shock_before(const Problem &problem, const Expression &time);

  /** @p evidence is a clause, which follows the place. */
  std::string shock_message(const std::string &place, const std::string &evidence);
} // namespace SuperLDG::internal
