#pragma once

#include <superldg/measures/field_error.h>
#include <superldg/measures/results.h>

namespace SuperLDG::internal
{
  /** What is uncertain in a computed solution. */
  struct Uncertainty
  {
    double round_off = 0;  ///< In the values of u, varying from point to point.
    double drift = 0;      ///< In the values of u, from time stepping.
    double unresolved = 0; ///< In the values of u, from quadrature.

    /** The drift in q, for each direction and cell. May be empty. */
    std::array<std::vector<double>, 3> gradient_drift;
  };

  /** Each measure of each field that has a meaning, by column. Collective. */
  template <typename Number>
  std::map<std::string, Error>
  evaluate_measures(const Comparison<Number> &comparison, const std::vector<std::string> &measures,
                    Uncertainty uncertainty, unsigned int min_points = 0);

  /** The error of u along x over a few cells; in 2D and 3D along their edges on the trace side. */
  template <typename Number>
  ErrorProfile error_profile(const Comparison<Number> &comparison);
} // namespace SuperLDG::internal
