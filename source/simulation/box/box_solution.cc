#include <superldg/base/text.h>
#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/simulation/box/box_border.h>
#include <superldg/simulation/box/box_solution.h>
#include <superldg/simulation/box/quasi_projection.h>
#include <superldg/space/line_transfer.h>

#include <numeric>

#include "start_choice.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Of the initial value. A rate is projected as its unknown is, and a constraint not at all. */
    template <typename Number>
    std::vector<Projected<Number>> own_projections(Interpolants<Number> &initial)
    {
      const Problem &problem = initial.problem;
      std::vector<Projected<Number>> list;
      std::vector<Number> u;
      for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
        append_range(u, list.emplace_back(initial.l2(c)).coefficients);

      std::vector<unsigned int> stated(problem.n_stated_unknowns);
      std::iota(stated.begin(), stated.end(), 0);
      for (const std::vector<unsigned int> &targets : std::set{stated, problem.rows})
      {
        std::vector<Expression> values = problem.initial_value;
        for (const unsigned int c : stated)
          values[c] = problem.initial_value[targets[c]];
        Interpolants<Number> functions(initial.space, problem,
                                       measured_functions(initial.space, problem, values),
                                       initial.time, {});
        SchemeProjections<Number> projections({initial.space, problem, initial.time, u}, functions);
        for (const unsigned int c : stated)
        {
          if (projections.of(c) == nullptr)
            throw InputError("Discretization/Initial data: no projection makes the traces of " +
                             problem.unknowns[c] + " exact here. Use l2 or auto.");
          list[targets[c]] = *projections.of(c);
        }
      }
      return list;
    }
  } // namespace
  template <typename Number>
  BoxSolution<Number>::BoxSolution(Space<Number> new_space, Problem new_problem,
                                   const Choices &choices)
    : system(std::move(new_space), new_problem,
             has_interpolants(new_problem) ? choices.correction_weights.size() : 0,
             {choices.use_multigrid, choices.integrator.tolerance / 10})
    , space(system.space)
    , problem(system.problem)
    , time(system.initial_time)
    , start{choices.initial_data, ""}
    , level(has_interpolants(problem)
              ? std::optional<unsigned int>(choices.correction_weights.size())
              : std::nullopt)
  {
    const double wave_number = discretize_start(choices);
    add_point_masses();
    space.restrict_to_modes(u.data(), u.size());
    state = system.from_user_units(u);
    border.emplace(bordered_fields_of(system), problem, time, state, choices.guess_of_scalars);
    if (!problem.is_steady && problem.border.has_algebraic_entries())
      u = system.in_user_units(state = border->meet_conditions(time, state));
    if (problem.equation.has_implicit_rates())
    {
      complete_state();
      state = system.from_user_units(u);
    }
    const std::vector<Number> whole_state = border->joined(state);
    system.scale = system.communicator().max(max_norm(whole_state));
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
    settings.initial_state = &whole_state;
    // A front that starts from nothing looks the same at all scales, so no step is short enough.
    if (problem.survey.has_fronts)
      settings.least_scale = std::max(settings.least_scale, problem.survey.scales.size);
    if (!cannot_grow(system))
    {
      settings.disturbance.emplace(system.communicator(), whole_state.size(),
                                   space.grid->dofs_per_cell);
      settings.disturbance->record(0, system.scale);
    }
    if (const std::optional<RungeKutta> method = settings.runge_kutta();
        method && method->explicit_half)
    {
      Problem stiff = problem;
      stiff.equation = problem.equation.implicit_part();
      settings.implicit_part =
        &implicit_part.emplace(space, stiff, 0, SolverSettings{choices.use_multigrid});
    }
    // On nodes that move, each step resolves all times, so it cannot damp a wave unseen.
    if (settings.method == "auto" && !space.motion)
      settings.frequency = frequency_bound(system, u, wave_number, settings.tolerance);
    if (!choices.follows_own_modes && !space.motion)
      settings.frequency =
        [of_scheme = settings.frequency,
         visible = visible_frequency(system, state, settings.tolerance)](const double duration) {
          return std::min(of_scheme(duration), visible);
        };
    settings.frequency = border->with_own_frequencies(settings.frequency);
    integrator = make_integrator<Number>(border->whole(), settings);
  }

  /** On a node a mass goes where the trace of u comes from, which makes the start superconvergent.
   */
  template <typename Number>
  void BoxSolution<Number>::add_point_masses()
  {
    const Grid &grid = *space.grid;
    for (const auto &[unknown, position, mass] : problem.point_masses)
    {
      const auto add = [&, c = unknown](const std::size_t cell, const Number &point,
                                        const Number &part) {
        const Matrix<Number> values = legendre_values<Number>(grid.degree, {point});
        for (unsigned int i = 0; i <= grid.degree; ++i)
          u[c * grid.n_owned_dofs() + cell * grid.dofs_per_cell + i] +=
            part * values(0, i) / space.interval(cell, 0).width;
      };
      const auto location = space.locate({{constant_value<Number>(position), 0, 0}}, true);
      SUPERLDG_ASSERT(location, "a point mass outside the mesh");
      const std::size_t cell = space.cells_in_order()[location->cell];
      const int face = location->face;
      const auto whole = constant_value<Number>(mass);
      if (face < 0 || grid.cells[cell].at_boundary[face])
      {
        add(cell, location->unit_point[0], whole);
        continue;
      }
      const Number on_left = whole * constant_value<Number>(problem.flux(0).left_share());
      add(face == 1 ? cell : grid.cells[cell].across[0], 1, on_left);
      add(face == 0 ? cell : grid.cells[cell].across[1], 0, whole - on_left);
    }
  }

  template <typename Number>
  double BoxSolution<Number>::discretize_start(const Choices &choices)
  {
    const std::vector<Field<Number>> functions = expression_fields(space, problem.initial_value);
    Interpolants<Number> initial(space, problem, choices.guess.empty() ? functions : choices.guess,
                                 time, choices.correction_weights);
    const unsigned int n_solves = choices.n_solves.value_or(
      level ? 0 : needed_solves(problem, choices.correction_weights.size()));
    std::vector<Projected<Number>> by_solves, by_traces;
    const GlobalStart<Number> corrected = [&](const unsigned int c) -> const Projected<Number> & {
      require_corrections(problem);
      if (level && n_solves == 0)
        return initial.corrected({c});
      if (by_solves.empty())
        by_solves = quasi_projection(system, n_solves);
      return by_solves[c];
    };
    const GlobalStart<Number> own = [&](const unsigned int c) -> const Projected<Number> & {
      if (by_traces.empty())
        by_traces = own_projections(initial);
      return by_traces[c];
    };
    if (!problem.is_steady &&
        (start.name == "auto" || (start.name == "corrected" && choices.judges_start)))
    {
      const StartChoice best = choose_start(system, initial, corrected, choices);
      start = start.name == "auto" ? best : StartChoice{start.name, best.reason};
    }

    double wave_number = 0;
    system.communicator().collectively([&] {
      Start<Number> found =
        discretize_initial_value(initial, corrected, own, problem.is_steady ? "l2" : start.name);
      u = std::move(found.coefficients);
      sources.start_noise = found.round_off / projection_gain(space.grid->degree);
      for (unsigned int c = 0; c < problem.n_unknowns() && !problem.is_steady; ++c)
      {
        const AdaptedQuadrature<Number> &quadrature = initial.quadrature(c);
        const double unit = problem.survey.scales.unit(c);
        sources.start_noise = std::max(sources.start_noise, quadrature.noise / unit);
        sources.start_unresolved = std::max(sources.start_unresolved, quadrature.unresolved / unit);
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
  void BoxSolution<Number>::advance_to(const Number &new_time)
  {
    if (problem.is_steady || !(new_time > time))
      return;
    std::vector<Number> whole_state = border->joined(state);
    integrator->advance(whole_state, time, new_time);
    set_state(new_time, whole_state);
  }

  template <typename Number>
  void BoxSolution<Number>::follow_to(const Number &new_time, const StepWatcher<Number> &watcher)
  {
    if (!(new_time > time))
      return;
    bool goes_on = true;
    std::vector<Number> whole_state = border->joined(state);
    const auto visit = [&](const Step<Number> &step) {
      set_state(step.end, whole_state);
      goes_on = watcher.visit(step);
      whole_state = border->joined(state); // the watcher may have gone back
      return goes_on;
    };
    integrator->follow(whole_state, Number(time), new_time, {watcher.negligible, visit});
    time = goes_on ? new_time : time;
  }

  template <typename Number>
  void BoxSolution<Number>::set_state(const Number &new_time, const std::vector<Number> &new_state)
  {
    system.move_to(new_time);
    time = new_time;
    state = border->take(time, new_state);
    complete_state();
    system.scale = std::max(system.scale, system.communicator().max(max_norm(new_state)));
  }

  template <typename Number>
  void BoxSolution<Number>::complete_state()
  {
    const std::vector<bool> &is_algebraic = problem.equation.is_algebraic;
    std::vector<Number> values = state;
    if (!is_algebraic.empty() && (!integrator || contains(is_algebraic, true)))
      values = system.inputs_for(time, state, system.data_of_fields(time));
    if (!is_algebraic.empty() && !std::isfinite(max_norm(values)))
      throw Breakdown("At t = " + general(to_double(time)) +
                      " the equations cannot be solved for the rates, and for the unknowns that "
                      "have none. A capacity may vanish, or a constraint may not fix its unknown.");
    values.resize(state.size());
    u = system.in_user_units(values);
  }

  template <typename Number>
  std::function<void()> BoxSolution<Number>::checkpoint()
  {
    SUPERLDG_ASSERT(integrator, "a steady problem has no steps");
    return [this, saved = std::tuple(time, border->joined(state), u, system.scale),
            steps = StepRecord<Number>(*integrator),
            saved_space = space.motion ? std::optional(space) : std::nullopt] {
      if (saved_space && saved_space->motion != space.motion)
      {
        system.change_space(*saved_space);
        integrator->resume(HUGE_VAL);
      }
      std::tie(time, state, u, system.scale) = saved;
      state = border->take(time, state);
      system.move_to(time);
      integrator->return_to(steps);
    };
  }

  template <typename Number>
  void BoxSolution<Number>::change_space(const Space<Number> &new_space, const double longest_step)
  {
    SUPERLDG_ASSERT(problem.border.is_empty() && problem.point_masses.empty(),
                    "only fields can be transferred");
    const LineTransfer<Number> transfer(space.axes[0], new_space.axes[0], space.grid->degree);
    system.change_space(new_space);
    if (n_steps() == 0)
    {
      discretize_start({"l2", {}, {}});
      integrator->error.clear();
      state = system.from_user_units(u);
      system.scale = max_norm(state);
    }
    else
    {
      const std::vector<Number> before = system.from_user_units(u);
      state = transfer(before);
      // What is lost lies outside the space. The highest modes stand in for it, and are damped no
      // faster.
      const std::vector<double> losses = transfer.losses(before, state);
      std::vector<Number> &error = integrator->error = transfer(integrator->error);
      for (std::size_t i = 0; i < losses.size(); ++i)
      {
        Number &highest = error[(i + 1) * space.grid->dofs_per_cell - 1];
        highest += std::copysign(losses[i], to_double(highest));
      }
    }
    complete_state();
    if (std::optional<Disturbance> &disturbance = integrator->disturbance)
    {
      const std::vector<Number> values =
        transfer({disturbance->values.begin(), disturbance->values.end()});
      disturbance->values = std::vector<double>(values.begin(), values.end());
    }
    integrator->resume(longest_step);
  }

  template <typename Number>
  std::vector<std::vector<Number>>
  BoxSolution<Number>::fields_for(const std::vector<Number> &values, const bool with_rates) const
  {
    const std::size_t n = space.grid->n_owned_dofs();
    const std::vector<Number> data =
      with_rates ? system.data(time).values : system.data_of_fields(time);
    const std::vector<Number> inputs = system.inputs_for(time, values, data);
    std::vector<Number> auxiliary, rates;
    std::vector<std::vector<Number>> list;
    for (const Number *field : system.scheme.fields(time, inputs, data, auxiliary).fields)
      list.emplace_back(field, field + n);
    if (with_rates)
      rates = system.rate_at_rest(time, values, data);
    for (std::size_t first = 0; first < rates.size(); first += n)
      list.emplace_back(&rates[first], &rates[first] + n);
    return list;
  }

  template <typename Number>
  std::vector<ComputedField<Number>>
  BoxSolution<Number>::measured_fields_for(const std::vector<Number> &values) const
  {
    const std::vector<Number> data = system.data_of_fields(time);
    const std::vector<Number> inputs = system.inputs_for(time, values, data);
    std::vector<Number> auxiliary;
    return computed_fields(space, problem, time,
                           system.scheme.fields(time, inputs, data, auxiliary));
  }

  template <typename Number>
  Comparison<Number>
  BoxSolution<Number>::compare_with_fields(std::vector<Field<Number>> exact) const
  {
    Comparison<Number> comparison{
      {space, problem, time, u}, measured_fields(), std::move(exact), level};
    if (any_of(problem.measured_fields, std::mem_fn(&MeasuredField::is_auxiliary)))
      add_uncertainties(comparison.fields);
    return comparison;
  }

  template <typename Number>
  Comparison<Number> BoxSolution<Number>::compare_with(const std::vector<Expression> &exact) const
  {
    return compare_with_fields(measured_functions(space, problem, exact));
  }

  template <typename Number>
  Comparison<Number> BoxSolution<Number>::compare_with(const BoxSolution &reference) const
  {
    const std::vector<Field<Number>> unknowns = reference.unknowns_on(space);
    const auto computed = std::make_shared<std::vector<ComputedField<Number>>>();
    if (any_of(problem.measured_fields, std::mem_fn(&MeasuredField::is_auxiliary)))
      *computed = reference.compare_with_fields({}).fields;

    Comparison<Number> comparison = compare_with_fields({});
    for (std::size_t f = 0; f < problem.measured_fields.size(); ++f)
    {
      const auto &[unknown, component] = problem.measured_fields[f].id;
      if (!problem.measured_fields[f].is_auxiliary)
      {
        comparison.exact.push_back(derivative_of(unknowns[unknown], derivative_along(component)));
        continue;
      }
      const ComputedField<Number> &other = (*computed)[f];
      comparison.exact.push_back(
        owning(polynomial_field(space, reference.space.grid->degree, other.coefficients.data()),
               computed));
      add_scaled(1., other.drifts, comparison.fields[f].drifts);
    }
    return comparison;
  }

  template <typename Number>
  std::vector<Field<Number>> BoxSolution<Number>::unknowns_on(const Space<Number> &cells) const
  {
    std::vector<Field<Number>> list;
    for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
      list.push_back(
        polynomial_field(cells, space.grid->degree, u.data() + c * space.grid->n_owned_dofs()));
    return list;
  }

#define INSTANTIATE(Number) template class BoxSolution<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
