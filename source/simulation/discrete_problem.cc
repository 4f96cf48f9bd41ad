#include <superldg/simulation/discrete_problem.h>
#include <superldg/time/stability.h>

namespace SuperLDG::internal
{
  namespace
  {
    bool has_interpolant(const Problem &problem)
    {
      return problem.corrections() == Corrections::local ||
             problem.corrections() == Corrections::coupled;
    }
  } // namespace

  template <typename Number>
  DiscreteProblem<Number>::DiscreteProblem(Space<Number> new_space, Problem new_problem,
                                           const Choices &choices)
    : system(std::move(new_space), new_problem,
             has_interpolant(new_problem) ? choices.correction_weights.size() : 0,
             {choices.use_multigrid, choices.integrator.tolerance / 10})
    , space(system.space)
    , problem(system.problem)
    , time(system.initial_time)
    , start{choices.initial_data, ""}
    , level(has_interpolant(problem)
              ? std::optional<unsigned int>(choices.correction_weights.size())
              : std::nullopt)
  {
    const double wave_number = discretize_start(choices);
    state = system.from_user_units(u);
    system.scale = system.communicator().max(max_norm(state));
    if (problem.is_steady)
    {
      solve_steady();
      u = system.in_user_units(state);
      return;
    }

    for (std::size_t i = 0; i < u.size(); i += space.grid->dofs_per_cell)
      first_means.push_back(to_double(state[i]));

    IntegratorSettings<Number> settings = choices.integrator;
    settings.start = time;
    settings.initial_state = &state;
    // A front that starts from nothing looks the same at all scales, so no step would be short
    // enough.
    settings.least_scale = problem.has_fronts ? problem.scales.size : 0;
    if (!cannot_grow(system))
    {
      settings.disturbance.emplace(system.communicator(), state.size(), space.grid->dofs_per_cell);
      settings.disturbance->record(0, system.scale);
    }
    if (settings.method == "auto")
      settings.frequency = frequency_bound(system, u, wave_number, settings.tolerance);
    integrator = make_integrator<Number>(system, settings);
  }

  template <typename Number>
  double DiscreteProblem<Number>::discretize_start(const Choices &choices)
  {
    std::vector<Field<Number>> functions;
    for (const Expression &value : problem.initial_value)
      functions.push_back(expression_field(space, value));
    Interpolants<Number> initial(space, problem, choices.guess.empty() ? functions : choices.guess,
                                 time, choices.correction_weights);
    std::vector<Projected<Number>> by_solves;
    const CorrectedStart<Number> corrected =
      [&](const unsigned int c) -> const Projected<Number> & {
      if (!problem.why_no_corrections().empty())
        throw InputError(
          "The correction functions are not defined here: " + problem.why_no_corrections() + ".");
      if (level)
        return initial.corrected({c});
      if (by_solves.empty())
        by_solves = quasi_projection(system, (choices.correction_weights.size() + 1) / 2);
      return by_solves[c];
    };
    if (!problem.is_steady &&
        (start.name == "auto" || (start.name == "corrected" && choices.judges_start)))
    {
      const StartChoice best = choose_start(initial, corrected);
      start = start.name == "auto" ? best : StartChoice{start.name, best.reason};
    }

    double wave_number = 0;
    system.communicator().collectively([&] {
      Start<Number> found =
        discretize_initial_value(initial, corrected, problem.is_steady ? "l2" : start.name);
      u = std::move(found.coefficients);
      sources.start_noise = found.round_off / projection_gain(space.grid->degree);
      for (unsigned int c = 0; c < problem.n_unknowns() && !problem.is_steady; ++c)
      {
        const AdaptedQuadrature<Number> &quadrature = initial.quadrature(c);
        const double unit = problem.scales.unit(c);
        sources.start_noise = std::max(sources.start_noise, quadrature.noise / unit);
        sources.start_unresolved = std::max(sources.start_unresolved, quadrature.unresolved / unit);
        if (choices.initial_data == "auto" && !problem.is_dissipative)
          for (const Number &plain : initial.l2(c).coefficients)
            addition_of_start.push_back(to_double(u[addition_of_start.size()] - plain) / unit);
        wave_number = std::max(wave_number, quadrature.wave_number(space));
        if (!problem.source[c].is_zero())
          wave_number =
            std::max(wave_number,
                     AdaptedQuadrature<Number>(
                       space, expression_field(space, problem.source[c], Sampling::integrand), time)
                       .wave_number(space));
      }
    });
    return system.communicator().max(wave_number);
  }

  template <typename Number>
  void DiscreteProblem<Number>::advance_to(const Number &new_time)
  {
    if (problem.is_steady || !(new_time > time))
      return;
    integrator->advance(state, time, new_time);
    time = new_time;
    u = system.in_user_units(state);
    system.scale = std::max(system.scale, system.communicator().max(max_norm(state)));
  }

