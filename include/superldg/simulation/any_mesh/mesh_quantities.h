#pragma once

#include <superldg/simulation/any_mesh/mesh_solution.h>
#include <superldg/simulation/any_mesh/state_values.h>
#include <superldg/time/history_recorder.h>

namespace SuperLDG::internal
{
  /** The quantities of a MeshSolution, which must outlive it. All members are collective. */
  class MeshQuantities
  {
  public:
    using Vector = std::vector<double>;

    explicit MeshQuantities(MeshSolution &solution);

    /**
     * Of expressions in the reductions, at the solution's time. The uncertainty
     * is the change under disturbances like the @p error, and under another rule.
     */
    std::vector<Estimate> evaluate(const std::vector<Expression> &expressions,
                                   const Vector &error) const;

    /** The arguments of the reductions when(), and of the histories, in their order. */
    QuantitySource<double> source_of_events() { return source_of(MeshReduction::Kind::when); }
    QuantitySource<double> source_of_histories() { return source_of(MeshReduction::Kind::history); }

    /** What has been found of those. */
    std::vector<Estimate> event_times;
    const HistoryRecorder<double> *histories = nullptr;
    std::vector<Mode> modes;

    /** If they are set, they stand for those of the solution. */
    std::vector<Estimate> scalars;
    /** Of the integrals and norms, and a lesser one to judge it by. */
    const CellPoints fine_rule, coarse_rule;

  private:
    QuantitySource<double> source_of(MeshReduction::Kind kind);
    double reduce(const MeshReduction &reduction, const Expression &argument,
                  const MeshState &state, const StateValues &values, const CellPoints &rule,
                  double shift) const;
    /**
     * With the adaptive integrals moved by @p shift times their uncertainties, and the event or
     * history that is reduction number @p moved by its own. The slots of the scalars are numbered
     * after the reductions. */
    Vector values_for(const std::vector<Expression> &expressions, const Vector &u,
                      const CellPoints &rule, const std::vector<Estimate> &slots, double shift = 0,
                      std::size_t moved = -1) const;
    /** By how much an expression changes if u is perturbed by as much as it jumps between cells. */
    double oscillation_of(const Expression &expression, bool of_any_cell) const;

    MeshSolution &solution;
    const MeshStudy &study;
  };
} // namespace SuperLDG::internal
