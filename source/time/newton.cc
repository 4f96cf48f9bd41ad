#include <superldg/numerics/matrix.h>
#include <superldg/time/newton.h>

namespace SuperLDG::internal
{
  template <typename Number>
  std::vector<Number> Newton<Number>::apply_inverse(const std::vector<Number> &v) const
  {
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
  bool Newton<Number>::solve_steady(const double first_shift, const double least_shift,
                                    const Number &time, const std::vector<Number> &data,
                                    std::vector<Number> &u)
  {
    const std::vector<Number> guess = u;
    if (solve(0, time, data, {}, u))
      return true;
    if (system.has_constant_jacobian())
      return false;

    constexpr unsigned int max_steps = 60;
    u = guess;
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
    if (!solve(0, time, data, {}, u))
      throw Breakdown(
        "Newton's method finds no steady solution from Problem/Initial value; it fails near " +
        system.place_of_largest(last_step, to_double(time)) +
        ". There may be none, or no unique one. Try another guess.");
    return true;
  }

#define INSTANTIATE(Number) template class Newton<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
