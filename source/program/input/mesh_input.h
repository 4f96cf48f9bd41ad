#pragma once

#include <superldg/postprocess/quantities/quantities.h>
#include <superldg/schemes/any_mesh/mesh_system.h>
#include <superldg/simulation/any_mesh/mesh_study.h>

#include "typed_input.h"

namespace SuperLDG::internal
{
  /**
   * The equation, its conditions and its quantities. The last two arguments get what a report
   * needs.
   */
  std::shared_ptr<const MeshStudy> read_mesh_study(const Parameters &parameters,
                                                   const std::shared_ptr<const MeshSource> &source,
                                                   const Domain &domain, Problem &problem,
                                                   Quantities &quantities);

  void read_mesh_quantities(const EntryReader &entries, TypedInput &typed, MeshSystem &system,
                            const Problem &problem, MeshStudy &study, Quantities &quantities);
} // namespace SuperLDG::internal
