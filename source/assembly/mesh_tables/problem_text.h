#pragma once

// The members of a MeshProblem that are text.

#include <superldg/assembly/any_mesh/mesh_space.h>
#include <superldg/assembly/integrands/typed_system.h>

namespace SuperLDG::internal
{
  /** MeshProblem::equation, with its terms. */
  class TypedProblem
  {
  public:
    /** Collective. */
    TypedProblem(const std::string &equation, const std::map<std::string, std::string> &terms,
                 const std::vector<std::string> &unknowns, const MeshSpace &space);

    /** For conditions between ';'. Errors begin with @p own_place. */
    SideTraces traces_for(const std::string &text, const std::string &own_place);

    std::optional<TypedSystem> typed;

  private:
    const std::string place = "MeshProblem::equation";
    Symbols symbols;
    TypedForm form;
  };

  /** MeshProblem::convective_flux and MeshProblem::production. */
  SecondOrderSystem nonlinear_terms(const std::string &flux, const std::string &production,
                                    const std::vector<std::string> &unknowns, unsigned int dim);
} // namespace SuperLDG::internal
