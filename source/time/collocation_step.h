#pragma once

#include <superldg/time/collocation.h>
#include <superldg/time/data_pieces.h>

namespace SuperLDG::internal
{
  /** One step of a collocation method, with the polynomial that it has found. */
  template <typename Number>
  struct CollocationStep
  {
    std::vector<Number> state_at(const Number &moment) const
    {
      std::vector<Number> u = start;
      table.interpolation({Number((moment - time) / length)})
        .multiply_add(stages.data(), u.data(), u.size());
      return u;
    }

    Moment<Number> with_data(const Number &moment, std::vector<Number> u) const
    {
      return {moment, std::move(u), piece.at({moment})[0]};
    }

    /** The start and the stages. */
    std::vector<Moment<Number>> path() const
    {
      std::vector<Moment<Number>> list = {with_data(time, start)};
      for (const Number &node : table.nodes)
        list.push_back(with_data(time + node * length, state_at(time + node * length)));
      return list;
    }

    /**
     * No stage lies at the start. So two methods both miss a switch before their first stages, and
     * a transient that is over by then. The rate there shows either, and a later switch too.
     */
    double error_at_start(const Evolution<Number> &system, const StageSolver &solver) const
    {
      const auto norm = [&](const auto &v) { return system.communicator().max(max_norm(v)); };
      std::vector<Number> defect;
      system.rate(time, start, piece.at({time})[0], defect, false);
      Matrix<Number> negative_slope;
      negative_slope.add(-1 / length, table.slope_at_start);
      negative_slope.multiply_add(stages.data(), defect.data(), defect.size());
      const std::vector<double> rounded(defect.begin(), defect.end());
      // The data may be singular there.
      return std::isfinite(norm(rounded)) ? norm(solver.effect_of(rounded)) : 0;
    }

    const CollocationTable<Number> &table;
    const DataPiece<Number> &piece;
    Number time, length;
    std::vector<Number> start;
    std::vector<Number> stages = {}; ///< Their increments, one after the other.
  };
} // namespace SuperLDG::internal
