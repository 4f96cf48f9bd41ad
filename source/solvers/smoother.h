#pragma once

#include "block_matrix.h"

namespace SuperLDG::internal
{
  /**
   * Block ILU of gamma - A on the owned cells. With L and U the parts of A beside its diagonal, it
   * inverts (D - L) D^-1 (D - U), where D makes the diagonal blocks right.
   */
  class Smoother
  {
  public:
    Smoother(const BlockMatrix &matrix, double gamma);

    /** In place. */
    void apply(double *x) const;

  private:
    template <std::size_t fixed_size>
    void sweep(double *x) const;
    Matrix<double> pivot_block(std::size_t i, double gamma) const;

    const BlockMatrix &matrix;
    std::vector<Matrix<double>> inverses; ///< Of the distinct blocks of D.
    std::vector<unsigned int> inverse_of_row;
  };
} // namespace SuperLDG::internal
