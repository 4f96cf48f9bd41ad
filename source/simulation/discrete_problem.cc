#include <superldg/projection/start.h>
#include <superldg/simulation/discrete_problem.h>

namespace SuperLDG::internal
{
  template <typename Number>
  DiscreteProblem<Number>::DiscreteProblem(Space<Number> new_space, Problem new_problem,
                                           Choices new_choices)
    : space(std::move(new_space))
    , problem(std::move(new_problem))
    , choices(std::move(new_choices))
    , level(problem.why_no_corrections().empty()
              ? std::optional<unsigned int>(choices.correction_weights.size())
              : std::nullopt)
    , ldg(space, problem)
    , problem_data(space, problem, level.value_or(0))
  {
    double wave_number = 0;
    communicator().collectively([&] {
      const AdaptedQuadrature<Number> quadrature(space,
                                                 expression_field(space, problem.initial_value), 0);
      Start<Number> start = discretize_initial_value(
        space, problem, quadrature, choices.initial_data, choices.correction_weights);
      u = std::move(start.coefficients);
      initial_uncertainty.round_off =
        std::max(quadrature.noise, start.round_off / (2 + space.grid->degree));
      initial_uncertainty.unresolved = quadrature.unresolved;
      wave_number = quadrature.wave_number(space);
      if (!problem.source.is_zero())
        wave_number = std::max(
          wave_number, AdaptedQuadrature<Number>(space, expression_field(space, problem.source), 0)
                         .wave_number(space));
    });
    scale = communicator().max(max_norm(u));
    bound_rates(communicator().max(wave_number));
    integrator = make_integrator(*this, choices.integrator);
  }

  template <typename Number>
  void DiscreteProblem<Number>::bound_rates(const double wave_number)
  {
    const Grid &grid = *space.grid;
    const auto range = [&](const Expression &coefficient) {
      const Sampler<Number> sampler = expression_field(space, coefficient)({MultiIndex{}});
      Samples<Number> samples;
      std::pair<double, double> found(HUGE_VAL, -HUGE_VAL);
      for (std::size_t cell = 0;
           cell < grid.n_owned_cells && (cell == 0 || !coefficient.is_constant()); ++cell)
      {
        sampler(cell, tensor_points<Number>(grid.dim, {Number(0.5)}), 0, samples);
        found = {std::min(found.first, to_double(samples[0][0])),
                 std::max(found.second, to_double(samples[0][0]))};
      }
      return found;
    };
    double speed = 0, diffusion = 0, growth = 0;
    communicator().collectively([&] {
      diffusion = range(problem.diffusion).first;
      growth = std::max(0., -range(problem.reaction).first);
      for (unsigned int d = 0; d < grid.dim; ++d)
      {
        const auto [least, greatest] = range(problem.convection[d]);
        speed += std::max({0., -least, greatest});
      }
    });
    speed = communicator().max(speed);
    diffusion = std::abs(communicator().max(-diffusion));
    growth = communicator().max(growth);
    if (growth > 0)
      amplification.emplace(*this, grid.dofs_per_cell, growth);
    // A wave of number w has the frequency a w, and diffusion damps it by exp(-nu w^2 t).
    choices.integrator.frequency = [=](const double duration) {
      return growth +
             speed * std::min(wave_number, std::sqrt(-std::log(Precision<Number>::epsilon) /
                                                     (diffusion * duration)));
    };
  }

  template <typename Number>
  const Resolvent<Number> &DiscreteProblem<Number>::resolvent() const
  {
    if (solvers)
      return *solvers;
    if (problem.dim == 1)
      solvers = make_chain_resolvent(ldg);
    else if (choices.use_multigrid || communicator().size() > 1 ||
             !problem.has_constant_coefficients())
      solvers = make_refined_resolvent(
        ldg, make_multigrid_resolvent(ldg, choices.integrator.tolerance / 10, krylov));
    else
      solvers = make_refined_resolvent(ldg, make_kronecker_resolvent(ldg));
    return *solvers;
  }

  template <typename Number>
  void DiscreteProblem<Number>::advance_to(const Number &new_time)
  {
    if (new_time > time && amplification)
    {
      const double before =
        std::exchange(integrator->amplification, amplification->advance(time, new_time));
      for (Number &entry : integrator->error)
        entry *= integrator->amplification / before;
    }
    if (new_time > time)
      integrator->advance(u, time, new_time);
    time = new_time;
    scale = std::max(scale, communicator().max(max_norm(u)));
  }

  template <typename Number>
  Comparison<Number> DiscreteProblem<Number>::compare_with(const Field<Number> &exact) const
  {
    Comparison<Number> comparison{
      space, problem, time, u, {}, problem_data.at(time, scale, false).values, exact, level};
    for (unsigned int d = 0; d < problem.dim && problem.has_diffusion(); ++d)
      comparison.q[d] = ldg.gradient(d, u, comparison.boundary_data);
    return comparison;
  }

  template <typename Number>
  Uncertainty DiscreteProblem<Number>::uncertainty() const
  {
    const Grid &grid = *space.grid;
    const double duration = to_double(time);
    // A bound on the values of a polynomial over its largest coefficient, with a margin
    const double to_values = 2 * std::pow(grid.degree + 1., (grid.dim + 1) / 2.);
    Uncertainty result;
    result.round_off = communicator().max((2 + grid.degree) * initial_uncertainty.round_off +
                                          Precision<Number>::epsilon * scale *
                                            (to_values + integrator->n_roundings));
    result.unresolved = communicator().max(initial_uncertainty.unresolved +
                                           problem_data.source_unresolved * duration);
    result.drift = communicator().max(to_values * max_norm(integrator->error) +
                                      problem_data.source_noise * duration +
                                      integrator->data_noise * std::max(1., duration));
    if (const double gain = integrator->amplification; gain > 1)
    {
      result.unresolved += (gain - 1) * communicator().max(initial_uncertainty.unresolved);
      result.drift +=
        (gain - 1) *
        communicator().max((2 + grid.degree) * initial_uncertainty.round_off +
                           problem_data.source_noise * duration / std::max(1., std::log(gain)));
    }
    if (integrator->n_steps == 0 || !problem.has_diffusion())
      return result;

    std::vector<Number> error = integrator->error;
    error.resize(u.size(), Number(0));
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      const std::vector<Number> slope = ldg.gradient(d, error, {});
      const double smooth_part =
        result.drift / to_double(space.axes[d].back().lower - space.axes[d].front().lower +
                                 space.axes[d].back().width);
      result.gradient_drift[d].assign(grid.n_owned_cells, smooth_part);
      for (std::size_t i = 0; i < slope.size(); ++i)
      {
        double &drift = result.gradient_drift[d][i / grid.dofs_per_cell];
        drift = std::max(drift, to_values * magnitude(slope[i]));
      }
    }
    return result;
  }

#define INSTANTIATE(Number) template class DiscreteProblem<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
