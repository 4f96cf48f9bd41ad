#pragma once

#include <superldg/numerics/evolution.h>

#include <complex>

namespace SuperLDG::internal
{
  /**
   * The largest stable step of an explicit method whose stability function is the Taylor polynomial
   * of exp(z) of this order. The eigenvalues are exact up to @p n_vectors unknowns; beyond, they
   * are Arnoldi's estimates of the outer ones. For one process.
   */
  template <typename Number>
  double largest_stable_step(const Linearization<Number> &jacobian, std::size_t size,
                             unsigned int order, std::size_t n_vectors);

  /**
   * The largest modulus of an eigenvalue whose mode grows noticeably during the run; 0 if there is
   * none. Those well below @p least_rate may be missed. Collective.
   */
  template <typename Number>
  double fastest_growth(const Evolution<Number> &system, const Linearization<Number> &jacobian,
                        double least_rate);

  /**
   * The radians that a step of the Pade approximant of degrees (m, n) may span, if a wave is to
   * keep most of its size over @p phase radians. Longer steps damp it away, and two such results
   * would agree.
   */
  double undamped_radians(double phase, unsigned int m, unsigned int n);

  /** The same for given eigenvalues. Growth that the equation has is no instability. */
  double largest_stable_step(const std::vector<std::complex<double>> &eigenvalues,
                             unsigned int order);
} // namespace SuperLDG::internal
