#include <superldg/base/interruption.h>
#include <superldg/numerics/matrix.h>
#include <superldg/time/newton.h>

namespace SuperLDG::internal
{
  template <typename Number>
  std::vector<Number> Newton<Number>::apply_inverse(const std::vector<Number> &v) const
  {
    if (precise_solver)
    {
      ComplexVector<Number> x;
      precise_solver->solve({v, {}}, x);
      return x.re;
    }
    ComplexVector<double> x;
    solver->solve({std::vector<double>(v.begin(), v.end()), {}}, x);
    return {x.re.begin(), x.re.end()};
  }

  template <typename Number>
  bool Newton<Number>::solve(const Number &shift, const Number &time,
                             const std::vector<Number> &data, const std::vector<Number> &b,
                             std::vector<Number> &u)
  {
    SUPERLDG_ASSERT(u.size() == system.size() && (b.empty() || b.size() == u.size()), "wrong size");
    const auto norm = [this](const std::vector<Number> &v) {
      return system.communicator().max(max_norm(v));
    };
    const auto step_from = [&](const std::vector<Number> &state) {
      allow_interruption();
      std::vector<Number> residual;
      system.rate(time, state, data, residual, false);
      std::vector<Number> inertia = b.empty() ? std::vector<Number>(state.size(), Number(0)) : b;
      add_scaled<Number>(-shift, state, inertia);
      system.apply_mass(inertia.data());
      add_scaled<Number>(1, inertia, residual);
      return apply_inverse(residual);
    };
    const auto refresh = [&] {
      solver.reset();
      if (!jacobian || !system.has_constant_jacobian())
        jacobian = system.linearize(time, u, data);
      solver = jacobian->approximate_resolvent().at({solver_shift = to_double(shift), 0});
    };

    bool is_fresh = !solver || solver_shift != to_double(shift);
    if (is_fresh)
      refresh();
    last_step = step_from(u);
    double scale = norm(u), damping = 1;
    constexpr double least_damping = 1e-4; // below it, the guess is too far off
    for (unsigned int iteration = 0; iteration < 300 && damping > least_damping; ++iteration)
    {
      const double size = norm(last_step);
      std::vector<Number> trial = u;
      add_scaled<Number>(damping, last_step, trial);
      if (std::isfinite(size) && size <= Precision<Number>::epsilon * scale)
      {
        u = trial;
        return true;
      }
      std::vector<Number> next = step_from(trial);
      const double contraction = norm(next) / size;
      const bool is_exact = is_fresh || system.has_constant_jacobian();
      if (is_exact && !(contraction < 0.5) && size < well_above_round_off<Number>() * scale)
        return true;
      if (contraction < 1 - damping / 4)
      {
        u = std::move(trial);
        last_step = std::move(next);
        scale = std::max(scale, norm(u));
        damping = 1;
        is_fresh = false;
      }
      else if (is_exact)
      {
        damping /= 2;
        continue;
      }
      constexpr double fast_contraction = 0.1; // below it, new factors would not pay
      if (!(contraction < fast_contraction) && !system.has_constant_jacobian())
      {
        refresh();
        last_step = step_from(u);
        is_fresh = true;
      }
    }
    return false;
  }

  template <typename Number>
  bool Newton<Number>::follow_pseudo_time(const double first_shift, const double least_shift,
                                          const Number &time, const std::vector<Number> &data,
                                          std::vector<Number> &u)
  {
    constexpr unsigned int max_steps = 60;
    double shift = first_shift;
    for (unsigned int step = 0; step < max_steps && shift > least_shift; ++step)
    {
      std::vector<Number> next = u, known(u.size(), Number(0));
      add_scaled<Number>(shift, u, known);
      const bool has_moved = solve(shift, time, data, known, next);
      u = has_moved ? next : u;
      constexpr double after_success = 0.4, after_failure = 4;
      shift *= has_moved ? after_success : after_failure;
    }
    return solve(0, time, data, {}, u);
  }

  /** Solves R(u) = (1 - s) R(guess) for s from 0 to 1. */
  template <typename Number>
  bool Newton<Number>::follow_homotopy(const Number &time, const std::vector<Number> &data,
                                       std::vector<Number> &u)
  {
    constexpr unsigned int max_steps = 60;
    constexpr double first_step = 1. / 16, least_step = 1e-6;
    std::vector<Number> first_residual;
    system.rate(time, u, data, first_residual, false);
    double reached = 0, step = first_step;
    for (unsigned int count = 0; count < max_steps && reached < 1 && step > least_step; ++count)
    {
      const double share = std::min(1., reached + step);
      std::vector<Number> next = u, known(u.size(), Number(0));
      add_scaled<Number>(share - 1, first_residual, known);
      solver.reset();
      const bool has_moved = solve(0, time, data, known, next);
      if (has_moved)
        std::tie(u, reached) = std::tie(next, share);
      step *= has_moved ? 2 : 0.25;
    }
    return reached == 1;
  }

  template <typename Number>
  bool Newton<Number>::solve_steady(const double first_shift, const double least_shift,
                                    const Number &time, const std::vector<Number> &data,
                                    std::vector<Number> &u)
  {
    const std::vector<Number> guess = u;
    if (solve(0, time, data, {}, u))
      return true;
    if (system.has_constant_jacobian() && std::is_same_v<Number, double>)
      return false;
    if (system.has_constant_jacobian())
    {
      try
      {
        precise_solver = system.resolvent().at({Number(0), Number(0)});
        return solve(0, time, data, {}, u = guess);
      }
      catch (const Breakdown &)
      {
        return false;
      }
    }
    if (follow_pseudo_time(first_shift, least_shift, time, data, u = guess))
      return true;
    const std::string place = system.place_of_largest(last_step, to_double(time));
    if (follow_homotopy(time, data, u = guess))
      return true;
    throw Breakdown(
      "Newton's method finds no steady solution from Problem/Initial value; it fails near " +
      place + ". There may be none, or no unique one. Try another guess.");
  }

  template <typename Number>
  bool Newton<Number>::determines(const std::vector<Number> &slow, const Number &time,
                                  const std::vector<Number> &data,
                                  const std::vector<Number> &u) const
  {
    constexpr double share_of_solution = 1e-2, tolerated_loss = 0.25;
    const Communicator &processes = system.communicator();
    const double size_of_u = processes.max(max_norm(u));
    const double size = size_of_u > 0 ? share_of_solution * size_of_u : 1;
    const double factor = size / processes.max(max_norm(slow));
    std::vector<Number> image(u.size(), Number(0)), rate;
    for (const double sign : {-1, 1})
    {
      std::vector<Number> moved = u;
      add_scaled<Number>(sign * factor, slow, moved);
      system.rate(time, moved, data, rate, false);
      add_scaled<Number>(sign / 2, rate, image);
    }
    std::vector<Number> loss = apply_inverse(image);
    add_scaled<Number>(factor, slow, loss);
    return processes.max(max_norm(loss)) < tolerated_loss * size;
  }

#define INSTANTIATE(Number) template class Newton<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
