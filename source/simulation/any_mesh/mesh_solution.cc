#include <superldg/numerics/matrix.h>
#include <superldg/simulation/any_mesh/mesh_border.h>
#include <superldg/simulation/any_mesh/mesh_solution.h>
#include <superldg/time/newton.h>
#include <superldg/time/stability.h>

namespace SuperLDG::internal
{

  MeshSolution::MeshSolution(const MeshStudy &study,
                             const std::shared_ptr<const MeshSpace> &new_space,
                             IntegratorSettings<double> settings, const std::string &solver,
                             const Guess &guess, const std::vector<Estimate> &guess_of_scalars)
    : system(study, new_space, solver, settings.tolerance)
    , space(*new_space)
    , time(study.initial_time)
    , u(guess ? projection(guess) : projection(study.initial_value, new_space))
  {
    if (system.has_constraints())
      meet_constraints();
    border.emplace(bordered_fields_of(system, time, u), study.problem, time, u, guess_of_scalars);
    if (study.problem.is_steady)
    {
      check();
      solve_steady();
    }
    else
      u = border->meet_conditions(time, u);
    const Vector whole_state = border->joined(u);
    largest_sizes = sizes_of(u);
    system.scale = space.communicator->max(max_norm(whole_state));
    if (study.problem.is_steady)
      return;

    settings.start = time;
    settings.initial_state = &whole_state;
    settings.disturbance.emplace(*space.communicator, whole_state.size(), space.basis.size);
    settings.disturbance->record(0, system.scale);
    if (settings.method == "auto" && may_oscillate(system.form.form))
    {
      Vector rate;
      system.rate(time, u, system.data(time).values, rate, false);
      settings.frequency =
        frequencies_in(system, system.linearize(time, u, {})->approximate_resolvent(), rate);
    }
    settings.frequency = border->with_own_frequencies(settings.frequency);
    integrator = make_integrator<double>(border->whole(), settings);
    if (std::isfinite(space.communicator->max(max_norm(system.data(time).values))))
      check();
  }

  void MeshSolution::check() const
  {
    const MeshState state = system.form.state_of(time, u);
    space.communicator->collectively([&] { system.form.check(state); });
  }

  auto MeshSolution::projection(const std::vector<Expression> &functions,
                                const std::shared_ptr<const MeshSpace> &on) const -> Vector
  {
    MeshForm load = system.form.form.transformed([](const Expression & /*part*/) { return 0; });
    load.source = functions;
    const FormOperator form(on, system.with_integrated_data(std::move(load)));
    Vector values = on->times_inverse_mass(
      form.residual(form.zero_state(system.study.initial_time)), functions.size());
    if (!std::isfinite(space.communicator->max(max_norm(values))))
      throw InputError("Problem/Initial value is not finite near " +
                       system.place_of_largest(values, time) + ".");
    return values;
  }

  auto MeshSolution::as_guess() const -> Guess
  {
    return [this](const MeshSpace &other, const unsigned int unknown) {
      const std::size_t n_points = other.cell_points.size(), m = system.form.form.n_unknowns();
      const Block table = space.basis.table(other.cell_points.reference);
      Vector values(space.n_owned * n_points);
      for (std::size_t cell = 0; cell < space.n_owned; ++cell)
        add_image(1, table.view(), &u[(cell * m + unknown) * table.columns],
                  &values[cell * n_points]);
      return values;
    };
  }

