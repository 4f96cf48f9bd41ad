#include <superldg/numerics/dense.h>

#include "surveys.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Sizes within this factor of the largest need no unit of their own. */
    constexpr double similar_sizes = 16;

    /** Those that are finite, as doubles. */
    std::vector<double> samples_of(const Expression &expression, const SamplePoints &points,
                                   const bool as_boundary_value = false)
    {
      std::vector<double> found;
      try
      {
        for (const DoubleDouble &value : points.values(expression, as_boundary_value))
          if (is_finite(value))
            found.push_back(value.hi);
      }
      catch (const NoConvergence &) // check_problem() tells of it
      {}
      return found;
    }

    /**
     * Entry c m + j is what a wave in unknown j that spans the domain adds to equation c; with @p
     * in_rates, a wave in its rate.
     */
    std::vector<double> long_wave_couplings(const Problem &problem, SamplePoints points,
                                            const Scales &scales, const bool in_rates)
    {
      constexpr std::size_t n_samples = 12;
      points.points.resize(n_samples);
      const Equation &equation = problem.equation;
      const unsigned int m = problem.n_unknowns();
      const std::vector<Expression> fields = problem.has_constant_jacobian
                                               ? std::vector<Expression>(equation.n_fields())
                                               : equation.fields_for(problem.known_solution());

      // Row f holds the size of field f, for a unit wave in each unknown.
      std::vector<double> of_fields(std::size_t(equation.n_fields()) * m),
        of_rates(std::size_t(m) * m);
      for (unsigned int c = 0; c < m; ++c)
        of_fields[(in_rates ? m + c : c) * m + c] = 1;
      for (const WeakTerm &term : equation.terms())
        for (const Expression *part : {&term.flux, &term.source})
          for (const Variable &field : fields_in(*part))
          {
            const int order =
              (part == &term.flux ? 1 : 0) + (field.kind == Variable::slope ? 1 : 0);
            const Expression coefficient =
              with_fields(part->derivative(field.number()), fields, term.direction);
            if (coefficient.depends_on_state()) // on the cells
              continue;
            const double factor = max_norm(samples_of(coefficient, points)) *
                                  std::pow(2 * M_PI / scales.lengths[term.direction], order);
            for (unsigned int j = 0; j < m; ++j)
              (term.target < m ? of_rates : of_fields)[term.target * m + j] +=
                factor * of_fields[field.index * m + j];
          }
      return of_rates;
    }

    /**
     * Returns the size of each equation's factor of its rate. A constraint is taken to act as fast
     * as the run.
     */
    std::vector<double> divide_by_capacities(const Problem &problem, const SamplePoints &points,
                                             const Scales &scales, const double span,
                                             std::vector<double> &couplings)
    {
      const unsigned int m = problem.n_unknowns();
      std::vector<double> capacities(m, 1);
      if (!problem.equation.has_implicit_rates())
        return capacities;
      const std::vector<double> of_rates = long_wave_couplings(problem, points, scales, true);
      for (unsigned int c = 0; c < m; ++c)
      {
        const double own =
          problem.equation.is_algebraic[c] ? couplings[c * m + c] * span : of_rates[c * m + c];
        capacities[c] = own > 0 ? own : 1;
        for (unsigned int j = 0; j < m; ++j)
          couplings[c * m + j] /= capacities[c];
      }
      return capacities;
    }

    /** @p rate is that at which the equation takes away what the source brings. */
    double size_of_data(const Problem &problem, const unsigned int c, const SamplePoints &points,
                        const Scales &scales, const double rate)
    {
      if (!problem.exact_solution.empty())
        return max_norm(samples_of(problem.exact_solution[c], points));
      double size = max_norm(samples_of(problem.initial_value[c], points.at_start()));
      for (const PointMass &point : problem.point_masses)
        if (point.unknown == c)
          size = std::max(size, std::abs(constant_value<double>(point.mass)) / scales.lengths[0]);
      if (rate > 0)
        size = std::max(size, max_norm(samples_of(problem.source[c], points)) / rate);
      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
        for (std::size_t i = c; i < problem.side(face).value.size(); i += problem.n_unknowns())
          size = std::max(
            size, max_norm(samples_of(problem.side(face).value[i], points.on_face(face), true)) *
                    std::pow(scales.lengths[direction_of(face)],
                             problem.equation.order_of_datum(face, i)));
      return size;
    }

    /** Of each size over the largest, as a power of two. */
    std::vector<double> shares_of_largest(std::vector<double> sizes)
    {
      const double largest = max_norm(sizes);
      for (double &size : sizes)
        size = size > 0 && size * similar_sizes < largest && std::isfinite(largest)
                 ? std::ldexp(1., std::max(std::ilogb(size / largest), -160))
                 : 1;
      return sizes;
    }
  } // namespace

  Scales measure_scales(const Problem &problem, const SamplePoints &all_points)
  {
    constexpr std::size_t n_samples = 40;
    SamplePoints points = all_points;
    points.points.resize(n_samples);
    const unsigned int m = problem.n_unknowns();

    Scales scales;
    for (unsigned int d = 0; d < problem.dim; ++d)
      scales.lengths[d] = to_double(points.upper[d] - points.lower[d]);
    const double span = to_double(points.upper[time_variable] - points.lower[time_variable]);
    std::vector<double> couplings = long_wave_couplings(problem, points, scales, false);
    const std::vector<double> capacities =
      divide_by_capacities(problem, points, scales, span, couplings);
    std::vector<double> rates = cycle_means(couplings, m);
    scales.rate = max_norm(rates);
    if (span > 0 || max_norm(rates) > 0)
      scales.duration = span > 0 ? span : 1 / max_norm(rates);

    std::vector<double> sizes(m);
    for (unsigned int c = 0; c < m; ++c)
    {
      rates[c] = std::max(rates[c], span > 0 ? 1 / span : 0);
      sizes[c] = size_of_data(problem, c, points, scales, rates[c] * capacities[c]);
    }
    // An unknown is as large as the others can make it, since it takes their round-off too.
    for (unsigned int sweep = 1; sweep < m; ++sweep)
      for (unsigned int cj = 0; cj < m * m; ++cj)
        if (const unsigned int c = cj / m; rates[c] > 0 && c != cj % m)
          sizes[c] = std::max(sizes[c], couplings[cj] * sizes[cj % m] / rates[c]);
    scales.size = max_norm(sizes);
    scales.units = shares_of_largest(sizes);
    scales.remaining_factors.assign(m, 1);
    for (unsigned int c = 0; c < m; ++c)
      if (sizes[c] > 0 && std::isfinite(scales.size))
        scales.remaining_factors[c] = scales.units[c] * scales.size / sizes[c];

    scales.weights.assign(m, 1);
    for (unsigned int c = 0; c < m; ++c)
      scales.weights[c] = normalizing_factor(capacities[c]);
    if (problem.is_steady)
    {
      std::vector<double> row_sizes(m);
      for (unsigned int cj = 0; cj < m * m; ++cj)
        row_sizes[cj / m] += couplings[cj] * scales.units[cj % m] / scales.units[cj / m];
      const std::vector<double> shares = shares_of_largest(row_sizes);
      for (unsigned int c = 0; c < m; ++c)
        scales.weights[c] = 1 / shares[c];
    }
    return scales;
  }

  double rate_of_waves(const Problem &problem, const double n_waves)
  {
    const SamplePoints points(problem.dim, problem.domain);
    Scales scales = problem.survey.scales;
    for (double &length : scales.lengths)
      length /= n_waves;
    std::vector<double> couplings = long_wave_couplings(problem, points, scales, false);
    divide_by_capacities(problem, points, scales, scales.duration, couplings);
    return max_norm(cycle_means(couplings, problem.n_unknowns()));
  }

  std::vector<Expression> typical_values(const Problem &problem, const SamplePoints &points)
  {
    std::vector<Expression> values;
    for (const Expression &u : problem.known_solution())
    {
      std::vector<double> samples = samples_of(u, points);
      std::sort(samples.begin(), samples.end(),
                [](const double a, const double b) { return std::abs(a) < std::abs(b); });
      const double large = samples.empty() ? 0 : samples[samples.size() * 9 / 10];
      // A solution that starts from zero passes through small values.
      constexpr double small_share = 0.137;
      values.push_back(exact_number(large != 0 ? large
                                               : small_share * problem.survey.scales.size *
                                                   problem.survey.scales.unit(values.size())));
    }
    return values;
  }
} // namespace SuperLDG::internal
