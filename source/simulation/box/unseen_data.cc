#include <superldg/simulation/box/box_evolution.h>
#include <superldg/space/quadrature.h>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * For each cell, the root mean square of what the projection leaves of a smooth function, if
     * that is more than its last coefficients let expect.
     */
    template <typename Number>
    std::vector<double> unseen_parts(const Space<Number> &space, const Expression &function,
                                     const Number &time)
    {
      constexpr double expected_multiple = 4, margin_of_noise = 100;
      const Grid &grid = *space.grid;
      std::vector<double> parts(grid.n_owned_cells);
      if (!function.is_smooth() || (function.nodes().back().variables & space_bits) == 0)
        return parts;
      const Field<Number> field = expression_field(space, function, Sampling::integrand);
      const AdaptedQuadrature<Number> quadrature(space, field, time);
      const Sampler<Number> sampler = field({MultiIndex{}});
      Samples<Number> samples;
      for (std::size_t cell = 0; cell < parts.size(); ++cell)
      {
        sampler(cell, quadrature.points(cell), time, samples);
        std::array<const Matrix<Number> *, 3> moments{}, values{};
        for (unsigned int d = 0; d < grid.dim; ++d)
        {
          moments[d] = &quadrature.rule(cell, d)->moments;
          values[d] = &quadrature.rule(cell, d)->values;
        }
        std::vector<Number> coefficients(grid.dofs_per_cell), rest(samples[0].size());
        tensor_multiply_add(moments, samples[0].data(), coefficients.data());
        tensor_multiply_add(values, coefficients.data(), rest.data());
        double expected = margin_of_noise * quadrature.noise + least_accurate_size;
        for (std::size_t mode = 1; mode < coefficients.size(); ++mode)
          if (largest_index(mode, grid.degree + 1) + 1 >= grid.degree)
            expected = std::max(expected, expected_multiple * magnitude(coefficients[mode]));

        for (std::size_t q = 0; q < rest.size(); ++q)
          rest[q] = std::pow(to_double(samples[0][q] - rest[q]) / expected, 2);
        std::fill(coefficients.begin(), coefficients.end(), Number(0));
        tensor_multiply_add(moments, rest.data(), coefficients.data());
        parts[cell] = coefficients[0] > 1 ? expected * std::sqrt(to_double(coefficients[0])) : 0;
      }
      return parts;
    }
  } // namespace

  template <typename Number>
  std::vector<double> effects_of_unseen_data(const BoxEvolution<Number> &system, const Number &time)
  {
    const Space<Number> &space = system.space;
    const Problem &problem = system.problem;
    const double elapsed =
      problem.is_steady ? system.duration() : to_double(time - system.initial_time);
    const bool diffuses = problem.has_diffusion() && !problem.equation.has_implicit_rates();
    const double nu = diffuses ? std::max(0., problem.survey.diffusion_range.first) : 0;
    std::vector<double> effects(space.grid->n_owned_cells), damping_rates(effects.size(), HUGE_VAL);
    for (std::size_t cell = 0; cell < effects.size(); ++cell)
      for (unsigned int d = 0; d < problem.dim; ++d)
      { // A longer wave would show in the coefficients.
        const double wave_number =
          (space.grid->degree + 1) / to_double(space.interval(cell, d).width);
        damping_rates[cell] = std::min(damping_rates[cell], nu * wave_number * wave_number);
      }

    for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
    {
      // Nodes that move have been fitted to the initial value, and have left those places since.
      const bool has_left_start = problem.is_steady || (space.motion && elapsed > 0);
      const std::vector<double> of_start =
        unseen_parts(space, has_left_start ? 0 : problem.initial_value[c], system.initial_time);
      const std::vector<double> of_source = unseen_parts(space, problem.source[c], time);
      for (std::size_t cell = 0; cell < effects.size(); ++cell)
      {
        const double rate = damping_rates[cell];
        const double effect = of_start[cell] * std::exp(-rate * elapsed) +
                              of_source[cell] * std::min(elapsed, 1 / rate);
        effects[cell] = std::max(effects[cell], effect / problem.survey.scales.unit(c));
      }
    }
    return effects;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(effects_of_unseen_data<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
