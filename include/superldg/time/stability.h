#pragma once

#include <superldg/numerics/evolution.h>

#include <complex>

namespace SuperLDG::internal
{
  /**
   * The largest stable step of an explicit method with this stability polynomial. The eigenvalues
   * are exact up to @p n_vectors unknowns; beyond, they are Arnoldi's estimates of the outer ones.
   * For one process.
   */
  template <typename Number>
  double largest_stable_step(const Linearization<Number> &jacobian, std::size_t size,
                             const std::vector<double> &polynomial, std::size_t n_vectors);

  /**
   * The largest modulus of an eigenvalue whose mode grows noticeably during the run; 0 if there is
   * none. Those well below @p least_rate may be missed. Collective.
   */
  template <typename Number>
  double fastest_growth(const Evolution<Number> &system, const Linearization<Number> &jacobian,
                        double least_rate);

  /**
   * For IntegratorSettings::frequency, where no symbol tells it: from the slow modes that a rate
   * holds. Collective.
   */
  std::function<double(double)> frequencies_in(const Evolution<double> &system,
                                               const Resolvent<double> &resolvent,
                                               const std::vector<double> &rate);

  /**
   * The radians that a step of the Pade approximant of degrees (m, n) may span, if a wave is to
   * keep most of its size over @p phase radians. Longer steps damp it away, and two such results
   * would agree.
   */
  double undamped_radians(double phase, unsigned int m, unsigned int n);

  /**
   * The same for given eigenvalues. Growth that the equation has is no instability, nor is any
   * within @p harmless_radius of the origin.
   */
  double largest_stable_step(const std::vector<std::complex<double>> &eigenvalues,
                             const std::vector<double> &polynomial, double harmless_radius);
} // namespace SuperLDG::internal
