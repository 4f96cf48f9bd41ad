#pragma once

#include <superldg/base/compatibility.h>

#include "block_matrix.h"

#ifdef SUPERLDG_HAS_TRILINOS
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace SuperLDG::internal
{
  /**
   * The continuous multilinear functions, as a subspace P of the LDG space. For k = 0 it is that
   * space itself.
   */
  class VertexSpace
  {
  public:
    using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

    VertexSpace(const BlockMatrix &matrix, std::vector<double> volumes);

    /** P^T M (gamma - A) P. */
    void assemble(double gamma, dealii::TrilinosWrappers::SparseMatrix &result) const;

    /** coarse = P^T M fine. */
    void restrict_to(Vector &coarse, const double *fine) const;
    /** fine += P coarse. */
    void prolong(const Vector &coarse, double *fine) const;

    MPI_Comm communicator;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;

  private:
    using Rows = std::vector<std::vector<std::pair<unsigned int, double>>>;

    /** Of the owned cells, by local numbers. */
    Rows local_rows(double gamma) const;

    const BlockMatrix &matrix;
    std::vector<double> volumes;
    Matrix<double> hats, hats_transposed; ///< The Legendre coefficients of each vertex's function.
    std::vector<unsigned int> vertices;   ///< The local numbers for each cell.
  };
} // namespace SuperLDG::internal
#endif
