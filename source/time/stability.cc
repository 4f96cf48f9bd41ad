#include <superldg/numerics/dense.h>
#include <superldg/time/stability.h>

#include <numeric>
#include <random>

namespace SuperLDG::internal
{
  namespace
  {
    using Vector = std::vector<double>;

    double dot(const Vector &a, const Vector &b)
    {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
    }

    std::vector<std::complex<double>>
    ritz_values(const std::function<Vector(const Vector &)> &apply, const std::size_t size)
    {
      const std::size_t m = std::min<std::size_t>(size, size < 100'000 ? 160 : 40);
      std::mt19937_64 random(1);
      std::vector<Vector> basis;
      Vector hessenberg(m * m), next(size), parts(m);
      const auto orthogonalize = [&] {
        std::fill(parts.begin(), parts.end(), 0.);
        for (int pass = 0; pass < 2; ++pass)
          for (std::size_t i = 0; i < basis.size(); ++i)
          {
            const double part = dot(basis[i], next);
            parts[i] += part;
            std::transform(next.begin(), next.end(), basis[i].begin(), next.begin(),
                           [part](const double a, const double b) { return a - part * b; });
          }
        return std::sqrt(dot(next, next));
      };

      double length = 0;
      for (std::size_t j = 0; j < m; ++j)
      {
        if (length > 1e-10 * std::sqrt(dot(parts, parts)))
          hessenberg[j + m * (j - 1)] = length;
        else // at the start, or when the basis spans an invariant subspace
        {
          std::generate(next.begin(), next.end(),
                        [&] { return std::ldexp(static_cast<double>(random()), -64) - 0.5; });
          length = orthogonalize();
        }
        std::transform(next.begin(), next.end(), next.begin(),
                       [length](const double a) { return a / length; });
        basis.push_back(next);
        next = apply(next);
        length = orthogonalize();
        std::copy(parts.begin(), parts.end(), &hessenberg[m * j]);
      }

      const auto triangle = decompose_schur(hessenberg, m).core;
      std::vector<std::complex<double>> values(m);
      for (std::size_t i = 0; i < m; ++i)
        values[i] = triangle[i + m * i];
      return values;
    }

    /** How far the stability region reaches from the origin in a direction. */
    double stable_radius(const std::complex<double> direction, const unsigned int order)
    {
      const auto is_stable = [&](const double radius) {
        std::complex<double> value = 1;
        for (unsigned int j = order; j > 0; --j)
          value = 1. + value * direction * (radius / j);
        return std::abs(value) <= 1 + 1e-7;
      };
      double radius = 0;
      for (int digit = 2; digit < 8; ++digit)
        for (const double step = std::pow(10., -digit); is_stable(radius + step);)
          radius += step;
      return radius;
    }
  } // namespace

  double undamped_radians(const double phase, const unsigned int m, const unsigned int n)
  {
    // A step of z radians takes (z^n m! / (m + n)!)^2 / 2 of the wave's size.
    return std::exp(
      (2 * (std::lgamma(m + n + 1.) - std::lgamma(m + 1.)) + std::log(4 / std::max(phase, 1.))) /
      (2 * n - 1));
  }

  double largest_stable_step(const std::vector<std::complex<double>> &eigenvalues,
                             const unsigned int order)
  {
    double step = HUGE_VAL;
    for (std::complex<double> value : eigenvalues)
    {
      value.real(-std::abs(value.real()));
      if (std::abs(value) * step > 1) // each region holds that half disc
        step = std::min(step, stable_radius(value / std::abs(value), order) / std::abs(value));
    }
    return step;
  }

  template <typename Number>
  double largest_stable_step(const Linearization<Number> &jacobian, const std::size_t size,
                             const unsigned int order)
  {
    const auto apply = [&](const Vector &v) {
      std::vector<Number> rate;
      jacobian.apply({v.begin(), v.end()}, rate);
      return Vector(rate.begin(), rate.end());
    };
    return largest_stable_step(ritz_values(apply, size), order);
  }

#define INSTANTIATE(Number)                                                                        \
  template double largest_stable_step(const Linearization<Number> &, std::size_t, unsigned int);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
