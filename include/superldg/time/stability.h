#pragma once

#include <superldg/numerics/evolution.h>

namespace SuperLDG::internal
{
  /**
   * The largest stable step of an explicit method whose stability function is the Taylor polynomial
   * of exp(z) of this order. The eigenvalues are exact up to 160 unknowns; beyond, they are
   * Arnoldi's estimates of the outer ones. For one process.
   */
  template <typename Number>
  double largest_stable_step(const Evolution<Number> &system, unsigned int order);
} // namespace SuperLDG::internal
