// The mode of the scheme that stands for the wave exp(i x) is the part of that wave's projection
// along one eigenvector of the symbol. The errors are those after a unit of time.

#pragma once

#include <superldg/numerics/legendre.h>

#include "exact_symbol.h"

namespace SuperLDG::internal
{
  /** Stands in for a rate of zero. */
  constexpr double least_rate = 1e-30;

  using Wide = Complex<Float100>;

  /** (matrix - shift)^-2 vector: two steps of inverse iteration. */
  inline WideEntries resolved_twice(WideEntries matrix, const Wide &shift, WideEntries vector)
  {
    const std::size_t n = vector.size();
    for (std::size_t i = 0; i < n; ++i)
      matrix[i * (n + 1)] = matrix[i * (n + 1)] - shift;
    const WideEntries inverse = complex_inverse(matrix, n);
    for (int iteration = 0; iteration < 2; ++iteration)
    {
      const WideEntries before = std::exchange(vector, WideEntries(n));
      for (std::size_t ij = 0; ij < n * n; ++ij)
        vector[ij / n] = vector[ij / n] + inverse[ij] * before[ij % n];
    }
    return vector;
  }

  /** A wave of the equation: its rate, and the shares of the unknowns. */
  struct ExactWave
  {
    /** Near an @p approximate eigenvalue of the symbol. */
    ExactWave(ExactSymbol &symbol, const std::complex<double> &approximate)
      : rate(refined_eigenvalue(symbol, approximate))
    {
      for (std::size_t c = 0; c < symbol.m; ++c)
        shares.push_back({1, Float100(c) / 7});
      constexpr double relative_offset = 1e-60; // keeps the inverse iteration regular
      const Float100 offset = relative_offset * (modulus(rate) + least_rate);
      shares = resolved_twice(symbol.at(1), rate + Wide{offset, 0}, shares);
    }

    /** So that this unknown has the share 1. */
    void normalize(const std::size_t unknown)
    {
      const Wide divisor = shares[unknown];
      for (Wide &share : shares)
        share = share / divisor;
    }

    Wide rate;
    WideEntries shares;
  };

  /** The mode on a cell of width h whose middle is x = 0. */
  struct FourierMode
  {
    FourierMode(const Equation &equation, const unsigned int degree, const ExactWave &wave,
                const int halvings)
      : degree(degree)
      , h(std::ldexp(1., -halvings))
    {
      constexpr unsigned int more_points = 30; // for 100 digits of the wave's moments
      const QuadratureRule<Float100> &rule = gauss_rule<Float100>(degree + more_points);
      const Matrix<Float100> basis = legendre_values(degree, rule.points);
      WideEntries projection(wave.shares.size() * (degree + 1));
      for (std::size_t q = 0; q < rule.points.size(); ++q)
      {
        const Wide weighted = exact_at(rule.points[q]) * rule.weights[q];
        for (std::size_t i = 0; i < projection.size(); ++i)
          projection[i] =
            projection[i] + wave.shares[i / (degree + 1)] * weighted * basis(q, i % (degree + 1));
      }
      exact_average = projection[0];

      const WideEntries symbol =
        FourierSymbol<Float100>(equation, 0, degree, h).at({cos(h), sin(h)});
      rate = wave.rate;
      for (int iteration = 0; iteration < 6; ++iteration)
      {
        constexpr double last_step = 1e-55; // relative; the next would be its square
        const Wide step = step_to_eigenvalue(symbol, projection.size(), rate);
        rate = rate + step;
        if (modulus(step) < last_step * modulus(rate))
          break;
      }
      constexpr double relative_offset = 1e-45; // keeps the inverse iteration regular
      const Wide offset{relative_offset * (modulus(rate) + least_rate), 0};
      coefficients = resolved_twice(symbol, rate - offset, projection);
      for (Wide &coefficient : coefficients)
        coefficient = coefficient * offset * offset;
      drift = rate - wave.rate;
    }

    Wide exact_at(const Float100 &unit_point) const
    {
      return {cos(h * (unit_point - 0.5)), sin(h * (unit_point - 0.5))};
    }

    Wide value_at(const Float100 &unit_point) const
    {
      const Matrix<Float100> basis = legendre_values<Float100>(degree, {unit_point});
      Wide sum;
      for (unsigned int i = 0; i <= degree; ++i)
        sum = sum + coefficients[i] * basis(0, i);
      return sum;
    }

    /** At a place in [-1, 1], without the drift. */
    Wide error_at(const double place) const
    {
      const Float100 unit_point = (Float100(place) + 1) / 2;
      return exact_at(unit_point) - value_at(unit_point);
    }

    double with_drift(const Wide &error) const { return std::max(modulus(error), modulus(drift)); }
    Wide error_of_average() const { return exact_average - coefficients[0]; }

    Wide error_of_trace(const Float100 &left_share) const
    {
      return exact_at(1) - value_at(1) * left_share -
             Wide{cos(h), sin(h)} * value_at(0) * (1 - left_share);
    }

    unsigned int degree;
    Float100 h;
    WideEntries coefficients; ///< Of all unknowns.
    Wide rate, exact_average, drift;
  };
} // namespace SuperLDG::internal
