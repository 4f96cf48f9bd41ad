#pragma once

// All that differs between the releases of deal.II, and between its configurations.

#include <superldg/base/exceptions.h>

#include <deal.II/base/config.h>
#include <deal.II/base/mpi.h>

#if defined(DEAL_II_WITH_MPI) && !defined(SUPERLDG_WITHOUT_MPI)
#define SUPERLDG_HAS_MPI
#endif
#if defined(DEAL_II_WITH_TRILINOS) && !defined(SUPERLDG_WITHOUT_TRILINOS) &&                       \
  (defined(SUPERLDG_HAS_MPI) || !defined(DEAL_II_WITH_MPI))
#define SUPERLDG_HAS_TRILINOS
#endif

namespace SuperLDG::internal
{
  /** Of a Triangulation or a DoFHandler. */
  template <typename Mesh>
  MPI_Comm mpi_communicator_of(const Mesh &mesh)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    return mesh.get_mpi_communicator();
#else
    return mesh.get_communicator();
#endif
  }

  /** The smoother of a PreconditionAMG, as ML and as MueLu name it. */
#if defined(DEAL_II_TRILINOS_WITH_EPETRA) || !DEAL_II_VERSION_GTE(9, 8, 0)
  constexpr const char *symmetric_gauss_seidel = "symmetric Gauss-Seidel";
#else
  constexpr const char *symmetric_gauss_seidel = "Symmetric Gauss Seidel";
#endif

  template <typename VtkFlags>
  void compress_quickly(VtkFlags &flags)
  {
    flags.compression_level = decltype(flags.compression_level)::best_speed;
  }

  /** The iterations after which a SolverGMRES restarts, with the preconditioner on the left. */
  template <typename Solver>
  typename Solver::AdditionalData restarted_after(const unsigned int n_iterations)
  {
    typename Solver::AdditionalData settings(n_iterations + (DEAL_II_VERSION_GTE(9, 6, 0) ? 0 : 2),
                                             false);
#if DEAL_II_VERSION_GTE(9, 6, 0) // whose default gives NaN if the Krylov space is exhausted
    settings.orthogonalization_strategy =
      decltype(settings.orthogonalization_strategy)::modified_gram_schmidt;
#endif
    return settings;
  }
} // namespace SuperLDG::internal
