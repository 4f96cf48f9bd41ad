// The ranges of the coefficients, and whether they make a well-posed equation.

#include <superldg/base/text.h>
#include <superldg/expression/enclosure.h>
#include <superldg/form/problem/checks.h>
#include <superldg/numerics/dense.h>

#include "surveys.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Relative. Eigenvalues that meet have half the digits. */
    constexpr double double_root_round_off = 1e-7;
    constexpr double simple_root_round_off = 1e-14;

    using Spectrum = std::vector<std::complex<double>>;

    /** A square matrix of coefficients at sample points. A constant one is held once. */
    struct SampledMatrix
    {
      SampledMatrix(const Problem &problem, const ExpressionMatrix &matrix,
                    const SamplePoints &points)
        : n(matrix.rows())
        , at(matrix.is_constant() ? 1 : points.points.size())
      {
        for (const Expression &entry : matrix.entries)
        {
          const SampleValues values = entry.is_zero()
                                        ? SampleValues(at.size())
                                        : points.finite_values(problem.on_solution(entry));
          for (std::size_t i = 0; i < at.size(); ++i)
            at[i].emplace_back(values[i].hi);
        }
        for (std::size_t i = 0; i < at.size(); ++i)
          size = std::max(size, invariant_size(moduli(i), n));
      }

      std::vector<double> moduli(const std::size_t i) const
      {
        return mapped<double>(entries(i),
                              [&](const std::complex<double> &entry) { return std::abs(entry); });
      }

      const Spectrum &entries(const std::size_t i) const { return at[i % at.size()]; }
      Spectrum eigenvalues(const std::size_t i) const
      {
        return n == 1 ? entries(i) : eigenvalues_of(entries(i), n);
      }
      /** Eigenvalues are no better than this, if two of them meet. */
      double round_off() const
      {
        return (n == 1 ? mismatch_tolerance : double_root_round_off) * size;
      }

      /** Of the real parts. */
      std::pair<double, double> range() const
      {
        const double least_size = n == 1 ? round_off() : simple_root_round_off * size;
        std::pair<double, double> found(HUGE_VAL, -HUGE_VAL);
        for (std::size_t i = 0; i < at.size(); ++i)
          for (const std::complex<double> &value : eigenvalues(i))
          {
            const double part = std::abs(value.real()) <= least_size ? 0 : value.real();
            found = {std::min(found.first, part), std::max(found.second, part)};
          }
        return found;
      }

      /**
       * Whether the product of A - w over the distinct eigenvalues w vanishes. Each entry is held
       * against that of the product of |A| + |w|, which has the same units.
       */
      bool is_diagonalizable(const std::size_t i) const
      {
        constexpr double vanishing_share = 1e-5;
        const double unit = size > 0 ? size : 1;
        Spectrum product(n * n), bound(n * n), used;
        for (std::size_t j = 0; j < n; ++j)
          product[j * (n + 1)] = bound[j * (n + 1)] = 1;
        const auto multiply = [&](Spectrum &matrix, const auto &factor,
                                  const std::complex<double> &diagonal) {
          const Spectrum before = matrix;
          for (std::size_t jl = 0; jl < n * n; ++jl)
          {
            matrix[jl] = diagonal * before[jl] / unit;
            for (std::size_t p = 0; p < n; ++p)
              matrix[jl] += before[jl / n * n + p] * factor[p * n + jl % n] / unit;
          }
        };
        for (const std::complex<double> &w : eigenvalues(i))
        {
          const auto is_equal = [&](const std::complex<double> &other) {
            return std::abs(other - w) <= round_off();
          };
          if (any_of(used, is_equal))
            continue;
          used.push_back(w);
          multiply(product, entries(i), -w);
          multiply(bound, moduli(i), std::abs(w));
        }
        return std::equal(product.begin(), product.end(), bound.begin(),
                          [&](const auto &entry, const auto &limit) {
                            return std::abs(entry) <= vanishing_share * limit.real();
                          });
      }

      std::size_t n;
      std::vector<Spectrum> at;
      double size = 0; ///< The same in any units of the unknowns.
    };

    [[noreturn]] void
    refuse_as_ill_posed(const std::string &what, const SampledMatrix &matrix,
                        const SamplePoints &points, const std::size_t i,
                        const std::string &consequence = "The system is ill-posed.")
    {
      throw InputError(what + (matrix.at.size() > 1 ? " at " + points.describe(i) : "") + ". " +
                       consequence);
    }

    /**
     * As in u_t = v, v_t = u_xx: the reaction closes the chain of a diffusion that has no
     * eigenvalue.
     */
    bool makes_waves(const SampledMatrix &nu, const Problem &problem, const SamplePoints &points)
    {
      ExpressionMatrix loss = problem.traits.reaction; // C - dP/du
      for (unsigned int c = 0; c < nu.n; ++c)
        for (unsigned int j = 0; j < nu.n; ++j)
          loss(c, j) = loss(c, j) - derivative_by(problem.traits.production(c), Variable::value, j);
      const SampledMatrix reaction(problem, loss, points);
      double largest = 0, real_part = 0;
      Spectrum symbol(nu.n * nu.n);
      for (std::size_t j = 0; j < symbol.size(); ++j)
      { // In a short wave, the reaction counts only where there is no diffusion.
        const bool has_diffusion = nu.entries(0)[j] != 0. || j % (nu.n + 1) == 0;
        symbol[j] = -(has_diffusion ? nu : reaction).entries(0)[j];
      }
      for (const std::complex<double> &rate : eigenvalues_of(symbol, nu.n))
      {
        largest = std::max(largest, std::abs(rate));
        real_part = std::max(real_part, rate.real());
      }
      constexpr double round_off = 1e-7;
      return largest > 0 && real_part <= round_off * largest;
    }

    void require_no_growth(const std::string &name, const SampledMatrix &matrix,
                           const SamplePoints &points, const std::string &scalar_consequence)
    {
      const double least = matrix.range().first;
      const bool is_scalar = matrix.n == 1;
      const std::string finding =
        is_scalar ? " is negative: " : " has an eigenvalue with the negative real part ";
      const std::string consequence = is_scalar ? scalar_consequence : "The equation is ill-posed.";
      for (std::size_t i = 0; i < matrix.at.size(); ++i)
        for (const std::complex<double> &value : matrix.eigenvalues(i))
          if (value.real() == least && least < -matrix.round_off())
            refuse_as_ill_posed(name + finding + general(least), matrix, points, i, consequence);
    }

    /** Of a constant matrix that damps nothing. */
    void require_waves(const std::string &name, const SampledMatrix &matrix,
                       const SamplePoints &points, const Problem &problem)
    {
      if (matrix.n > 1 && matrix.at.size() == 1 && matrix.range().second <= matrix.round_off() &&
          !matrix.is_diagonalizable(0) && !makes_waves(matrix, problem, points))
        refuse_as_ill_posed(name + " damps nothing, and cannot be diagonalized", matrix, points, 0);
    }

    void require_hyperbolic(const std::string &name, const SampledMatrix &matrix,
                            const SamplePoints &points)
    {
      for (std::size_t i = 0; i < matrix.at.size() && matrix.n > 1; ++i)
      {
        for (const std::complex<double> &value : matrix.eigenvalues(i))
          if (std::abs(value.imag()) > matrix.round_off())
            refuse_as_ill_posed(name + " has a complex eigenvalue", matrix, points, i);
        if (matrix.at.size() == 1 && !matrix.is_diagonalizable(i))
          refuse_as_ill_posed(name + " cannot be diagonalized", matrix, points, i);
      }
    }

    /** Where a capacity vanishes, the diffusion has no value and no sign. */
    SamplePoints with_finite_values(const Problem &problem, const ExpressionMatrix &matrix,
                                    SamplePoints points)
    {
      for (const Expression &entry : matrix.entries)
      {
        const SampleValues values = points.values(problem.on_solution(entry));
        std::vector<SamplePoints::Point> kept;
        for (std::size_t i = 0; i < values.size(); ++i)
          if (is_finite(values[i]))
            kept.push_back(points.points[i]);
        points.points = kept;
      }
      return points;
    }

    void require_well_posed(const Problem &problem, const SampledMatrix &nu,
                            const SampledMatrix &mu, const SamplePoints &scattered)
    {
      const SamplePoints points = scattered.closed();
      const Traits &traits = problem.traits;
      const std::string backward_heat = "The backward heat equation is ill-posed.";
      for (const FoundCoefficient &leading : traits.leading.diffusions)
      {
        // At a break point, round-off may give the wrong sign to a capacity that vanishes.
        const SamplePoints valid =
          traits.has_other_terms ? with_finite_values(problem, leading, scattered) : points;
        require_no_growth(leading.origin, SampledMatrix(problem, leading, valid), valid,
                          backward_heat);
      }
      if (traits.has_other_terms) // they may be the leading ones
        return;

      require_no_growth(traits.hyperdiffusion.origin, mu, points, "The equation is ill-posed.");
      require_waves(traits.hyperdiffusion.origin, mu, points, problem);
      if (mu.range().first > 0)
        return;
      if (traits.hyperdiffusion.is_present()) // it leaves some waves to the diffusion
        require_no_growth(traits.diffusion.origin, nu, points, backward_heat);
      require_waves(traits.diffusion.origin, nu, points, problem);
      require_hyperbolic(traits.dispersion.origin,
                         SampledMatrix(problem, traits.dispersion, points), points);
    }

    /** See ExpressionMatrix::modulus(). */
    void require_upwind_flux(const std::string &name, const SampledMatrix &convection,
                             const SamplePoints &points)
    {
      for (std::size_t i = 0;
           i < convection.at.size() && convection.at.size() > 1 && convection.n > 2; ++i)
        for (const std::complex<double> &value : convection.eigenvalues(i))
          if (std::abs(value.imag()) > convection.round_off())
            refuse_as_ill_posed(
              name + " has a complex eigenvalue", convection, points, i,
              "With more than two unknowns, a matrix that varies needs real ones.");
    }

    /** The largest rate of a wave: the real part of an eigenvalue of -w^2 nu - i w A. */
    double growth_of_wave(const SampledMatrix &nu, const SampledMatrix &speeds, const std::size_t i,
                          const double w)
    {
      Spectrum symbol(nu.n * nu.n);
      for (std::size_t j = 0; j < symbol.size(); ++j)
        symbol[j] = -w * w * nu.entries(i)[j] - std::complex<double>(0, w) * speeds.entries(i)[j];
      double largest = 0;
      for (const std::complex<double> &value : eigenvalues_of(symbol, nu.n))
        largest = std::max(largest, value.real());
      return largest;
    }

    /** Returns the growth that diffusion leaves to long waves. */
    double check_waves(const Problem &problem, const SampledMatrix &nu, const SampledMatrix &speeds,
                       const unsigned int direction, const SamplePoints &points)
    {
      const Traits &traits = problem.traits;
      const std::string name = traits.has_flux() ? "The Jacobian of the convective flux"
                                                 : traits.convection[direction].origin;
      if (problem.n_unknowns() == 1 || (speeds.size == 0 && nu.size > 0) ||
          traits.has_higher_derivatives() || traits.has_other_terms)
        return 0;
      if (nu.size == 0)
      {
        require_hyperbolic(name, speeds, points);
        return 0;
      }
      double growth = 0;
      for (std::size_t i = 0; i < std::max(nu.at.size(), speeds.at.size()); ++i)
      {
        const double w = speeds.size / nu.size; // at which both terms are of one size
        // A bounded rate has levelled off between these multiples of w, and near w |A|.
        constexpr double short_wave = 1e3, shorter_wave = 1e5, least_rise = 5, least_excess = 10;
        const double fastest = growth_of_wave(nu, speeds, i, shorter_wave * w);
        if (fastest > least_excess * w * speeds.size &&
            fastest > least_rise * growth_of_wave(nu, speeds, i, short_wave * w))
          refuse_as_ill_posed(
            name + " lets short waves grow without bound, where the diffusion does not damp them",
            speeds, points, i);
        constexpr std::array<double, 3> long_waves = {{0.1, 0.5, 2}};
        for (const double factor : long_waves)
          if (const double rate = growth_of_wave(nu, speeds, i, factor * w);
              rate > double_root_round_off * w * speeds.size)
            growth = std::max(growth, rate);
      }
      return growth;
    }

    /** Whether nu(u) comes near zero on the solution or on the values of a wall. */
    bool has_fronts(const Problem &problem, const ExpressionMatrix &nu, const SamplePoints &points)
    {
      constexpr double near_zero = 1e-3;
      if (!any_of(nu.entries, std::mem_fn(&Expression::depends_on_state)))
        return false;
      double least = HUGE_VAL, greatest = -HUGE_VAL;
      const auto include = [&](const ExpressionMatrix &matrix, const SamplePoints &at) {
        const SamplePoints valid = with_finite_values(problem, matrix, at);
        if (valid.points.empty())
          return;
        const auto [lower, upper] = SampledMatrix(problem, matrix, valid).range();
        least = std::min(least, lower);
        greatest = std::max(greatest, upper);
      };
      include(nu, points);
      for (unsigned int face = 0; face < 2 * problem.dim && problem.exact_solution.empty(); ++face)
        if (const Boundary &side = problem.side(face); side.is("dirichlet"))
        {
          ExpressionMatrix at_wall = nu;
          for (Expression &entry : at_wall.entries)
            entry = with_fields(entry, side.value, 0);
          include(at_wall, points.on_face(face));
        }
      return least <= near_zero * greatest;
    }

    bool has_fronts(const Problem &problem, const SamplePoints &points)
    {
      const Traits &traits = problem.traits;
      if (traits.leading.diffusions.empty()) // other terms may lead
        return !traits.hyperdiffusion.is_present() && has_fronts(problem, traits.diffusion, points);
      return any_of(traits.leading.diffusions,
                    [&](const ExpressionMatrix &nu) { return has_fronts(problem, nu, points); });
    }

    /** The largest rate that the terms without derivatives, and the ends, suggest. */
    double likely_growth(const Problem &problem, const SampledMatrix &nu, const SampledMatrix &mu,
                         const SamplePoints &points)
    {
      double rate =
        std::max(0., -SampledMatrix(problem, problem.traits.reaction, points).range().first);
      if (mu.range().first > 0 && problem.survey.diffusion_range.first < 0)
        rate += std::pow(problem.survey.diffusion_range.first, 2) / (4 * mu.range().first);
      if (problem.traits.production.is_present())
      {
        const ExpressionMatrix slopes = ExpressionMatrix::jacobian(
          problem.traits.production.entries, problem.equation.unknowns());
        rate += std::max(0., SampledMatrix(problem, slopes, points).range().second);
      }
      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      { // a Robin end that heats with u
        double heating = 0;
        for (const DoubleDouble &beta :
             points.on_face(face).finite_values(problem.side(face).coefficient, true))
          heating = std::max(heating, -normal_of(face) * beta.hi);
        rate +=
          nu.size * heating * (heating + 1 / problem.survey.scales.lengths[direction_of(face)]);
      }
      return rate;
    }

    bool has_maximum_principle(const Problem &problem, const Domain &domain)
    {
      const auto conserves_sign = [](const Boundary &side) {
        return side.is_periodic() || side.is("dirichlet") || side.is("neumann") ||
               side.is("outflow");
      };
      if (!problem.is_classical() || !problem.border.is_empty() || !problem.interfaces.empty() ||
          !all_of(problem.equation.traces.boundary, conserves_sign))
        return false;
      // Samples could miss a narrow place where the reaction is negative.
      return lower_bound_of(problem.traits.reaction(0, 0), domain.box()) >= 0;
    }
  } // namespace

  std::pair<double, double> range_of_speeds(const ExpressionMatrix &speeds, const unsigned int dim,
                                            const Domain &domain)
  {
    if (speeds.is_zero())
      return {0, 0};
    const Problem without_fields;
    const SamplePoints points =
      with_finite_values(without_fields, speeds, SamplePoints(dim, domain).closed());
    return SampledMatrix(without_fields, speeds, points).range();
  }

  void survey(Problem &problem, const Domain &domain, const unsigned int order)
  {
    const SamplePoints scattered(problem.dim, domain), points = scattered.closed();
    const Traits &traits = problem.traits;
    const auto sampled = [&](const ExpressionMatrix &matrix) {
      return SampledMatrix(problem, matrix, points);
    };
    const SampledMatrix nu = sampled(traits.diffusion), mu = sampled(traits.hyperdiffusion);
    problem.survey.diffusion_range = nu.range();
    require_well_posed(problem, nu, mu, scattered);

    problem.survey.scales = measure_scales(problem, scattered);
    if (!problem.has_constant_jacobian)
      problem.survey.typical_values = typical_values(problem, scattered);
    problem.equation.set_typical_values(problem.survey.typical_values);
    problem.survey.likely_growth = likely_growth(problem, nu, mu, points);
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const SampledMatrix speeds = sampled(traits.speeds(d));
      problem.survey.convection_range[d] = speeds.range();
      problem.survey.likely_growth += check_waves(problem, nu, speeds, d, points);
      require_upwind_flux(traits.convection[d].origin, sampled(traits.convection[d]), points);
    }
    problem.survey.is_dissipative = has_maximum_principle(problem, domain);
    problem.survey.has_fronts = has_fronts(problem, points);
    problem.survey.has_singular_data = has_singular_data(problem, scattered, order);
    // The derivatives of a nonlinear system grow too fast to look further.
    problem.survey.has_travelling_kink = has_travelling_kink(
      problem, scattered, problem.has_constant_jacobian ? std::min(2 * order, 8U) : 3);
  }
} // namespace SuperLDG::internal
