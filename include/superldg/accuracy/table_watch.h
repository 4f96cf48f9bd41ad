#pragma once

#include <superldg/accuracy/state_features.h>

#include <set>

namespace SuperLDG::internal
{
  /** How each remark of a TableWatch begins. */
  inline const std::string leaves_table = "the solution leaves ";

  /** Notices when a solution leaves a table of measured data that is read at a function of it. */
  class TableWatch
  {
  public:
    /** It watches the arguments that hold only the stated unknowns and scalars. */
    explicit TableWatch(const Problem &problem);

    bool is_empty() const { return calls.empty(); }

    /** The @p scalars are by slot. Collective. */
    void look_at(const SampledState &state, const std::vector<double> &scalars,
                 const Communicator &processes);

    /** As clauses. */
    std::set<std::string> remarks;

  private:
    /** Those that have not been left yet. */
    std::vector<std::pair<TableCall, Evaluator<double>>> calls;
  };
} // namespace SuperLDG::internal
