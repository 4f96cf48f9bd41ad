#pragma once

#include <array>
#include <vector>

namespace SuperLDG::internal
{
  /** What is uncertain in a computed solution. */
  struct Uncertainty
  {
    /** A difference between solutions means something only above this size. */
    double noise_floor() const
    {
      constexpr double margin = 10;
      return margin * (round_off + drift);
    }

    /** Of another solution on the same cells. */
    void add_drift_of(const Uncertainty &other);

    double round_off = 0;  ///< In the values of u, varying from point to point.
    double drift = 0;      ///< In the values of u, from time stepping.
    double unresolved = 0; ///< In the values of u, from quadrature.
    /** The drift in q, for each direction and cell. May be empty. */
    std::array<std::vector<double>, 3> gradient_drift;
    bool drift_is_aliasing = false; ///< Then it counts as unresolved.
    /** Unknown c is uncertain by units[c] times these sizes. Empty for ones. */
    std::vector<double> units;
  };

  /** All that has gone wrong on the way to a solution, as sizes of its coefficients. */
  struct ErrorSources
  {
    double start_noise = 0, start_unresolved = 0;
    double rounding = 0; ///< Of one coefficient.
    double n_roundings = 0;
    double time_error = 0;
    double data_noise = 0, data_unresolved = 0; ///< Integrated over time.
    double gain = 1; ///< By which the steps have magnified what is relative to the solution.
    double gain_of_start = 1; ///< The same for an error of the start.
  };

  /** A bound on the values of a polynomial over its largest coefficient, with a margin of 2. */
  double coefficients_to_values(unsigned int degree, unsigned int dim);

  /** The inverse inequality: a derivative magnifies a polynomial by about (k+1)^2 / h. */
  double magnification_by_derivative(unsigned int degree, double width);

  /** By how much a projection magnifies the noise of point values. */
  constexpr double projection_gain(const unsigned int degree)
  {
    return 2 + degree;
  }

  /** Without the drift in q. */
  Uncertainty uncertainty_from(const ErrorSources &sources, unsigned int degree, unsigned int dim);
} // namespace SuperLDG::internal
