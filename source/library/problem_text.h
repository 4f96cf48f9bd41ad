#pragma once

// The members of a MeshProblem that are text.

#include <superldg/assembly/any_mesh/mesh_space.h>
#include <superldg/schemes/any_mesh/mesh_system.h>

namespace SuperLDG::internal
{
  /** The StrongForm of a MeshProblem. Give it its equations in one way, and then complete it. */
  class TypedProblem
  {
  public:
    /** Collective. */
    TypedProblem(const std::vector<std::string> &unknowns, const MeshSpace &space);

    Notation &notation() { return form.notation; }

    /** MeshProblem::equation. */
    void read_equation(const std::string &text);
    /** Each of the @p sums is zero, and has the rate of its unknown with a minus. */
    void set_equations(const std::vector<Expression> &sums);

    /** With MeshProblem::terms. */
    const MeshSystem &complete(const std::map<std::string, std::string> &terms);

    /** For conditions between ';', once it is complete. Errors begin with @p own_place. */
    SideTraces traces_for(const std::string &text, const std::string &own_place);

  private:
    std::string place = "MeshProblem::terms";
    Symbols symbols;
    StrongForm form;
    std::optional<MeshSystem> typed;
  };

  /** MeshProblem::convective_flux and MeshProblem::production. */
  SecondOrderSystem nonlinear_terms(const std::string &flux, const std::string &production,
                                    const std::vector<std::string> &unknowns, unsigned int dim);
} // namespace SuperLDG::internal
