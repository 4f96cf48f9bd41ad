#include <superldg/base/memo.h>
#include <superldg/numerics/legendre.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** P_n(x) and P_{n-1}(x) on [-1, 1], for n >= 1. */
    template <typename Number>
    std::pair<Number, Number> legendre_pair(const unsigned int n, const Number &x)
    {
      SUPERLDG_ASSERT(n >= 1, "a rule without points");
      Number previous = 1, current = x;
      for (unsigned int j = 1; j < n; ++j)
        previous = std::exchange(current, (x * current * (2 * j + 1) - previous * j) / (j + 1));
      return {current, previous};
    }

    /** Newton's method; the error is squared by the step that follows the last small one. */
    template <typename Step>
    Float100 polish(Float100 x, const double accuracy, const Step &newton_step)
    {
      constexpr double margin = 1e-3; // a step of Newton squares the error
      for (Float100 step = 1; abs(step) > margin * std::sqrt(accuracy); x -= step)
        step = newton_step(x);
      return x;
    }
  } // namespace

  template <typename Number>
  const QuadratureRule<Number> &gauss_rule(const unsigned int n)
  {
    static Memo<unsigned int, QuadratureRule<Number>> rules;
    return rules.get(n, [n] {
      const auto value_and_slope = [n](const auto &x) {
        const auto [p, p_before] = legendre_pair(n, x);
        return std::make_pair(p, (x * p - p_before) * n / (x * x - 1));
      };
      QuadratureRule<Number> rule{std::vector<Number>(n), std::vector<Number>(n)};
      for (unsigned int i = 0; 2 * i < n; ++i)
      {
        double guess = -std::cos(M_PI * (i + 0.75) / (n + 0.5)); // Tricomi's first term
        for (int iteration = 0; iteration < 4; ++iteration)
          guess -= value_and_slope(guess).first / value_and_slope(guess).second;
        const Float100 x = polish(guess, Precision<Number>::epsilon, [&](const Float100 &y) {
          const auto [value, slope] = value_and_slope(y);
          return value / slope;
        });
        const Float100 slope = value_and_slope(x).second;
        rule.points[i] = narrow<Number>((1 + x) / 2);
        rule.points[n - 1 - i] = narrow<Number>((1 - x) / 2);
        rule.weights[i] = rule.weights[n - 1 - i] =
          narrow<Number>(1 / ((1 - x * x) * slope * slope));
      }
      return rule;
    });
  }

  template <typename Number>
  const std::vector<Number> &interior_radau_points(const unsigned int degree, const Side end)
  {
    static Memo<std::pair<unsigned int, Side>, std::vector<Number>> tables;
    return tables.get({degree, end}, [degree, end] {
      const unsigned int n = degree + 1;
      std::vector<Number> points(degree);
      for (unsigned int i = 0; i < degree; ++i)
      {
        // (P_n + P_{n-1})' = n (P_n - P_{n-1}) / (x - 1)
        const Float100 x = polish(-std::cos(M_PI * (i + 1.25) / n), Precision<Number>::epsilon,
                                  [n](const Float100 &y) {
                                    const auto [p, p_before] = legendre_pair(n, y);
                                    return (p + p_before) * (y - 1) / ((p - p_before) * n);
                                  });
        if (end == Side::left)
          points[i] = narrow<Number>((1 + x) / 2);
        else
          points[degree - 1 - i] = narrow<Number>((1 - x) / 2);
      }
      return points;
    });
  }

  template <typename Number>
  Matrix<Number> legendre_values(const unsigned int degree, const std::vector<Number> &points)
  {
    const std::vector<Number> &scale = LegendreBasis<Number>::get(degree).at(Side::right);
    Matrix<Number> values(points.size(), degree + 1);
    for (std::size_t i = 0; i < points.size(); ++i)
    {
      const Number x = points[i] * 2 - 1;
      Number previous = 0, current = 1;
      for (unsigned int j = 0; j <= degree; ++j)
      {
        values(i, j) = scale[j] * current;
        previous = std::exchange(current, (x * current * (2 * j + 1) - previous * j) / (j + 1));
      }
    }
    return values;
  }

  template <typename Number>
  const LegendreBasis<Number> &LegendreBasis<Number>::get(const unsigned int degree)
  {
    static Memo<unsigned int, LegendreBasis> bases;
    return bases.get(degree, [degree] {
      const unsigned int n = degree + 1;
      LegendreBasis basis{{}, Matrix<Number>(n, n), Matrix<Number>(n, n)};
      auto &[left, right] = basis.end_values;
      for (unsigned int i = 0; i < n; ++i)
      {
        right.push_back(sqrt(Number(2 * i + 1)));
        left.push_back(i % 2 == 0 ? right[i] : -right[i]);
      }
      basis.integral(0, 0) = 0.5;
      for (unsigned int j = 1; j < n; ++j)
      {
        for (unsigned int i = (j + 1) % 2; i < j; i += 2)
          basis.derivative(i, j) = right[i] * right[j] * 2;
        basis.integral(j, j - 1) = Number(0.5) / (right[j] * right[j - 1]);
        basis.integral(j - 1, j) = -basis.integral(j, j - 1);
      }
      return basis;
    });
  }

  /** By Newton's method on P_n - P_{n-2}, from the middles between the Gauss points. */
  template <typename Number>
  std::vector<Number> lobatto_points(const unsigned int n)
  {
    constexpr int n_iterations = 12;
    const std::vector<Number> &gauss = gauss_rule<Number>(n - 1).points;
    std::vector<Number> points = {Number(0)};
    for (unsigned int i = 1; i + 1 < n; ++i)
    {
      Number x = (gauss[i - 1] + gauss[i]) / 2;
      for (int iteration = 0; iteration < n_iterations; ++iteration)
      {
        const Matrix<Number> phi = legendre_values<Number>(n, {x});
        const auto legendre = [&](const unsigned int j) {
          return phi(0, j) / sqrt(Number(2 * j + 1));
        };
        x -= (legendre(n) - legendre(n - 2)) / (legendre(n - 1) * (4 * n - 2));
      }
      points.push_back(x);
    }
    points.emplace_back(1);
    return points;
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(lobatto_points<Number>);                                                    \
  SUPERLDG_INSTANTIATE(gauss_rule<Number>);                                                        \
  SUPERLDG_INSTANTIATE(interior_radau_points<Number>);                                             \
  SUPERLDG_INSTANTIATE(legendre_values<Number>);                                                   \
  template struct LegendreBasis<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
