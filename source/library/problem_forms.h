#pragma once

#include <superldg/assembly/any_mesh/mesh_space.h>
#include <superldg/library/mesh_problem.h>

namespace SuperLDG::internal
{
  /** A MeshProblem as two forms, whose residuals add up. */
  struct ProblemForms
  {
    MeshForm main; ///< The three coefficients or the typed equation, its terms, and the sides.
    MeshForm rest; ///< F, P and the source.
    std::vector<std::string> unknowns;
  };

  /** They refer to the problem's functions. Collective. */
  template <int dim>
  ProblemForms forms_of(const MeshProblem<dim> &problem, const MeshSpace &space,
                        unsigned int n_unknowns);

  /** A Function with one component for each unknown, or one for all, as data of a form. */
  template <int dim>
  std::vector<Expression> add_function(const dealii::Function<dim> *function,
                                       unsigned int n_unknowns, const std::string &name,
                                       std::vector<PointData> &data);
} // namespace SuperLDG::internal
