#pragma once

#include <cstddef>

namespace SuperLDG::internal
{
  /** The operands of Matrix::multiply_add(). A double-double is a pair (hi, lo). */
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

  /** Double-doubles, entry by entry. A step is 1, or 0 for an operand that stays the same. */
  struct EntryOperands
  {
    const double *a, *b;
    double *result;
    std::size_t a_step, b_step, size;
  };

  /** The inner loops, compiled for one instruction set. All sets give the same bits. */
  struct Kernels
  {
    void (*in_double)(const KernelOperands &);
    void (*in_double_double)(const KernelOperands &);
    void (*product)(const ProductOperands &);
    void (*entry_sums)(const EntryOperands &);
    void (*entry_products)(const EntryOperands &);
  };

  /** The first run on any processor; the second need AVX2 and FMA. */
  extern const Kernels portable_kernels, avx2_kernels;

  /** Among those that this processor can run. */
  const Kernels &fastest_kernels();
} // namespace SuperLDG::internal
