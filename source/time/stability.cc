#include <superldg/numerics/dense.h>
#include <superldg/numerics/matrix.h>
#include <superldg/time/arnoldi.h>
#include <superldg/time/disturbance.h>
#include <superldg/time/stability.h>

#include <numeric>
#include <random>

namespace SuperLDG::internal
{
  namespace
  {
    using Vector = std::vector<double>;

    using Operator = Arnoldi::Operator;

    template <typename Number>
    Operator product_with(const Linearization<Number> &jacobian)
    {
      return [&jacobian](const Vector &v) {
        std::vector<Number> rate;
        jacobian.apply({v.begin(), v.end()}, rate);
        return Vector(rate.begin(), rate.end());
      };
    }

    /**
     * Cayley's transform (s + A) / (s - A) maps the modes that grow outside the unit circle, and
     * far outside if their rate is near s.
     */
    double growth_near(const double shift, const Resolvent<double> &resolvent,
                       const std::size_t size, const Communicator &communicator,
                       const double duration)
    {
      constexpr std::size_t n_vectors = 10;
      constexpr double least_excess = 0.02; // less may be the error of an inexact solver
      const auto solver = resolvent.at({shift, 0});
      const Operator cayley = [&](const Vector &v) {
        ComplexVector<double> x;
        ComplexVector<double> b{v, {}};
        resolvent.apply_mass(b.re.data());
        solver->solve(b, x);
        for (std::size_t i = 0; i < size; ++i)
          x.re[i] = 2 * shift * x.re[i] - v[i];
        resolvent.apply_mass(x.re.data());
        return x.re;
      };
      const Arnoldi arnoldi(cayley, size, n_vectors, communicator);
      if (!arnoldi.is_finite())
        return shift;
      double fastest = 0;
      for (const auto &[value, residual, condition, coordinates] : arnoldi.ritz_values())
      {
        const std::complex<double> rate = shift * (value - 1.) / (value + 1.);
        if (std::abs(value) - residual > 1 + least_excess && rate.real() * duration > 0.5)
          fastest = std::max(fastest, std::abs(rate));
      }
      return fastest;
    }

    /** How far the stability region reaches from the origin in a direction. */
    double stable_radius(const std::complex<double> direction,
                         const std::vector<double> &polynomial)
    {
      const auto is_stable = [&](const double radius) {
        std::complex<double> value = 0;
        for (std::size_t j = polynomial.size(); j-- > 0;)
          value = polynomial[j] + value * direction * radius;
        constexpr double round_off = 1e-7; // of an eigenvalue on the imaginary axis
        return std::abs(value) <= 1 + round_off;
      };
      double radius = 0;
      for (int digit = 2; digit < 8; ++digit)
        for (const double step = std::pow(10., -digit); is_stable(radius + step);)
          radius += step;
      return radius;
    }
  } // namespace

  std::function<double(double)> frequencies_in(const Evolution<double> &system,
                                               const Resolvent<double> &resolvent,
                                               const std::vector<double> &rate)
  {
    constexpr std::size_t n_vectors = 8;
    constexpr double largest_residual = 0.3, negligible_decay = -30;
    const double shift = 4 / system.duration();
    const auto solver = resolvent.at({shift, 0});
    const Operator inverse = [&](Vector v) {
      ComplexVector<double> x;
      resolvent.apply_mass(v.data());
      solver->solve({std::move(v), {}}, x);
      resolvent.apply_mass(x.re.data());
      return x.re;
    };
    std::vector<std::complex<double>> modes;
    if (const Vector start = inverse(rate);
        system.communicator().max(max_norm(start)) > least_accurate_size)
      if (const Arnoldi arnoldi(inverse, rate.size(), n_vectors, system.communicator(), {start});
          arnoldi.is_finite())
        for (const auto &[value, residual, condition, coordinates] : arnoldi.ritz_values())
          if (residual < largest_residual * std::abs(value))
            modes.push_back(shift - 1. / value);
    return [modes](const double duration) {
      double highest = 0;
      for (const std::complex<double> &mode : modes)
        if (mode.real() * duration > negligible_decay)
          highest = std::max(highest, std::abs(mode.imag()));
      return highest;
    };
  }

  double undamped_radians(const double phase, const unsigned int m, const unsigned int n)
  {
    // A step of z radians takes (z^n m! / (m + n)!)^2 / 2 of the wave's size.
    return std::exp(
      (2 * (std::lgamma(m + n + 1.) - std::lgamma(m + 1.)) + std::log(4 / std::max(phase, 1.))) /
      (2 * n - 1));
  }

  double largest_stable_step(const std::vector<std::complex<double>> &eigenvalues,
                             const std::vector<double> &polynomial, const double harmless_radius)
  {
    double step = HUGE_VAL;
    for (std::complex<double> value : eigenvalues)
    {
      value.real(-std::abs(value.real()));
      if (std::abs(value) * step > harmless_radius)
        step = std::min(
          step, std::max(harmless_radius, stable_radius(value / std::abs(value), polynomial)) /
                  std::abs(value));
    }
    return step;
  }

  template <typename Number>
  double largest_stable_step(const Linearization<Number> &jacobian, const std::size_t size,
                             const std::vector<double> &polynomial, const std::size_t n_vectors)
  {
    const Arnoldi arnoldi(product_with(jacobian), size, n_vectors, single_process());
    if (!arnoldi.is_finite())
      return 0;
    const auto eigenvalues = mapped<std::complex<double>>(arnoldi.ritz_values(), &RitzValue::value);
    // From order 3 on, a region holds this half disc. Weaker growth is left to the Disturbance.
    return largest_stable_step(eigenvalues, polynomial, 1);
  }

  template <typename Number>
  double fastest_growth(const Evolution<Number> &system, const Linearization<Number> &jacobian,
                        const double least_rate)
  {
    // Each rate lies within a factor of 4 of a shift, where it has |(s + A) / (s - A)| > 5/3.
    constexpr double ratio_of_shifts = 16, reach_of_shift = 4;
    const Arnoldi outer(product_with(jacobian), system.size(), 4, system.communicator());
    if (!outer.is_finite())
      return 0;
    double radius = 0;
    for (const auto &[value, residual, condition, coordinates] : outer.ritz_values())
      radius = std::max(radius, std::abs(value) + residual);

    // From above, since iterative solvers suffer once the shift is below a rate.
    double fastest = 0;
    for (double shift = radius / 2; shift * reach_of_shift > least_rate && fastest == 0;
         shift /= ratio_of_shifts)
      fastest = growth_near(shift, jacobian.approximate_resolvent(), system.size(),
                            system.communicator(), system.duration());
    return std::min(fastest, 2 * radius);
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(largest_stable_step<Number>);                                               \
  SUPERLDG_INSTANTIATE(fastest_growth<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
