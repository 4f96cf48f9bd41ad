#pragma once

#include <superldg/program/input/settings.h>
#include <superldg/simulation/any_mesh/mesh_quantities.h>

namespace SuperLDG::internal
{
  /** For each unknown, the largest root mean square of its jump on a face. Collective. */
  std::vector<double> largest_jumps(const MeshSolution &solution);

  /** The values of an unknown, or of a component of its gradient, at the points of a rule. */
  using FieldAtPoints = std::function<std::vector<double>(const CellPoints &, const Variable &)>;

  /** Output/Measures against the @p truth, given the estimated @p error of u. Collective. */
  std::map<std::string, Error> measure_on_mesh(const Settings &settings,
                                               const MeshSolution &solution,
                                               const MeshQuantities &rules,
                                               const FieldAtPoints &truth,
                                               const std::vector<double> &error);
} // namespace SuperLDG::internal