  template <typename Number>
  bool DiscreteProblem<Number>::start_may_last() const
  {
    constexpr double lasting_share = 0.02;
    if (!integrator || !integrator->disturbance)
      return false;
    const Communicator &communicator = system.communicator();
    const double size = communicator.max(max_norm(addition_of_start));
    if (size == 0)
      return false;
    const auto jacobian = system.linearize(time, state, system.data(time, false).values);
    const double growth = fastest_growth(system, *jacobian, 0.5 / system.duration());
    if (growth == 0)
      return false;
    // One step of backward Euler, short enough for that growth
    const double shift = 2 * growth;
    ComplexVector<double> left;
    jacobian->rough_resolvent().at({shift, 0})->solve({addition_of_start, {}}, left);
    return shift * communicator.max(max_norm(left.re)) > lasting_share * size;
  }

  template <typename Number>
  std::array<std::vector<Number>, 3>
  DiscreteProblem<Number>::gradient_of(const std::vector<Number> &values,
                                       const std::vector<Number> &data) const
  {
    std::array<std::vector<Number>, 3> q;
    for (unsigned int d = 0; d < problem.dim && problem.has_diffusion(); ++d)
      q[d] = system.scheme.gradient(d, time, values, data);
    return q;
  }

  template <typename Number>
  Comparison<Number> DiscreteProblem<Number>::compare_with(std::vector<Field<Number>> exact) const
  {
    const std::vector<Number> data = system.data(time, false).values;
    std::array<std::vector<Number>, 3> q = gradient_of(state, data);
    for (std::vector<Number> &component : q)
      component = system.in_user_units(std::move(component));
    return {space, problem, time, u, std::move(q), system.in_user_units(data), std::move(exact),
            level};
  }

  template <typename Number>
  Comparison<Number>
  DiscreteProblem<Number>::compare_with(const std::vector<Expression> &exact) const
  {
    std::vector<Field<Number>> fields(exact.size());
    std::transform(exact.begin(), exact.end(), fields.begin(), [this](const Expression &function) {
      return expression_field(space, function);
    });
    return compare_with(fields);
  }

  template <typename Number>
  Uncertainty DiscreteProblem<Number>::uncertainty() const
  {
    const Grid &grid = *space.grid;
    const double duration = to_double(time - system.initial_time);
    std::vector<Number> error = integrator ? integrator->error : steady_error;
    ErrorSources all = sources;
    all.rounding = Precision<Number>::epsilon * system.scale;
    all.time_error = max_norm(error);
    all.data_unresolved +=
      duration > 0 || problem.is_steady ? system.scheme.coefficient_error * system.scale : 0;
    if (integrator)
    {
      all.n_roundings = integrator->n_roundings;
      all.data_noise = integrator->integrated_noise +
                       integrator->data_noise * std::max(1., duration / system.duration());
      all.data_unresolved += integrator->integrated_unresolved;
      all.gain = integrator->gain();
      all.gain_of_start = integrator->disturbance ? integrator->disturbance->gain_of_start() : 1;
    }
    Uncertainty result = uncertainty_from(all, grid.degree, grid.dim);
    for (double *part : {&result.round_off, &result.drift, &result.unresolved})
      *part = system.communicator().max(*part);
    result.units = problem.scales.units;
    result.drift_is_aliasing = integrator && integrator->error_has_aliasing;
    if (n_steps() == 0 && !problem.is_steady)
      return result;

    error.resize(u.size(), Number(0));
    const std::array<std::vector<Number>, 3> slopes = gradient_of(error, {});
    for (unsigned int d = 0; d < grid.dim && problem.has_diffusion(); ++d)
    {
      result.gradient_drift[d].assign(grid.n_owned_cells,
                                      result.drift / to_double(space.length(d)));
      for (std::size_t i = 0; i < slopes[d].size(); ++i)
      {
        double &drift = result.gradient_drift[d][i / grid.dofs_per_cell % grid.n_owned_cells];
        drift =
          std::max(drift, coefficients_to_values(grid.degree, grid.dim) * magnitude(slopes[d][i]));
      }
    }
    return result;
  }

  template <typename Number>
  bool DiscreteProblem<Number>::has_settled() const
  {
    if (n_steps() == 0)
      return false;
    const Grid &grid = *space.grid;
    const Uncertainty limits = uncertainty();
    double distance = 0, above_cubic = 0;
    for (std::size_t i = 0; i < u.size(); ++i)
    {
      std::size_t degree = 0;
      for (std::size_t rest = i % grid.dofs_per_cell; rest > 0; rest /= grid.degree + 1)
        degree = std::max(degree, rest % (grid.degree + 1));
      distance = std::max(
        distance,
        degree == 0 ? std::abs(to_double(state[i]) - first_means[i / grid.dofs_per_cell]) : 0);
      above_cubic = std::max(above_cubic, degree > 3 ? magnitude(state[i]) : 0);
    }

    // Without the stiff part of the rate, which is noise, this is what is left to move.
    std::vector<Number> rate;
    const std::vector<Number> data = system.data(time).values;
    system.rate(time, state, data, rate, false);
    ComplexVector<double> left;
    system.linearize(time, state, data)
      ->rough_resolvent()
      .at({1 / to_double(time - system.initial_time), 0})
      ->solve({std::vector<double>(rate.begin(), rate.end()), {}}, left);
    const double floor = 10 * (limits.round_off + limits.drift);
    return system.communicator().max(distance) > 1e4 * floor &&
           system.communicator().max(std::max(above_cubic, max_norm(left.re))) < floor;
  }

#define INSTANTIATE(Number) template class DiscreteProblem<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
