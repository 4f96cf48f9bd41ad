#pragma once

// Solvers for (shift - A) x = b with the matrix A of an LDGOperator. Each refers to the operator.

#include <superldg/assembly/tensor/system_matrix.h>
#include <superldg/numerics/evolution.h>
#include <superldg/solvers/choice.h>

namespace SuperLDG::internal
{
  struct KrylovStatistics
  {
    std::size_t solves = 0;
    std::size_t iterations = 0;
  };

  struct SolverSettings
  {
    bool use_multigrid = false; ///< Also where another solver would do.
    double tolerance = 0; ///< Of a solution, relative to its size; zero is the working precision.
    KrylovStatistics *statistics = nullptr;
  };

  /** The residual that a Krylov method in double can still reach. */
  constexpr double least_krylov_tolerance = 1e-13;

  /** The solver that suits the operator, in working precision. */
  template <typename Number>
  std::unique_ptr<Resolvent<Number>> make_resolvent(const LDGOperator<Number> &ldg,
                                                    const SolverSettings &settings);

  /** The same in double, for use inside Newton's method. */
  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_approximate_resolvent(const LDGOperator<Number> &ldg,
                                                                const SolverSettings &settings);

  /** For 1D: a direct solver in working precision. Null unless cells couple through one trace. */
  template <typename Number>
  std::unique_ptr<Resolvent<Number>> make_chain_resolvent(const LDGOperator<Number> &ldg,
                                                          const SystemMatrix<Number> &system);

  /** For 1D: Gauss's elimination in a band, for any block size and stencil. */
  template <typename Number>
  std::unique_ptr<Resolvent<double>>
  make_band_resolvent(const Space<Number> &space, const SystemMatrix<Number> &system,
                      const SystemMatrix<Number> *of_rates = nullptr);

  /**
   * For one process: sparse LU. An empty row, as of a mode that the space lacks, is the identity's.
   */
  template <typename Number>
  std::unique_ptr<Resolvent<double>>
  make_lu_resolvent(const SystemMatrix<Number> &system,
                    const SystemMatrix<Number> *of_rates = nullptr);

  /**
   * One of those two. If given, @p of_rates is the derivative of the equations by implicit rates,
   * and the solvers are those of -shift of_rates - A.
   */
  template <typename Number>
  std::unique_ptr<Resolvent<double>>
  make_direct_resolvent(const Space<Number> &space, const SystemMatrix<Number> &system,
                        const SystemMatrix<Number> *of_rates = nullptr)
  {
    return space.grid->dim == 1 ? make_band_resolvent(space, system, of_rates)
                                : make_lu_resolvent(system, of_rates);
  }

  /** For a separable operator on a box on one process: solves axis by axis. */
  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_kronecker_resolvent(const LDGOperator<Number> &ldg,
                                                              const SystemMatrix<Number> &system);

  /** The same with a Kronecker sum that is near to the part of A within one unknown. */
  template <typename Number>
  std::unique_ptr<Resolvent<double>>
  make_kronecker_preconditioner(const LDGOperator<Number> &ldg, const SystemMatrix<Number> &system,
                                unsigned int unknown);

  /** For one process: a Krylov method with those sums as its preconditioner, or else sparse LU. */
  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_sparse_resolvent(const LDGOperator<Number> &ldg,
                                                           const SystemMatrix<Number> &system,
                                                           const SolverSettings &settings);

  /** For one unknown on any number of processes: GMRES with Trilinos's algebraic multigrid. */
  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_multigrid_resolvent(const Space<Number> &space,
                                                              const SystemMatrix<Number> &system,
                                                              const SolverSettings &settings);

  /** After how many iterations that restarts, for this many unknowns on a process. */
  inline unsigned int gmres_vectors(const double size)
  {
    constexpr double affordable_entries = 6e6, fewest = 6, most = 38;
    return static_cast<unsigned int>(std::clamp(affordable_entries / (size + 1), fewest, most));
  }

  /** residual = b - (shift - A) x. */
  template <typename Number>
  void find_residual(const LDGOperator<Number> &ldg, const Complex<Number> &shift,
                     const ComplexVector<Number> &b, const ComplexVector<Number> &x,
                     ComplexVector<Number> &residual);

  /**
   * Starts each solve of an iterative solver from the best combination of its earlier solutions.
   */
  template <typename Number>
  std::unique_ptr<Resolvent<Number>>
  make_recycling_resolvent(const LDGOperator<Number> &ldg,
                           std::unique_ptr<Resolvent<Number>> iterative, double tolerance);

  /** How many vectors that keeps, for this many unknowns on a process. */
  inline std::size_t recycled_vectors(const double size)
  {
    constexpr double affordable_entries = 1.3e7, fewest = 8, most = 96;
    return static_cast<std::size_t>(std::clamp(affordable_entries / (size + 1), fewest, most));
  }

  /** Reaches @p tolerance from a solver in double, by iterative refinement. */
  template <typename Number>
  std::unique_ptr<Resolvent<Number>>
  make_refined_resolvent(const LDGOperator<Number> &ldg,
                         std::unique_ptr<Resolvent<double>> approximate, double tolerance);

  /** The same for the Jacobian of any system on one process, which must outlive it. */
  template <typename Number>
  std::unique_ptr<Resolvent<Number>> make_refined_resolvent(const Linearization<Number> &jacobian,
                                                            double tolerance);

  /** Recovers, in the same way, the digits that a solver loses to the condition of A. */
  template <typename Number>
  std::unique_ptr<ShiftedSolver<Number>>
  make_refined_solver(const LDGOperator<Number> &ldg, const Complex<Number> &shift,
                      std::unique_ptr<ShiftedSolver<Number>> solver);
} // namespace SuperLDG::internal
