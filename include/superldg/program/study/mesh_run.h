#pragma once

#include <superldg/program/study/run.h>
#include <superldg/program/study/samples.h>
#include <superldg/simulation/any_mesh/mesh_quantities.h>

namespace SuperLDG::internal
{
  /** One degree and refinement of a general mesh, with steps as short as its errors need. */
  RunResult compute_mesh_run(const RunContext &context);

  /**
   * On a grid around the mesh; points outside it have no value. The uncertainties are zero.
   * Collective.
   */
  SolutionSample sample_of(const MeshSolution &solution);

  /** The bytes for one solution, if its processes share it evenly. */
  double memory_on_mesh(const MeshStudy &study, double n_cells, unsigned int degree,
                        unsigned int n_processes);
} // namespace SuperLDG::internal
