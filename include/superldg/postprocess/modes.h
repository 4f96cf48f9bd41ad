#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/numerics/evolution.h>

#include <complex>
#include <functional>
#include <set>

namespace SuperLDG::internal
{
  constexpr unsigned int max_modes = 200;

  /** An eigenvalue of a linearized equation, with its eigenvector. A conjugate pair is one mode. */
  struct Mode
  {
    /** Only a wanted mode has uncertainties. They do not count the mesh. */
    Estimate growth_rate, frequency;
    ComplexVector<double> shape; ///< Its largest coefficient is 1.

    /** To the nearest other eigenvalue: the size that a rate near zero is held against. */
    double gap;
  };

  /** lambda E v = J v, for the Jacobian J of a system at one state. */
  template <typename Number>
  struct Eigenproblem
  {
    /** What a distance from this eigenvalue is held against. */
    double scale_at(const std::complex<double> &value) const
    {
      return std::abs(value) + natural_rate;
    }

    const Evolution<Number> &system;
    const Linearization<Number> &jacobian;

    /** At a state that is off by its uncertainty; null if that changes nothing. */
    const Linearization<Number> *perturbed;

    double relative_error; ///< Of the Jacobian, beyond its round-off.
    double natural_rate;
    /** Unless they are set, no such mode is sought far from the origin. */
    bool may_grow, may_oscillate;

    /** Sets the entries to zero that are no part of the state. */
    std::function<void(std::vector<double> &)> restrict;

    /** The share of a vector that the mesh does not resolve. Collective. */
    std::function<double(const std::vector<double> &)> roughness;
  };

  /** Divides by the largest entry. Collective. */
  void normalize_shape(ComplexVector<double> &shape, const Communicator &processes);

  /** The modes up to the last @p wanted one, counted from 1: by falling growth rate, and then by
   * rising frequency. Throws a Breakdown if the mesh has too few. Collective. */
  template <typename Number>
  std::vector<Mode> leading_modes(const Eigenproblem<Number> &problem,
                                  const std::set<unsigned int> &wanted);
} // namespace SuperLDG::internal
