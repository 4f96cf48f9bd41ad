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

  /**
   * C = A B in double. A is stored in panels of eight rows, padded with zeros; B and C have any
   * strides.
   */
  struct ProductOperands
  {
    const double *a;
    const double *b;
    double *c;
    std::size_t rows, inner, columns;
    std::size_t b_row_stride, b_column_stride, c_row_stride, c_column_stride;
  };

  void portable_product(const ProductOperands &operands);
  void avx2_product(const ProductOperands &operands);

  /** Runs on any processor. */
  void portable_kernel(const KernelOperands &operands);

  /** Needs AVX2 and FMA, and gives the same bits. */
  void avx2_kernel(const KernelOperands &operands);

} // namespace SuperLDG::internal
