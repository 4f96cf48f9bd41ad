#pragma once

#include <superldg/time/collocation.h>

#include <optional>

namespace SuperLDG::internal
{
  /**
   * What the steps that follow will damp need not be resolved, so a finer mesh needs no more of
   * them.
   */
  template <typename Number>
  class ErrorDamping
  {
  public:
    /** The step that has made an error, and what follows it. */
    struct Step
    {
      const StageSolver &solver;
      const std::shared_ptr<const Linearization<Number>> &jacobian;
      double length, time_left, longest_undamped;
    };

    ErrorDamping(const Communicator &processes, const CollocationTable<Number> &table)
      : processes(processes)
      , table(table)
    {}

    /**
     * Short steps damp slowly, and would stay short after a kink. So their error is also followed
     * through long ones, of which as many must then be taken.
     */
    double lasting_size(const std::vector<double> &error, const Step &step, const double allowed,
                        const double size_of_u)
    {
      constexpr double n_long_steps = 12;
      constexpr double negligible = 1e-4;   // of what is allowed
      constexpr double linear_range = 1e-6; // relative to the solution
      const double size =
        damp(step.solver, error, step.time_left / step.length, negligible * allowed).first;
      const double long_step = std::min(step.time_left / n_long_steps, step.longest_undamped);
      if (!(size > negligible * allowed && size < linear_range * size_of_u) ||
          long_step < step.length)
        return size;
      constexpr double longest_kept = 1.2, shortest_kept = 0.5; // the old step, over this one
      if (!(far_solver && far_step <= longest_kept * long_step &&
            far_step > shortest_kept * long_step))
      {
        far_solver.reset();
        far_jacobian = step.jacobian;
        far_step = long_step;
        far_solver.emplace(table, far_jacobian->approximate_resolvent(), long_step);
      }
      const auto [far_size, count] =
        damp(*far_solver, error, step.time_left / far_step, negligible * allowed);
      if (far_size < allowed && size > allowed)
        longest_step = std::min(longest_step, step.time_left / count);
      return std::min(size, far_size);
    }

    double longest_step = HUGE_VAL; ///< At which enough steps follow.

  private:
    /** Returns the size that is left, and after how many steps. */
    std::pair<double, int> damp(const StageSolver &solver, std::vector<double> v,
                                const double steps_left, const double enough) const
    {
      constexpr double round_off_of_count = 0.01;
      constexpr int most_steps = 40;
      double size = processes.max(max_norm(v));
      int count = 0;
      while (count + 1 <= steps_left + round_off_of_count && count < most_steps && size > enough)
      {
        solver.propagate(v);
        ++count;
        const double before = std::exchange(size, std::min(size, processes.max(max_norm(v))));
        if (size > before / 2)
          break;
      }
      return {size, count};
    }

    const Communicator &processes;
    const CollocationTable<Number> &table;
    std::shared_ptr<const Linearization<Number>> far_jacobian;
    std::optional<StageSolver> far_solver;
    double far_step = 0;
  };
} // namespace SuperLDG::internal
