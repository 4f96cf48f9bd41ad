#pragma once

#include <superldg/assembly/any_mesh/cell_diagonal.h>
#include <superldg/assembly/any_mesh/cell_matrix.h>
#include <superldg/solvers/coarse_problem.h>

namespace SuperLDG::internal
{
  /**
   * An approximate inverse of K + gamma D: Gauss and Seidel's symmetric method by cells, before and
   * after a correction among the continuous linear functions. It is symmetric if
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
    /** In place. */
    void smooth(double *x) const;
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
