// The ranges of the coefficients, and whether they make a well-posed equation.

#include <superldg/base/text.h>
#include <superldg/numerics/dense.h>
#include <superldg/problem/checks.h>

#include "sample_points.h"

namespace SuperLDG::internal
{
  namespace
  {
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
          {
            at[i].emplace_back(values[i].hi);
            size = std::max(size, magnitude(values[i]));
          }
        }
      }

      const Spectrum &entries(const std::size_t i) const { return at[i % at.size()]; }
      Spectrum eigenvalues(const std::size_t i) const
      {
        return n == 1 ? entries(i) : eigenvalues_of(entries(i), n);
      }
      /** Eigenvalues are no better than this, if two of them meet. */
      double round_off() const { return (n == 1 ? mismatch_tolerance : 1e-7) * size; }

      /** Of the real parts. */
      std::pair<double, double> range(const double least_size = 0) const
      {
        std::pair<double, double> found(HUGE_VAL, -HUGE_VAL);
        for (std::size_t i = 0; i < at.size(); ++i)
          for (const std::complex<double> &value : eigenvalues(i))
          {
            const double part =
              std::abs(value.real()) <= std::max(n == 1 ? round_off() : 1e-14 * size, least_size)
                ? 0
                : value.real();
            found = {std::min(found.first, part), std::max(found.second, part)};
          }
        return found;
      }

      /** Whether the product of A - w over the distinct eigenvalues w vanishes. */
      bool is_diagonalizable(const std::size_t i) const
      {
        Spectrum product(n * n), used;
        for (std::size_t j = 0; j < n; ++j)
          product[j * (n + 1)] = 1;
        for (const std::complex<double> &w : eigenvalues(i))
        {
          if (size == 0 ||
              std::any_of(used.begin(), used.end(), [&](const std::complex<double> &other) {
                return std::abs(other - w) <= 1e-7 * size;
              }))
            continue;
          used.push_back(w);
          const Spectrum before = product;
          for (std::size_t jl = 0; jl < n * n; ++jl)
          {
            product[jl] = -w * before[jl] / size;
            for (std::size_t p = 0; p < n; ++p)
              product[jl] += before[jl / n * n + p] * entries(i)[p * n + jl % n] / size;
          }
        }
        return size == 0 ||
               std::all_of(product.begin(), product.end(), [](const std::complex<double> &entry) {
                 return std::abs(entry) < 1e-5;
               });
      }

      std::size_t n;
      std::vector<Spectrum> at;
      double size = 0;
    };

    [[noreturn]] void
    refuse_as_ill_posed(const std::string &what, const SampledMatrix &matrix,
                        const SamplePoints &points, const std::size_t i,
                        const std::string &consequence = "The system is ill-posed.")
    {
      throw InputError(what + (matrix.at.size() > 1 ? " at " + points.describe(i) : "") + ". " +
                       consequence);
    }

    void require_dissipative(const std::string &name, const SampledMatrix &matrix,
                             const SamplePoints &points)
    {
      const double least = matrix.range().first;
      for (std::size_t i = 0; i < matrix.at.size(); ++i)
      {
        for (const std::complex<double> &value : matrix.eigenvalues(i))
          if (value.real() == least && least < -matrix.round_off())
            refuse_as_ill_posed(name +
                                  (matrix.n == 1
                                     ? " is negative: "
                                     : " has an eigenvalue with the negative real part ") +
                                  general(least),
                                matrix, points, i,
                                matrix.n == 1 && name == "Problem/Diffusion"
                                  ? "The backward heat equation is ill-posed."
                                  : "The equation is ill-posed.");
        if (matrix.n > 1 && matrix.at.size() == 1 && matrix.range().second <= matrix.round_off() &&
            !matrix.is_diagonalizable(i))
          refuse_as_ill_posed(name + " damps nothing, and cannot be diagonalized", matrix, points,
                              i);
      }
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

    /** See ExpressionMatrix::modulus(). */
    void require_upwind_flux(const SampledMatrix &convection, const SamplePoints &points)
    {
      for (std::size_t i = 0;
           i < convection.at.size() && convection.at.size() > 1 && convection.n > 2; ++i)
        for (const std::complex<double> &value : convection.eigenvalues(i))
          if (std::abs(value.imag()) > convection.round_off())
            refuse_as_ill_posed(
              "Problem/Convection has a complex eigenvalue", convection, points, i,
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
                       const SamplePoints &points)
    {
      const std::string name = problem.has("Convective flux")
                                 ? "The Jacobian of the convective flux"
                                 : "Problem/Convection";
      if (problem.n_unknowns() == 1 || speeds.size == 0 || problem.has("Hyperdiffusion") ||
          problem.has("Dispersion"))
        return 0;
      if (nu.size == 0)
      {
        require_hyperbolic(name, speeds, points);
        return 0;
      }
      double growth = 0;
      for (std::size_t i = 0; i < std::max(nu.at.size(), speeds.at.size()); ++i)
      {
        const double w = speeds.size / nu.size, short_wave = growth_of_wave(nu, speeds, i, 1e5 * w);
        if (short_wave > 10 * w * speeds.size &&
            short_wave > 5 * growth_of_wave(nu, speeds, i, 1e3 * w))
          refuse_as_ill_posed(
            name + " lets short waves grow without bound, where the diffusion does not damp them",
            speeds, points, i);
        for (const double factor : {0.1, 0.5, 2.})
          if (const double rate = growth_of_wave(nu, speeds, i, factor * w);
              rate > 1e-7 * w * speeds.size)
            growth = std::max(growth, rate);
      }
      return growth;
    }

    /** Roots and powers of a kink, such as sqrt(abs(x)), have unbounded derivatives. */
    bool has_root_of_kink(const Expression &datum)
    {
      std::vector<bool> kinked;
      for (const Node &node : datum.nodes())
      {
        bool inherited = false;
        for (const int operand : node.operands)
          inherited = inherited || (operand >= 0 && kinked[operand]);
        if (inherited && (node.operation == Operation::sqrt || node.operation == Operation::power))
          return true;
        kinked.push_back(inherited || (node.operation >= Operation::argmin && node.variables != 0));
      }
      return false;
    }

    /** Only these operations can make a derivative unbounded. */
    bool may_be_singular(const Expression &datum)
    {
      return std::any_of(datum.nodes().begin(), datum.nodes().end(), [&](const Node &node) {
        const Operation operation = node.operation;
        const bool is_entire =
          operation <= Operation::multiply || operation == Operation::exp ||
          operation == Operation::sin || operation == Operation::cos ||
          (operation == Operation::divide && datum.nodes()[node.operands[1]].variables == 0);
        return node.variables != 0 && !is_entire;
      });
    }

    /** A rounded point misses a singularity, but the value then changes within a tiny distance. */
    bool is_unbounded(const Expression &function, const SamplePoints &points)
    {
      const SampleValues values = points.values(function);
      Evaluator<DoubleDouble> beside(function);
      for (std::size_t i = 0; i < values.size(); ++i)
        if (!is_finite(values[i]) ||
            (magnitude(values[i]) > 1e8 &&
             magnitude(values[i]) > 10 * magnitude(beside(points.moved(i, 1e-22)))))
          return true;
      return false;
    }

    bool has_singular_data(const Problem &problem, const SamplePoints &scattered,
                           const unsigned int order)
    {
      SamplePoints points = scattered.on_break_points();
      points.points.push_back(scattered.points[0]);
      points = points.at_start();
      std::vector<Expression> data = problem.initial_value;
      for (const std::vector<Expression> &more : {problem.source, problem.all_coefficients()})
        data.insert(data.end(), more.begin(), more.end());
      for (std::size_t i = 0; i < data.size(); ++i)
      {
        if (has_root_of_kink(data[i]))
          return true;
        for (unsigned int v = 0; v < (i < problem.n_unknowns() ? 3 : 4) && may_be_singular(data[i]);
             ++v)
          try
          {
            if (is_unbounded(
                  problem.on_solution(data[i]).derivative(
                    v, v == time_variable && problem.has_diffusion() ? order / 2 : order),
                  points))
              return true;
          }
          catch (const NoConvergence &)
          {
            return true;
          }
      }
      return false;
    }
  } // namespace

  std::pair<double, double> range_of_speeds(const Problem &problem, const Domain &domain,
                                            const unsigned int direction, const int face)
  {
    const ExpressionMatrix speeds = problem.speeds(direction);
    if (speeds.is_zero())
      return {0, 0};
    const SamplePoints points = SamplePoints(problem.dim, domain).closed();
    const SampledMatrix inside(problem, speeds, points);
    return face < 0 ? inside.range()
                    : SampledMatrix(problem, speeds, points.on_face(face))
                        .range(mismatch_tolerance * inside.size);
  }

  bool has_inflow(const Problem &problem, const Domain &domain, const unsigned int face)
  {
    const auto [least, greatest] =
      range_of_speeds(problem, domain, direction_of(face), static_cast<int>(face));
    return side_of(face) == Side::left ? greatest > 0 : least < 0;
  }

  void survey(Problem &problem, const Domain &domain, const unsigned int order)
  {
    const SamplePoints scattered(problem.dim, domain), points = scattered.closed();
    const auto sampled = [&](const std::string &term) {
      return SampledMatrix(problem, problem.matrix(term), points);
    };
    const SampledMatrix nu = sampled("Diffusion"), mu = sampled("Hyperdiffusion");
    problem.diffusion_range = nu.range();
    require_dissipative("Problem/Hyperdiffusion", mu, points);
    if (mu.range().first <= 0)
    {
      require_dissipative("Problem/Diffusion", nu, points);
      require_hyperbolic("Problem/Dispersion", sampled("Dispersion"), points);
    }

    problem.growth_rate = std::max(0., -sampled("Reaction").range().first);
    if (mu.range().first > 0 && problem.diffusion_range.first < 0)
      problem.growth_rate += std::pow(problem.diffusion_range.first, 2) / (4 * mu.range().first);
    if (problem.has("Production"))
      problem.growth_rate += std::max(
        0.,
        SampledMatrix(problem,
                      ExpressionMatrix::jacobian(problem.coefficients.at("Production")[0].entries,
                                                 problem.equation.unknowns()),
                      points)
          .range()
          .second);
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const SampledMatrix speeds(problem, problem.speeds(d), points);
      problem.convection_range[d] = speeds.range();
      problem.growth_rate += check_waves(problem, nu, speeds, points);
      require_upwind_flux(SampledMatrix(problem, problem.matrix("Convection", d), points), points);
      for (const unsigned int face : {2 * d, 2 * d + 1})
      { // a Robin end that heats with u
        double heating = 0;
        for (const DoubleDouble &beta :
             points.on_face(face).finite_values(problem.traces.boundary[face].coefficient, true))
          heating = std::max(heating, -normal_of(face) * beta.hi);
        problem.growth_rate +=
          nu.size * heating * (heating + 1 / to_double(points.upper[d] - points.lower[d]));
      }
    }
    problem.has_singular_data = has_singular_data(problem, scattered, order);
  }
} // namespace SuperLDG::internal
