#pragma once

// What Cao and Zhang's projections and corrections need of a problem. Each why_...() gives a clause
// for a message, which is empty if nothing stands in the way.

#include <superldg/schemes/ldg/trace_sides.h>

namespace SuperLDG::internal
{
  /** How the corrected start is found. */
  enum class Corrections
  {
    none,
    closed_form,     ///< The paper's terms: one unknown, plain fluxes and constant coefficients.
    along_line,      ///< Their recursion in 1D, for matrices, weights or coefficients in x.
    quasi_projection ///< By solves with the scheme itself. There is no interpolant then.
  };

  /** Whether each boundary supplies just the trace that the flux takes from outside. */
  bool has_natural_boundaries(const Problem &problem);

  /** Whether one unknown is carried, without diffusion, by a flow that is zero somewhere. */
  bool flow_may_stop(const Problem &problem);

  /** The correction functions need u^ to be the trace of convection too. */
  std::string why_convection_differs(const Problem &problem);

  /** Of the Gauss-Radau projections, on this many cells a direction. */
  std::string why_no_projection(const Problem &problem, unsigned int degree, std::size_t n_cells);

  /** Given the projections. */
  std::string why_no_corrections(const Problem &stated);
  /** Throws that as an InputError. */
  void require_corrections(const Problem &problem);

  /** Of the correction functions, which give an interpolant too. */
  std::string why_no_interpolants(const Problem &stated);

  Corrections corrections_of(const Problem &stated);

  /** Whether the correction functions give u_I and q_I. */
  bool has_interpolants(const Problem &problem);
  /** Whether a Gauss-Radau projection makes all traces of the unknowns and of q exact. */
  bool suits_gauss_radau(const Problem &stated);

  /**
   * The solves of the quasi-projection that give the orders of @p level correction terms. There
   * are none where the correction functions give them.
   */
  unsigned int needed_solves(const Problem &stated, unsigned int level);

  /** The nearby problem if that has interpolants, and else the problem itself. */
  const Problem &corrected_as(const Problem &problem);

  /** Whether the corrected start builds on the L2 projection, since hat(u) has no side. */
  bool builds_start_on_l2(const Problem &problem);
} // namespace SuperLDG::internal
