// The members of a MeshProblem that are text.
#pragma once

#include <superldg/assembly/any_mesh/mesh_space.h>
#include <superldg/schemes/any_mesh/mesh_system.h>

namespace SuperLDG::internal
{
  /** With no equation yet, on the box around the quadrature points. Collective. */
  Statement statement_on(const MeshSpace &space, const std::vector<std::string> &unknowns);

  /** MeshProblem::terms. */
  void add_terms(const std::map<std::string, std::string> &entries, const Symbols &symbols,
                 Statement &statement);

  /** MeshProblem::convective_flux and MeshProblem::production. */
  SecondOrderSystem nonlinear_terms(const std::string &flux, const std::string &production,
                                    const std::vector<std::string> &unknowns, unsigned int dim);
} // namespace SuperLDG::internal
