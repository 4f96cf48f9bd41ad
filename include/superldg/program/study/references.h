#pragma once

#include <superldg/program/study/run.h>

namespace SuperLDG::internal
{
  /**
   * Gives the errors of a solution without an exact one, from solutions of rising degree on the
   * same mesh. Two of them may agree and both miss a layer, so their defects must fall as well.
   */
  class References
  {
  public:
    /** The first two must outlive it. */
    References(const RunContext &context, const Discretization &solution,
               std::vector<Estimate> event_times);

    /** At the time that the solution has reached. */
    std::map<std::string, Error> errors_at(const Expression &time);

    /** With the reference that the last errors refer to, if there is one. */
    Truth truth;
    /** Why errors are unresolved, as clauses. */
    std::set<std::string> remarks;
    /** Whether it has taken several to resolve the solution. */
    bool were_costly = false;

  private:
    const Discretization &reference(std::size_t index, const Expression &time);
    void remove_bounds_of_derivatives(std::map<std::string, Error> &errors) const;

    const Settings &settings;
    const Discretization &solution;
    const ReferencePlan plan;
    std::size_t first_needed = 0;
    std::map<std::size_t, std::unique_ptr<Discretization>> references;
  };
} // namespace SuperLDG::internal
