#pragma once

#include <superldg/numerics/evolution.h>
#include <superldg/solvers/two_level.h>

namespace SuperLDG::internal
{
  /** How the linear equations on one mesh are solved, and what that has taken. */
  struct MeshSolverChoice
  {
    /**
     * @p solver is that of Time/Solver. With auto, elimination is taken where it costs little.
     * Collective.
     */
    MeshSolverChoice(const FormOperator &form, const std::string &solver);

    bool is_direct; ///< Also set once the iterations have stalled.
    std::size_t n_solves = 0, n_iterations = 0;
  };

  /**
   * Solves (shift C + K) x = W b by GMRES, with a BlockLU or a TwoLevel as its preconditioner. The
   * capacity C is zero in the rows of constraints, where W has the mass.
   */
  std::unique_ptr<Resolvent<double>>
  make_mesh_resolvent(const CellMatrix &stiffness, const CellDiagonal &capacity,
                      const CellDiagonal &weights, double tolerance, MeshSolverChoice &choice);
} // namespace SuperLDG::internal
