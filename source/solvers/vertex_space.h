#pragma once

#include <superldg/solvers/coarse_problem.h>

#include "block_matrix.h"

namespace SuperLDG::internal
{
  /**
   * The continuous multilinear functions, as a subspace P of the LDG space. For k = 0 it is that
   * space itself.
   */
  class VertexSpace
  {
  public:
    VertexSpace(const BlockMatrix &matrix, std::vector<double> volumes);

    /** For P^T M (gamma - A) P. */
    CoarseSpace::Solver solver_for(double gamma) const;

    /** P^T M fine. */
    std::vector<double> restricted(const double *fine) const;
    /** fine += P coarse. */
    void prolong(const std::vector<double> &coarse, double *fine) const;

  private:
    const BlockMatrix &matrix;
    std::vector<double> volumes;
    Matrix<double> hats, hats_transposed; ///< The Legendre coefficients of each vertex's function.
    CoarseSpace space;
  };
} // namespace SuperLDG::internal
