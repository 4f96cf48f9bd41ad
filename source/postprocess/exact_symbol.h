#pragma once

#include <superldg/assembly/tensor/symbol.h>
#include <superldg/expression/evaluator.h>
#include <superldg/numerics/dense.h>

namespace SuperLDG::internal
{
  using Eigenvalues = std::vector<std::complex<double>>;
  using WideEntries = std::vector<Complex<Float100>>;

  inline std::complex<double> rounded(const Complex<Float100> &z)
  {
    return {to_double(z.re), to_double(z.im)};
  }

  /** The equation's own symbol for exp(i w x), as expressions in w. */
  class ExactSymbol
  {
  public:
    explicit ExactSymbol(const Equation &equation)
      : m(equation.unknowns().size())
      , is_algebraic(equation.is_algebraic)
    {
      // At t = 0, t times a wave is a wave in the rate alone.
      const Expression number = variable_for(Variable::placeholder, 0);
      for (unsigned int j = 0; j < m + is_algebraic.size(); ++j)
        for (const char *function : {"cos", "sin"})
        {
          std::vector<Expression> u(m);
          u[j % m] = call(function, {number * Expression::variable(0)}) *
                     (j < m ? 1 : Expression::variable(time_variable));
          for (const std::vector<Expression> &terms : equation.rates_for(u))
            parts.emplace_back(total_of(terms));
        }
    }

    WideEntries at(const double number)
    {
      const std::size_t n_columns = m + is_algebraic.size();
      WideEntries matrix(m * n_columns);
      for (std::size_t p = 0; p < parts.size(); ++p)
      {
        for (auto &state : parts[p].state)
          state = {number};
        Complex<Float100> &entry = matrix[p % m * n_columns + p / (2 * m)];
        (p / m % 2 == 0 ? entry.re : entry.im) = parts[p]({});
      }
      return solved_for_rates(matrix, is_algebraic, 1);
    }

    Eigenvalues eigenvalues(const double number)
    {
      const WideEntries wide = at(number);
      Eigenvalues matrix(wide.size());
      std::transform(wide.begin(), wide.end(), matrix.begin(), rounded);
      return eigenvalues_of(matrix, m);
    }

    const std::size_t m;

  private:
    std::vector<bool> is_algebraic;
    std::vector<Evaluator<Float100>> parts;
  };

  /**
   * The step from @p guess to the nearest eigenvalue: tr R / tr R^2 with the resolvent R,
   * whatever its multiplicity.
   */
  inline Complex<Float100> step_to_eigenvalue(WideEntries matrix, const std::size_t n,
                                              const Complex<Float100> &guess)
  {
    for (std::size_t i = 0; i < n; ++i)
      matrix[i * (n + 1)] = matrix[i * (n + 1)] - guess;
    const WideEntries inverse = complex_inverse(matrix, n);
    Complex<Float100> trace, of_square;
    for (std::size_t ij = 0; ij < n * n; ++ij)
    {
      trace = ij % (n + 1) == 0 ? trace + inverse[ij] : trace;
      of_square = of_square + inverse[ij] * inverse[ij % n * n + ij / n];
    }
    const Complex<Float100> step = trace / of_square;
    return std::isfinite(modulus(step)) ? step : Complex<Float100>();
  }

  /** Of the waves with one number, that which the plots follow. */
  inline std::complex<double> fastest_of(const Eigenvalues &values)
  {
    return *std::min_element(values.begin(), values.end(), [](const auto &a, const auto &b) {
      return a.imag() + a.real() / 8 < b.imag() + b.real() / 8;
    });
  }

  /** The eigenvalue of the equation for the wave number 1, from an approximate one. */
  inline Complex<Float100> refined_eigenvalue(ExactSymbol &exact,
                                              const std::complex<double> &approximate)
  {
    Complex<Float100> value{approximate.real(), approximate.imag()};
    for (int iteration = 0; iteration < 5; ++iteration)
      value = value + step_to_eigenvalue(exact.at(1), exact.m, value);
    return value;
  }
} // namespace SuperLDG::internal
