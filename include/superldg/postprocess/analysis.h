#pragma once

#include <superldg/postprocess/leading_error.h>
#include <superldg/time/tableau.h>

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
    /**
     * @p methods are the explicit ones whose steps are wanted beside those of ssp3, rk4 and ssp9.
     */
    Analysis(const Problem &problem, unsigned int degree,
             const std::map<std::string, Tableau> &methods = {});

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
    std::optional<LeadingError> leading_error;
  };

  /**
   * A sentence if short waves grow ever faster as the cells shrink, with the coefficients frozen in
   * the middle of the @p box; else nothing.
   */
  std::string instability_of(const Problem &problem, const Box &box, unsigned int degree,
                             unsigned int n_cells);
} // namespace SuperLDG::internal
