#pragma once

#include <superldg/numerics/evolution.h>

namespace SuperLDG::internal
{
  /**
   * Solves shift u - R(t, u) = b by Newton's method, with damping. It keeps its factors while
   * they serve.
   */
  template <typename Number>
  class Newton
  {
  public:
    explicit Newton(const Evolution<Number> &system)
      : system(system)
    {}

    /** From the guess in @p u. If it fails, `last_step` shows where. Collective. */
    [[nodiscard]] bool solve(const Number &shift, const Number &time,
                             const std::vector<Number> &data, const std::vector<Number> &b,
                             std::vector<Number> &u);

    /**
     * For R = 0. Where the guess is too far off, steps in a pseudo-time lead it nearer; their
     * shifts fall from the first to the least. The last resort is continuation. Returns false if a
     * fixed system is singular in the working precision, and throws a Breakdown if any other fails.
     * Collective.
     */
    [[nodiscard]] bool solve_steady(double first_shift, double least_shift, const Number &time,
                                    const std::vector<Number> &data, std::vector<Number> &u);

    /**
     * After a steady solve: whether the inverse still undoes the Jacobian on the mode @p slow. It
     * does not if that solves the homogeneous problem but for round-off. Collective.
     */
    bool determines(const std::vector<Number> &slow, const Number &time,
                    const std::vector<Number> &data, const std::vector<Number> &u) const;

    /** Apply the inverse of shift - R' that the last solve used. */
    std::vector<Number> apply_inverse(const std::vector<Number> &v) const;

    /** After a success, the round-off of the solution. */
    std::vector<Number> last_step;

  private:
    bool follow_pseudo_time(double first_shift, double least_shift, const Number &time,
                            const std::vector<Number> &data, std::vector<Number> &u);
    bool follow_homotopy(const Number &time, const std::vector<Number> &data,
                         std::vector<Number> &u);

    const Evolution<Number> &system;
    std::unique_ptr<Linearization<Number>> jacobian;
    std::unique_ptr<ShiftedSolver<double>> solver;
    double solver_shift = 0;
    /** In its place, for a fixed system that a solver in double cannot bear. */
    std::unique_ptr<ShiftedSolver<Number>> precise_solver;
  };
} // namespace SuperLDG::internal
