#pragma once

#include <superldg/program/study/mesh_run.h>

namespace SuperLDG::internal
{
  /** For each unknown, the largest root mean square of its jump on a face. Collective. */
  std::vector<double> largest_jumps(const MeshSolution &solution);

  /**
   * Output/Measures on a general mesh: against the exact solution, or else against solutions of
   * rising degree. All arguments must outlive it.
   */
  class MeshMeasures
  {
  public:
    MeshMeasures(const RunContext &context, const MeshSolution &solution,
                 const MeshQuantities &rules, const SpaceChoice &choice,
                 const IntegratorSettings<double> &steps);

    /** At the solution's time, where it has this estimated @p error. Collective. */
    std::map<std::string, Error> measure(const std::vector<double> &error);

  private:
    /** The values of a field, given as an Input, at the points of a rule. */
    using Truth = std::function<std::vector<double>(const CellPoints &, const Expression &)>;

    std::map<std::string, Error> against(const Truth &truth,
                                         const std::vector<double> &error) const;
    std::map<std::string, Error> against_reference(std::size_t index,
                                                   const std::vector<double> &error);
    std::map<std::string, double> norms(const CellPoints &rule,
                                        const std::vector<double> &values) const;

    const RunContext &context;
    const MeshSolution &solution;
    const MeshQuantities &rules;
    const SpaceChoice &choice;
    const IntegratorSettings<double> &steps;
    std::vector<std::unique_ptr<MeshSolution>> references;
  };
} // namespace SuperLDG::internal
