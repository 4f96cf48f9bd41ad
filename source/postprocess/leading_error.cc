#include <superldg/postprocess/leading_error.h>
#include <superldg/schemes/ldg/trace_sides.h>

#include "fourier_mode.h"

namespace SuperLDG::internal
{
  namespace
  {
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
    ExactSymbol exact(equation);
    ExactWave wave(exact, fastest_of(exact.eigenvalues(1)));
    wave.normalize(0);
    const FourierMode finest(equation, degree, wave,
                             static_cast<int>(std::min(24U, bits / (degree + 5))));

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
    const FourierMode coarse(equation, degree, wave, halvings - 1),
      fine(equation, degree, wave, halvings);
    const auto order_of = [&](const std::function<Wide(const FourierMode &)> &error) {
      return std::log2(coarse.with_drift(error(coarse)) / fine.with_drift(error(fine)));
    };
    const auto order_at = [&](const double place) {
      return order_of([place](const FourierMode &mode) { return mode.error_at(place); });
    };
    result.order = order_at(largest.first);
    for (const double zero : zeros_of(shape_at, result.shape))
      if (const double order = order_at(zero); order > result.order + margin)
      {
        result.points.push_back(zero);
        result.orders.push_back(order);
      }
    result.order_of_average = order_of(&FourierMode::error_of_average);
    if (const std::optional<Float100> share = share_in_trace(problem))
      result.order_at_nodes =
        order_of([&](const FourierMode &mode) { return mode.error_of_trace(*share); });
    return result;
  }
} // namespace SuperLDG::internal
