#pragma once

// The matrix kernels in double. They are compiled once for each instruction set, so they have
// internal linkage and call no inline function that other translation units share.

#include <superldg/numerics/kernel.h>

namespace SuperLDG::internal
{
  namespace // NOLINT(google-build-namespaces)
  {
    using Four = double __attribute__((vector_size(32)));

    inline Four four_at(const double *x)
    {
      Four values;
      __builtin_memcpy(&values, x, sizeof(Four));
      return values;
    }

    inline void put(const Four &values, double *y)
    {
      __builtin_memcpy(y, &values, sizeof(Four));
    }

    /** Rows i to i + 4 n of a product with one contiguous line. */
    template <std::size_t n>
    void add_rows(const double *matrix, const std::size_t column_length, const std::size_t columns,
                  const double *x, double *y)
    {
      Four sums[n]; // NOLINT(modernize-avoid-c-arrays)
#pragma GCC unroll 4
      for (std::size_t l = 0; l < n; ++l)
        sums[l] = four_at(y + 4 * l);
#pragma GCC unroll 4
      for (std::size_t j = 0; j < columns; ++j)
#pragma GCC unroll 4
        for (std::size_t l = 0; l < n; ++l)
          sums[l] += four_at(matrix + j * column_length + 4 * l) * x[j];
#pragma GCC unroll 4
      for (std::size_t l = 0; l < n; ++l)
        put(sums[l], y + 4 * l);
    }

    /** With the lanes across the rows of the matrix. */
    inline void contiguous_line(const KernelOperands &op, const double *x, double *y)
    {
      const std::size_t column_length = (op.rows + 3) / 4 * 4;
      std::size_t i = 0;
      for (; i + 16 <= op.rows; i += 16)
        add_rows<4>(op.matrix + i, column_length, op.columns, x, y + i);
      for (; i + 4 <= op.rows; i += 4)
        add_rows<1>(op.matrix + i, column_length, op.columns, x, y + i);
      for (; i < op.rows; ++i)
      {
        double sum = y[i];
        for (std::size_t j = 0; j < op.columns; ++j)
          sum += op.matrix[i + j * column_length] * x[j];
        y[i] = sum;
      }
    }

    /** With the lanes across adjacent lines. */
    inline void strided_lines(const KernelOperands &op, const double *x, double *y)
    {
      const std::size_t column_length = (op.rows + 3) / 4 * 4, stride = op.n_inner;
      std::size_t s = 0;
      for (; s + 4 <= stride; s += 4)
        for (std::size_t i = 0; i < op.rows; ++i)
        {
          Four sum = four_at(y + i * stride + s);
#pragma GCC unroll 4
          for (std::size_t j = 0; j < op.columns; ++j)
            sum += op.matrix[i + j * column_length] * four_at(x + j * stride + s);
          put(sum, y + i * stride + s);
        }
      for (; s < stride; ++s)
        for (std::size_t i = 0; i < op.rows; ++i)
        {
          double sum = y[i * stride + s];
          for (std::size_t j = 0; j < op.columns; ++j)
            sum += op.matrix[i + j * column_length] * x[j * stride + s];
          y[i * stride + s] = sum;
        }
    }

    /** A @p size other than 0 is that of a square matrix, whose loops then unroll. */
    template <std::size_t size>
    __attribute__((flatten)) void all_lines(KernelOperands op)
    {
      if (size != 0)
        op.rows = op.columns = size;
      for (std::size_t o = 0; o < op.n_outer; ++o)
        if (op.n_inner == 1)
          contiguous_line(op, op.x + o * op.columns, op.y + o * op.rows);
        else
          strided_lines(op, op.x + o * op.columns * op.n_inner, op.y + o * op.rows * op.n_inner);
    }

    inline void multiply_in_double(const KernelOperands &op)
    {
      switch (op.rows == op.columns ? op.rows : 0)
      {
        case 1:
          return all_lines<1>(op);
        case 2:
          return all_lines<2>(op);
        case 3:
          return all_lines<3>(op);
        case 4:
          return all_lines<4>(op);
        default:
          return all_lines<0>(op);
      }
    }

    /** Eight rows by four columns of C stay in registers. */
    inline void multiply_panels(const ProductOperands &operands)
    {
      const ProductOperands op = operands; // a copy, which no store can alias
      for (std::size_t j = 0; j < op.columns; j += 4)
      {
        const double *b[4]; // NOLINT(modernize-avoid-c-arrays)
        for (std::size_t l = 0; l < 4; ++l)
          b[l] = op.b + (j + l < op.columns ? j + l : j) * op.b_column_stride;
        for (std::size_t i = 0; i < op.rows; i += 8)
        {
          Four sums[4][2] = {}; // NOLINT(modernize-avoid-c-arrays)
          for (std::size_t p = 0; p < op.inner; ++p)
          {
            const Four upper = four_at(op.a + i * op.inner + 8 * p),
                       lower = four_at(op.a + i * op.inner + 8 * p + 4);
#pragma GCC unroll 4
            for (std::size_t l = 0; l < 4; ++l)
            {
              const double factor = b[l][p * op.b_row_stride];
              sums[l][0] += upper * factor;
              sums[l][1] += lower * factor;
            }
          }
          double block[4][8]; // NOLINT(modernize-avoid-c-arrays)
          __builtin_memcpy(block, sums, sizeof(block));
          for (std::size_t l = 0; l < 4 && j + l < op.columns; ++l)
            for (std::size_t r = 0; r < 8 && i + r < op.rows; ++r)
              op.c[(i + r) * op.c_row_stride + (j + l) * op.c_column_stride] = block[l][r];
        }
      }
    }
  } // namespace
} // namespace SuperLDG::internal