  auto MeshSolution::projection(const Guess &guess) const -> Vector
  {
    const std::size_t n_points = space.cell_points.size(), m = system.form.form.n_unknowns();
    Vector moments(system.size());
    for (unsigned int c = 0; c < m; ++c)
    {
      Vector values = guess(space, c);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] *= space.cell_points.weights[i];
      for (std::size_t cell = 0; cell < space.n_owned; ++cell)
        add_product(1, space.values.view().transposed(),
                    by_columns(&values[cell * n_points], n_points, 1),
                    &moments[(cell * m + c) * space.basis.size], 0);
    }
    return space.times_inverse_mass(moments, m);
  }

  void MeshSolution::solve_steady()
  {
    // A mode that is this much slower than the slowest cell may solve the homogeneous problem.
    constexpr double singular_gain = 1e11;
    const auto refuse_as_singular = [] {
      throw InputError("The steady problem has no unique solution, as far as the 15 digits of a "
                       "general mesh tell: "
                       "with zero data it has one that is not zero. Some boundary must fix the "
                       "value, or a reaction must.");
    };
    const double rate = system.slowest_cell_rate(time, u);
    const Evolution<double> &whole = border->whole();
    Vector solution = border->joined(u), residual;

    // The modes of the state at rest have a meaning even if it is not the only solution.
    whole.rate(time, solution, {}, residual, false);
    if (system.study.evolving &&
        space.communicator->max(std::max(max_norm(solution), max_norm(residual))) == 0)
      return;

    Newton<double> newton(whole);
    if (!newton.solve_steady(rate, rate / singular_gain, time, {}, solution))
      refuse_as_singular();
    steady_error = newton.last_step;
    whole.admit(time, solution, {}, 0);
    u = border->take(time, solution);

    Vector ones(solution.size());
    for (std::size_t first = 0; first < ones.size(); first += space.basis.size)
      ones[first] = 1;
    const Vector slow = newton.apply_inverse(ones);
    if (!(space.communicator->max(max_norm(slow)) * rate < singular_gain) &&
        !newton.determines(slow, time, {}, solution))
      refuse_as_singular();
  }

  /** By a step that is too short to move the other unknowns. */
  void MeshSolution::meet_constraints()
  {
    constexpr double steps_in_duration = 1e14;
    const double shift = steps_in_duration / system.duration();
    Vector known(u.size()), solution = u;
    add_scaled(shift, u, known);
    Newton<double> newton(system);
    if (!newton.solve(shift, time, {}, known, solution))
      throw Breakdown("At the start, the equations without a rate cannot be solved near " +
                      system.place_of_largest(newton.last_step, time) +
                      ". A constraint may not fix its unknown.");
    Vector moved = solution;
    add_scaled(-1., u, moved);
    system.apply_mass(moved.data());
    add_scaled(-1., moved, solution);
    u = solution;
  }

  void MeshSolution::advance_to(const double new_time)
  {
    if (!integrator || !(new_time > time))
      return;
    Vector whole_state = border->joined(u);
    integrator->advance(whole_state, time, new_time);
    arrive_at(new_time, whole_state);
    check();
  }

  void MeshSolution::follow_to(const double new_time, const StepWatcher<double> &watcher)
  {
    if (!(new_time > time))
      return;
    bool goes_on = true;
    Vector whole_state = border->joined(u);
    const auto visit = [&](const Step<double> &step) {
      arrive_at(step.end, whole_state);
      goes_on = watcher.visit(step);
      whole_state = border->joined(u); // the watcher may have gone back
      return goes_on;
    };
    const double from = time;
    integrator->follow(whole_state, from, new_time, {watcher.negligible, visit});
    time = goes_on ? new_time : time;
    check();
  }

  void MeshSolution::set_state(const double new_time, const Vector &whole_state)
  {
    time = new_time;
    u = border->take(time, whole_state);
  }

  void MeshSolution::arrive_at(const double new_time, const Vector &whole_state)
  {
    set_state(new_time, whole_state);
    const Vector sizes = sizes_of(u);
    std::transform(sizes.begin(), sizes.end(), largest_sizes.begin(), largest_sizes.begin(),
                   [](const double a, const double b) { return std::max(a, b); });
    system.scale = std::max(system.scale, space.communicator->max(max_norm(whole_state)));
  }

  std::function<void()> MeshSolution::checkpoint()
  {
    SUPERLDG_ASSERT(integrator, "a steady problem has no steps");
    return [this, saved = std::tuple(time, border->joined(u), largest_sizes, system.scale),
            steps = StepRecord<double>(*integrator)] {
      std::tie(time, u, largest_sizes, system.scale) = saved;
      u = border->take(time, u);
      integrator->return_to(steps);
    };
  }

  auto MeshSolution::sizes_of(const Vector &values) const -> Vector
  {
    Vector sizes(system.form.form.n_unknowns());
    for (std::size_t i = 0; i < std::min(values.size(), system.size()); ++i)
    {
      double &size = sizes[i / space.basis.size % sizes.size()];
      size = std::isfinite(values[i]) ? std::max(size, std::abs(values[i])) : HUGE_VAL;
    }
    for (double &size : sizes)
      size = space.communicator->max(size);
    return sizes;
  }

  MeshState MeshSolution::state_of(const Vector &values) const
  {
    MeshState state = system.form.state_of(time, values);
    const std::vector<MeshReduction> &reductions = system.study.reductions;
    if (any_of(reductions,
               [](const MeshReduction &own) { return uses(own.argument, Variable::rate); }))
      state.rate = system.weighed(state, system.form.residual(state));
    return state;
  }

  auto MeshSolution::effect_of_rate(const Vector &rate) const -> Vector
  {
    const Evolution<double> &whole = border->whole();
    if (!slow_solver || !whole.has_constant_jacobian())
    {
      slow_solver.reset();
      jacobian = whole.linearize(time, border->joined(u), {});
      slow_solver =
        jacobian->approximate_resolvent().at({integrator ? 1 / system.duration() : 0, 0});
    }
    ComplexVector<double> known{rate, {}}, effect;
    known.re.resize(whole.size());
    slow_solver->solve(known, effect);
    for (double &entry : effect.re)
      entry *= integrator ? 2 * integrator->gain() : 1;
    return effect.re;
  }

  auto MeshSolution::error() const -> Vector
  {
    Vector sum = integrator ? integrator->error : steady_error;
    sum.resize(border->whole().size());
    if (!border->whole().has_constant_jacobian() || n_steps() == 0)
      return sum;
    // The steps use the assembled matrix, whose entries are rounded.
    const MeshState state = system.form.state_of(time, u);
    Vector rate, difference = system.weighed(state, system.form.residual(state));
    system.rate(time, u, system.data(time).values, rate, false);
    add_scaled(-1., rate, difference);
    add_scaled(1., effect_of_rate(difference), sum);
    return sum;
  }

  auto MeshSolution::uncertainties(const Vector &error) const -> Vector
  {
    constexpr double least_roundings = 16;
    Vector list = sizes_of(error);
    const double gain = integrator ? integrator->gain() : 1;
    const double roundings = least_roundings + (integrator ? integrator->n_roundings : 0);
    const double noise =
      integrator ? space.communicator->max(integrator->integrated_noise + integrator->data_noise)
                 : 0;
    for (std::size_t c = 0; c < list.size(); ++c)
      list[c] +=
        gain *
        (roundings * Precision<double>::epsilon + noise / (system.scale + least_accurate_size)) *
        largest_sizes[c];
    return list;
  }

  std::vector<Estimate> MeshSolution::scalars(const Vector &error) const
  {
    if (system.study.problem.border.is_empty())
      return {};
    const double bound =
      max_norm(uncertainties(error)) +
      few_roundings<double> * system.scale * (1 + (integrator ? integrator->n_roundings : 0));
    return border->estimates(time, u, error, bound);
  }

  auto MeshSolution::error_of_quadrature(const std::shared_ptr<const MeshSpace> &finer) const
    -> Vector
  {
    const MeshState state = system.form.state_of(time, u);
    Vector difference = FormOperator(finer, system.form.form).residual(state);
    add_scaled(-1., system.form.residual(state), difference);
    difference = system.weighed(state, difference);
    if (integrator)
    { // An error of the start counts as one of the rate, spread over the run.
      Vector of_start = projection(system.study.initial_value, finer);
      add_scaled(-1., projection(system.study.initial_value, system.form.space), of_start);
      system.apply_mass(of_start.data());
      add_scaled(1 / system.duration(), of_start, difference);
    }
    return effect_of_rate(difference);
  }

  auto MeshSolution::jumps() const -> Vector
  {
    constexpr double least_relative = 1e-8, tiny = 1e-150; // an unknown may be zero
    const MeshStudy &study = system.study;
    double length = 0;
    for (unsigned int d = 0; d < space.dim; ++d)
      length = std::max(length, study.source->box[d].second - study.source->box[d].first);
    Vector list(space.n_owned);
    const MeshState state = system.form.state_of(time, u);
    system.form.visit_jumps(
      state, [&](const HalfFace &face, const unsigned int c, const double square) {
        if (c < study.problem.n_stated_unknowns)
          list[face.cell] +=
            square / std::pow(largest_sizes[c] + least_relative * system.scale + tiny, 2);
      });
    for (double &entry : list)
      entry = std::sqrt(entry / std::pow(length, space.dim - 1));
    return list;
  }
} // namespace SuperLDG::internal
