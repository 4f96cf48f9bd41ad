#pragma once

#include <superldg/time/collocation.h>
#include <superldg/time/data_pieces.h>

namespace SuperLDG::internal
{
  /** What Newton's method made of the stages of one step. */

  struct StageOutcome
  {
    bool converged = false;
    double contraction = 0;
    double noise = 0;    ///< Where round-off ended it.
    double leftover = 0; ///< Else, the share of its last update that further ones would add.
    /** Of the last stage: the last update, or a residual that is not finite. */
    std::vector<double> last_update = {};
  };

  /**
   * Newton's method with one Jacobian. Its residuals are in working precision, and its solves in
   * double.
   */
  template <typename Number>
  struct StageIteration
  {
    /** From the guess in @p stages, which are increments of @p u. */
    StageOutcome operator()(const DataPiece<Number> &piece, const Number &time, const Number &step,
                            const std::vector<Number> &u, std::vector<Number> &stages) const
    {
      const auto norm = [this](const auto &v) { return system.communicator().max(max_norm(v)); };
      const std::size_t n = u.size(), s = table.nodes.size();
      std::vector<Number> times(s, time);
      add_scaled(step, table.nodes, times);
      const std::vector<std::vector<Number>> data = piece.at(times);
      Matrix<Number> derivative;
      derivative.add(1 / step, table.derivative);

      StageOutcome outcome;
      std::vector<Number> slopes, state(n), residual, evolving;
      std::vector<double> update(n * s);
      double first = 0, previous = HUGE_VAL;
      for (unsigned int iteration = 0; iteration < 8 * s + 20; ++iteration)
      {

        evolving = stages;
        for (std::size_t i = 0; i < s; ++i)
          system.apply_mass(evolving.data() + i * n);
        slopes.assign(n * s, Number(0));
        derivative.multiply_add(evolving.data(), slopes.data(), n);
        for (std::size_t i = 0; i < s; ++i)
        {
          std::transform(u.begin(), u.end(), &stages[i * n], state.begin(), std::plus<>());
          system.residual(piece.inside(times[i]), state, data[i], slopes.data() + i * n, residual,
                          has_reduced_rule);
          std::transform(residual.begin(), residual.end(), update.begin() + i * n,
                         [](const Number &value) { return to_double(value); });
        }
        const bool is_finite_residual = std::isfinite(norm(update));
        if (is_finite_residual)
          solver.solve(update);
        outcome.last_update.assign(update.end() - n, update.end());
        if (!is_finite_residual)
          break;
        for (std::size_t i = 0; i < update.size(); ++i)
          stages[i] += update[i];

        const double size = norm(update);
        const double size_of_u = std::max(scale, norm(stages));
        const double ratio = size / previous;
        first = iteration == 0 ? size : first;
        const bool has_stalled = ratio > 0.5 && size < magnified_round_off<Number> * size_of_u;
        if (iteration > 0 && !has_stalled)
          outcome.contraction = std::pow(size / first, 1. / iteration);
        // A linear system contracts evenly, and both methods alike.
        const bool trusts_contraction = iteration > (system.has_constant_jacobian() ? 0 : 1);
        const double contraction =
          trusts_contraction ? std::max(ratio, outcome.contraction) : known_contraction;
        const double left = size * std::min(1., 3 * contraction);
        if (has_stalled || left <= tolerance * size_of_u + least_accurate_size)
        {
          outcome.converged = true;
          if (has_stalled)
            outcome.noise = left;
          else if (size > 0)
            outcome.leftover = left / size;
          break;
        }
        constexpr double worst_at_first = 1.5, worst_later = 0.7; // the first updates may grow
        if (!(outcome.contraction < (iteration < 3 ? worst_at_first : worst_later)))
          break;
        previous = size;
      }
      return outcome;
    }

    const Evolution<Number> &system;
    const CollocationTable<Number> &table;
    const StageSolver &solver;
    bool has_reduced_rule;
    double tolerance, scale; ///< The first is relative to the second, or to a larger increment.
    double known_contraction = 1;
  };
} // namespace SuperLDG::internal
