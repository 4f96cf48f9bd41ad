#pragma once

#include <superldg/simulation/any_mesh/mesh_evolution.h>
#include <superldg/simulation/bordered_evolution.h>

namespace SuperLDG::internal
{
  /** With its functionals, on the rules of the scheme. The system must outlive the result. */
  BorderedFields<double> bordered_fields_of(const MeshEvolution &system, double time,
                                            const std::vector<double> &u);
} // namespace SuperLDG::internal
