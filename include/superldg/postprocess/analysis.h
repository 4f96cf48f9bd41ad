#pragma once

#include <superldg/equations/equation.h>

#include <complex>
#include <optional>

namespace SuperLDG::internal
{
  /**
   * The Fourier analysis of a linear scheme with constant coefficients, on periodic cells of
   * width 1.
   */
  struct Analysis
  {
    Analysis(const Equation &equation, unsigned int degree);

    /** A wave along x: its number, its eigenvalue in the scheme, and that in the equation. */
    struct Wave
    {
      double number;
      std::complex<double> discrete, exact;
    };

    unsigned int degree;
    double spectral_radius = 0;
    std::vector<std::pair<std::string, double>> stable_steps; ///< By explicit method.
    /**
     * The order in h of the physical eigenvalue's error, for waves along x; the least, in a
     * system.
     */
    std::optional<double> eigenvalue_order;

    std::vector<std::complex<double>> spectrum;
    std::vector<Wave> waves;
  };
} // namespace SuperLDG::internal
