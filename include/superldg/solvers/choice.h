#pragma once

#include <superldg/base/exceptions.h>

namespace SuperLDG::internal
{
  enum class SolverKind
  {
    band,
    lu,
    kronecker,
    multigrid,
    krylov
  };

  /** All that the choice of a solver depends on. */
  struct SolverNeeds
  {
    unsigned int dim;
    bool has_total_degree;
    bool is_kronecker_sum; ///< One unknown on a box, with a separable operator.
    bool asks_for_multigrid;
    unsigned int n_processes;
  };

  SolverKind choose_solver(const SolverNeeds &needs);
} // namespace SuperLDG::internal
