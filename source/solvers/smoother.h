#pragma once

#include "block_matrix.h"

namespace SuperLDG::internal
{
  /**
   * Block ILU of shift - A on the owned cells. With L and U the parts of A beside its diagonal, it
   * inverts (D - L) D^-1 (D - U), where D makes the diagonal blocks right.
   */
  class Smoother
  {
  public:
    Smoother(const BlockMatrix &matrix, double shift);
    /** A vector then holds, cell by cell, the real part and the imaginary part. */
    Smoother(const BlockMatrix &matrix, const std::complex<double> &shift);

    /** In place. */
    void apply(double *x) const;

  private:
    template <std::size_t fixed_size>
    void sweep(double *x) const;
    void factor(const std::complex<double> &shift);
    Matrix<double> pivot_block(std::size_t i, const std::complex<double> &shift) const;
    Matrix<double> on_each_part(unsigned int block) const;

    const BlockMatrix &matrix;
    const std::size_t n_parts;
    std::vector<Matrix<double>> inverses; ///< Of the distinct blocks of D.
    std::vector<unsigned int> inverse_of_row;
  };
} // namespace SuperLDG::internal
