#pragma once

#include <superldg/numerics/evolution.h>

#include <complex>

namespace SuperLDG::internal
{
  /**
   * The largest stable step of an explicit method whose stability function is the Taylor polynomial
   * of exp(z) of this order. The eigenvalues are exact up to 160 unknowns; beyond, they are
   * Arnoldi's estimates of the outer ones. For one process.
   */
  template <typename Number>
  double largest_stable_step(const Linearization<Number> &jacobian, std::size_t size,
                             unsigned int order);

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
