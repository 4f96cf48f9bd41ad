#pragma once

#include <superldg/solvers/block_lu.h>

#include "block_matrix.h"

namespace SuperLDG::internal
{
  /**
   * Solves (shift M - A) x = b on one process, by a BlockLU with all unknowns of a cell in one
   * block. M is the identity, or the negative of @p of_rates. An empty row is the identity's.
   */
  class CellElimination : public ShiftedSolver<double>
  {
  public:
    CellElimination(const BlockMatrix &matrix, const BlockMatrix *of_rates,
                    const Complex<double> &shift);
    void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override;

  private:
    /** Of entry i of a vector, which holds one unknown after the other. */
    std::size_t position_of(std::size_t i) const;

    const std::size_t n, n_cells, width;
    const bool is_complex;
    std::vector<double> scales; ///< Of the rows, by position, for graded meshes.
    std::optional<BlockLU> factors;
  };
} // namespace SuperLDG::internal
