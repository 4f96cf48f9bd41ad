#pragma once

#include <cstddef>

namespace SuperLDG::internal
{
  /** The operands of Matrix::multiply_add() in double-double, as interleaved (hi, lo) pairs. */
  struct KernelOperands
  {
    const double *matrix; ///< By columns, each padded with zeros to a multiple of four rows.
    std::size_t rows;
    std::size_t columns;
    const double *x;
    double *y;
    std::size_t n_inner;
    std::size_t n_outer;
  };

  /** Runs on any processor. */
  void portable_kernel(const KernelOperands &operands);

  /** Needs AVX2 and FMA, and gives the same bits. */
  void avx2_kernel(const KernelOperands &operands);

} // namespace SuperLDG::internal
