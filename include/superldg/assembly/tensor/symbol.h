#pragma once

#include <superldg/assembly/tensor/local_forms.h>
#include <superldg/form/equation.h>

#include <complex>

namespace SuperLDG::internal
{
  /**
   * The Fourier symbol of the scheme along one direction: its Jacobian on a uniform periodic
   * mesh, with the coefficients frozen. Its size is (k+1) times the number of unknowns.
   */
  template <typename Number>
  class FourierSymbol
  {
  public:
    /** Frozen at the point (x, y, z, t), and at constant unknowns with the values @p state. */
    FourierSymbol(const Equation &equation, unsigned int d, unsigned int degree,
                  const Number &width, const std::array<Number, 4> &point = {},
                  const std::vector<Number> &state = {});

    /** By rows, for a wave that is multiplied by @p phase from each cell to the next. */
    std::vector<Complex<Number>> at(const Complex<Number> &phase) const;
    /** For the phase exp(i angle). */
    std::vector<std::complex<double>> eigenvalues(double angle) const;

    std::size_t size;

  private:
    std::vector<bool> is_algebraic;
    std::map<int, Matrix<Number>> blocks; ///< By the offset of the cell.
  };

  /**
   * A coefficient on uniform cells, at a point and at constant unknowns. Zero if it is not finite.
   */
  template <typename Number>
  Number frozen_value(const Expression &coefficient, unsigned int d, unsigned int degree,
                      const Number &width, const std::array<Number, 4> &point = {},
                      const std::vector<Number> &state = {});

  /**
   * From the derivatives [G_u, G_r] of equations with implicit rates, by rows, to the square matrix
   * that gives the rates. Each unknown has @p n rows. Those of an algebraic one are zero.
   */
  template <typename Number>
  std::vector<Complex<Number>> solved_for_rates(const std::vector<Complex<Number>> &derivatives,
                                                const std::vector<bool> &is_algebraic,
                                                std::size_t n);
} // namespace SuperLDG::internal
