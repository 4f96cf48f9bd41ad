#pragma once

#include <superldg/discretization/operator.h>
#include <superldg/numerics/evolution.h>

// Solvers for (shift - A) x = b with the matrix A of an LDGOperator. Each refers to its arguments.

namespace SuperLDG::internal
{
  /** For 1D: a direct solver in working precision, linear in the number of cells. */
  template <typename Number>
  std::unique_ptr<Resolvent<Number>> make_chain_resolvent(const LDGOperator<Number> &ldg);

  /** For constant coefficients on one process: A is a Kronecker sum, solved axis by axis. */
  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_kronecker_resolvent(const LDGOperator<Number> &ldg);

  /** From this degree on, the matrices of the multigrid solver store their blocks whole. */
  constexpr unsigned int least_degree_with_full_blocks = 2;

  struct KrylovStatistics
  {
    std::size_t solves = 0;
    std::size_t iterations = 0;
  };

  /** For any coefficients and any number of processes: GMRES with Trilinos's algebraic multigrid.
   */
  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_multigrid_resolvent(const LDGOperator<Number> &ldg,
                                                              double tolerance,
                                                              KrylovStatistics &statistics);

  /** Reaches working precision from a solver in double, by iterative refinement. */
  template <typename Number>
  std::unique_ptr<Resolvent<Number>>
  make_refined_resolvent(const LDGOperator<Number> &ldg,
                         std::unique_ptr<Resolvent<double>> approximate);

  /** Recovers, in the same way, the digits that a solver loses to the condition of A. */
  template <typename Number>
  std::unique_ptr<ShiftedSolver<Number>>
  make_refined_solver(const LDGOperator<Number> &ldg, const Complex<Number> &shift,
                      std::unique_ptr<ShiftedSolver<Number>> solver);
} // namespace SuperLDG::internal
