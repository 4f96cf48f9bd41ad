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
   * C = A B in double, or C += factor A B. A is stored in panels of eight rows, padded with zeros;
   * B and C have any strides.
   */
  struct ProductOperands
  {
    const double *a;
    const double *b;
    double *c;
    std::size_t rows, inner, columns;
    std::size_t b_row_stride, b_column_stride, c_row_stride, c_column_stride;
    bool adds = false;
    double factor = 1;
  };

  /** Numbers, entry by entry. A step is 1, or 0 for an operand that stays the same. */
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
    /** Those two are of double-doubles, and these of doubles. */
    void (*double_sums)(const EntryOperands &);
    void (*double_products)(const EntryOperands &);
    void (*double_quotients)(const EntryOperands &);
    /** y += factor A x, where the columns of A lie @p stride apart. */
    void (*add_image)(const double *a, std::size_t rows, std::size_t columns, std::size_t stride,
                      double factor, const double *x, double *y);
    /** y -= factor x. */
    void (*subtract_multiple)(double *y, const double *x, double factor, std::size_t size);
    /** The same for complex numbers, each a pair (re, im). */
    void (*subtract_complex_multiple)(double *y, const double *x, const double *factor,
                                      std::size_t size);
    /** sum -= a . b, for complex numbers. */
    void (*subtract_complex_dot)(double *sum, const double *a, const double *b, std::size_t size);
  };

  /** The first run on any processor; the second need AVX2 and FMA. */
  extern const Kernels portable_kernels, avx2_kernels;

  /** Among those that this processor can run. */
  const Kernels &fastest_kernels();
} // namespace SuperLDG::internal
