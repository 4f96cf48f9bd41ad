#pragma once

#include <superldg/mesh_scheme/cell_diagonal.h>
#include <superldg/mesh_scheme/cell_matrix.h>
#include <superldg/solvers/coarse_problem.h>

namespace SuperLDG::internal
{
  /**
   * An approximate inverse of K + gamma D: a sweep of Gauss and Seidel's method by cells, a
   * correction among the continuous linear functions, and the sweep backwards. It is symmetric if
   * the matrix is. The matrices must outlive it. All members are collective.
   */
  class TwoLevel
  {
  public:
    TwoLevel(const CellMatrix &matrix, const CellDiagonal &diagonal, double gamma);

    void apply(const double *b, double *x) const;

    const double gamma;

  private:
    void find_hats();
    void invert_diagonal();
    CoarseSpace::Rows coarse_rows() const;
    /** In place, with the couplings to the cells before, or after. */
    void sweep(double *x, bool is_forward) const;
    void find_residual(const double *b, const double *x) const;

    const CellMatrix &matrix;
    const CellDiagonal &diagonal;
    const MeshSpace &space;
    const std::size_t n, m;
    CellDiagonal inverses;
    Block hats, hats_transposed; ///< The coefficients of each vertex's function.
    CoarseSpace coarse_space;
    CoarseSpace::Solver coarse_solver;
    mutable std::vector<double> residual;
  };
} // namespace SuperLDG::internal
