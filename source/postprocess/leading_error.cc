// The mode of the scheme that stands for the wave exp(i x) is the part of that wave's projection
// along one eigenvector of the symbol. The errors are those after a unit of time.

#include <superldg/numerics/legendre.h>
#include <superldg/postprocess/leading_error.h>
#include <superldg/schemes/ldg/trace_sides.h>

#include "exact_symbol.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Stands in for a rate of zero. */
    constexpr double least_rate = 1e-30;

    using Wide = Complex<Float100>;

    /** (matrix - shift)^-1 vector. */
    WideEntries resolved(WideEntries matrix, const Wide &shift, const WideEntries &vector)
    {
      const std::size_t n = vector.size();
      for (std::size_t i = 0; i < n; ++i)
        matrix[i * (n + 1)] = matrix[i * (n + 1)] - shift;
      const WideEntries inverse = complex_inverse(matrix, n);
      WideEntries result(n);
      for (std::size_t ij = 0; ij < n * n; ++ij)
        result[ij / n] = result[ij / n] + inverse[ij] * vector[ij % n];
      return result;
    }

    /**
     * A wave of the equation: its rate, and the shares of the unknowns, of which the first is 1.
     */
    struct ExactWave
    {
      explicit ExactWave(const Equation &equation)
      {
        ExactSymbol symbol(equation);
        rate = refined_eigenvalue(symbol, fastest_of(symbol.eigenvalues(1)));
        for (std::size_t c = 0; c < symbol.m; ++c)
          shares.push_back({1, Float100(c) / 7});
        constexpr double relative_offset = 1e-60; // keeps the inverse iteration regular
        const Float100 offset = relative_offset * (modulus(rate) + least_rate);
        for (int iteration = 0; iteration < 2; ++iteration)
          shares = resolved(symbol.at(1), rate + Wide{offset, 0}, shares);
        const Wide first = shares[0];
        for (Wide &share : shares)
          share = share / first;
      }

      Wide rate;
      WideEntries shares;
    };

    /** The mode on a cell of width h whose middle is x = 0. */
    class Mode
    {
    public:
      Mode(const Equation &equation, const unsigned int degree, const ExactWave &wave,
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
        Wide rate = wave.rate;
        for (int iteration = 0; iteration < 6; ++iteration)
          rate = rate + step_to_eigenvalue(symbol, projection.size(), rate);
        constexpr double relative_offset = 1e-45; // keeps the inverse iteration regular
        const Wide offset{relative_offset * (modulus(rate) + least_rate), 0};
        coefficients = projection;
        for (int iteration = 0; iteration < 2; ++iteration)
        {
          coefficients = resolved(symbol, rate - offset, coefficients);
          for (Wide &coefficient : coefficients)
            coefficient = coefficient * offset;
        }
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

      double with_drift(const Wide &error) const
      {
        return std::max(modulus(error), modulus(drift));
      }
      Wide error_of_average() const { return exact_average - coefficients[0]; }

      Wide error_of_trace(const Float100 &left_share) const
      {
        return exact_at(1) - value_at(1) * left_share -
               Wide{cos(h), sin(h)} * value_at(0) * (1 - left_share);
      }

    private:
      unsigned int degree;
      Float100 h;
      WideEntries coefficients;
      Wide exact_average, drift;
    };

    /** By bisection. The ends count if they are small. */
    std::vector<double> zeros_of(const std::function<double(double)> &f,
                                 const std::vector<std::pair<double, double>> &shape)
    {
      constexpr double small_at_end = 1e-3;
      std::vector<double> zeros;
      for (std::size_t i = 0; i < shape.size(); ++i)
      {
        const auto is_zero_end = [&](const std::size_t j) {
          return (j == 0 || j + 1 == shape.size()) && std::abs(shape[j].second) < small_at_end;
        };
        if (is_zero_end(i))
          zeros.push_back(shape[i].first);
        if (i + 1 == shape.size() || is_zero_end(i) || is_zero_end(i + 1) ||
            (shape[i].second < 0) == (shape[i + 1].second < 0))
          continue;
        double lower = shape[i].first, upper = shape[i + 1].first;
        for (int halving = 0; halving < 50; ++halving)
          ((f((lower + upper) / 2) < 0) == (shape[i].second < 0) ? lower : upper) =
            (lower + upper) / 2;
        zeros.push_back(lower);
      }
      return zeros;
    }

    /** That of the left side in hat(u), if it holds nothing but u. */
    std::optional<Float100> share_in_trace(const Problem &problem)
    {
      const Expression share = left_share(problem, solution_component, 0);
      if (problem.scheme.is_alternating && !problem.has_gradient() && problem.n_unknowns() > 1)
        return std::nullopt;
      const Expression &u = problem.equation.unknowns()[0];
      const Expression weighted =
        share * on_side(u, Variable::left, 0) + (1 - share) * on_side(u, Variable::right, 0);
      if (Notation().vanishes(problem.equation.known_trace(u, 0)->trace[0] - weighted))
        return constant_value<Float100>(share);
      return std::nullopt;
    }
  } // namespace

  std::optional<LeadingError> leading_error_of(const Problem &problem, const unsigned int degree)
  {
    // The errors must stay above 2^-bits, and an order must exceed the plain one by the margin.
    constexpr unsigned int bits = 200, n_samples = 401;
    constexpr double margin = 0.5;
    const Equation &equation = problem.equation;
    if (equation.has_implicit_rates() && equation.is_algebraic[0])
      return std::nullopt;
    const ExactWave wave(equation);
    const Mode finest(equation, degree, wave, static_cast<int>(std::min(24U, bits / (degree + 5))));

    LeadingError result;
    std::pair<double, Wide> largest(0, {});
    for (unsigned int i = 0; i < n_samples; ++i)
    {
      const double place = -std::cos(M_PI * i / (n_samples - 1));
      result.shape.emplace_back(i + 1 == n_samples ? 1 : place, 0);
      if (const Wide error = finest.error_at(place); modulus(error) > modulus(largest.second))
        largest = {place, error};
    }
    constexpr double unresolved_error = 0.1; // relative to the wave
    if (!(modulus(largest.second) > 0 && modulus(largest.second) < unresolved_error))
      return std::nullopt;
    const auto shape_at = [&](const double place) {
      return to_double((finest.error_at(place) / largest.second).re);
    };
    for (auto &[place, value] : result.shape)
      value = shape_at(place);

    const int halvings = static_cast<int>(std::clamp(bits / (2 * degree + 4), 2U, 14U));
    const Mode coarse(equation, degree, wave, halvings - 1), fine(equation, degree, wave, halvings);
    const auto order_of = [&](const std::function<Wide(const Mode &)> &error) {
      return std::log2(coarse.with_drift(error(coarse)) / fine.with_drift(error(fine)));
    };
    const auto order_at = [&](const double place) {
      return order_of([place](const Mode &mode) { return mode.error_at(place); });
    };
    result.order = order_at(largest.first);
    for (const double zero : zeros_of(shape_at, result.shape))
      if (const double order = order_at(zero); order > result.order + margin)
      {
        result.points.push_back(zero);
        result.orders.push_back(order);
      }
    result.order_of_average = order_of(&Mode::error_of_average);
    if (const std::optional<Float100> share = share_in_trace(problem))
      result.order_at_nodes =
        order_of([&](const Mode &mode) { return mode.error_of_trace(*share); });
    return result;
  }
} // namespace SuperLDG::internal
