#pragma once

// The matrix kernels in double. They are compiled once for each instruction set, so they have
// internal linkage and call no inline function that other translation units share.

#include <superldg/numerics/kernel.h>

#include <initializer_list>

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

    /** Rows i to i + 7 of one column of C. */
    inline void store_column(const ProductOperands &op, const std::size_t i, const Four &upper,
                             const Four &lower, double *column)
    {
      std::size_t row = i;
      for (const Four *part : {&upper, &lower})
      {
        if (op.c_row_stride == 1 && row + 4 <= op.rows)
          put(op.adds ? four_at(column + row) + *part : *part, column + row);
        else
          for (std::size_t r = 0; r < 4 && row + r < op.rows; ++r)
          {
            double &entry = column[(row + r) * op.c_row_stride];
            entry = op.adds ? entry + (*part)[r] : (*part)[r];
          }
        row += 4;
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
            const Four upper = four_at(op.a + i * op.inner + 8 * p);
            const Four lower = four_at(op.a + i * op.inner + 8 * p + 4);
#pragma GCC unroll 4
            for (std::size_t l = 0; l < 4; ++l)
            {
              const double factor = b[l][p * op.b_row_stride];
              sums[l][0] += upper * factor;
              sums[l][1] += lower * factor;
            }
          }
          for (std::size_t l = 0; l < 4 && j + l < op.columns; ++l)
            store_column(op, i, sums[l][0] * op.factor, sums[l][1] * op.factor,
                         op.c + (j + l) * op.c_column_stride);
        }
      }
    }

    /** The operation is one of '+', '*' and '/'. */
    template <char operation>
    void double_entries(const EntryOperands &operands)
    {
      const EntryOperands op = operands;
      const auto combine = [](const auto &a, const auto &b, auto &result) {
        if constexpr (operation == '+')
          result = a + b;
        else if constexpr (operation == '*')
          result = a * b;
        else
          result = a / b;
      };
      const Four first_a = {*op.a, *op.a, *op.a, *op.a}, first_b = {*op.b, *op.b, *op.b, *op.b};
      std::size_t i = 0;
      for (Four result; i + 4 <= op.size; i += 4)
      {
        combine(op.a_step == 0 ? first_a : four_at(op.a + i),
                op.b_step == 0 ? first_b : four_at(op.b + i), result);
        put(result, op.result + i);
      }
      for (; i < op.size; ++i)
        combine(op.a[i * op.a_step], op.b[i * op.b_step], op.result[i]);
    }

    /** The first 4 n rows of y += factor A x. */
    template <std::size_t n>
    void add_scaled_rows(const double *a, const std::size_t columns, const std::size_t stride,
                         const double factor, const double *x, double *y)
    {
      double sums[4 * n] = {}; // NOLINT(modernize-avoid-c-arrays)
      add_rows<n>(a, stride, columns, x, sums);
#pragma GCC unroll 4
      for (std::size_t l = 0; l < n; ++l)
        put(four_at(y + 4 * l) + four_at(sums + 4 * l) * factor, y + 4 * l);
    }

    __attribute__((flatten)) inline void add_image_of(const double *a, const std::size_t rows,
                                                      const std::size_t columns,
                                                      const std::size_t stride, const double factor,
                                                      const double *x, double *y)
    {
      std::size_t i = 0;
      for (; i + 16 <= rows; i += 16)
        add_scaled_rows<4>(a + i, columns, stride, factor, x, y + i);
      for (; i + 8 <= rows; i += 8)
        add_scaled_rows<2>(a + i, columns, stride, factor, x, y + i);
      for (; i + 4 <= rows; i += 4)
        add_scaled_rows<1>(a + i, columns, stride, factor, x, y + i);
      for (; i < rows; ++i)
      {
        double sum = 0;
        for (std::size_t j = 0; j < columns; ++j)
          sum += a[i + j * stride] * x[j];
        y[i] += sum * factor;
      }
    }

    inline void subtract_multiple(double *y, const double *x, const double factor,
                                  const std::size_t size)
    {
      std::size_t i = 0;
      for (; i + 4 <= size; i += 4)
        put(four_at(y + i) - four_at(x + i) * factor, y + i);
      for (; i < size; ++i)
        y[i] -= x[i] * factor;
    }

    /** Of two complex numbers. */
    inline Four with_parts_swapped(const Four &z)
    {
      return Four{z[1], z[0], z[3], z[2]};
    }

    inline void subtract_complex_multiple(double *y, const double *x, const double *factor,
                                          const std::size_t size)
    {
      const double re = factor[0], im = factor[1];
      const Four turn = {-im, im, -im, im};
      std::size_t i = 0;
      for (; i + 4 <= 2 * size; i += 4)
      {
        const Four z = four_at(x + i);
        put(four_at(y + i) - (z * re + with_parts_swapped(z) * turn), y + i);
      }
      if (i == 2 * size)
        return;
      y[i] -= x[i] * re - x[i + 1] * im;
      y[i + 1] -= x[i + 1] * re + x[i] * im;
    }

    inline void subtract_complex_dot(double *sum, const double *a, const double *b,
                                     const std::size_t size)
    {
      Four alike = {}, crossed = {};
      std::size_t i = 0;
      for (; i + 4 <= 2 * size; i += 4)
      {
        const Four first = four_at(a + i), second = four_at(b + i);
        alike += first * second;
        crossed += first * with_parts_swapped(second);
      }
      sum[0] -= (alike[0] - alike[1]) + (alike[2] - alike[3]);
      sum[1] -= (crossed[0] + crossed[1]) + (crossed[2] + crossed[3]);
      if (i == 2 * size)
        return;
      sum[0] -= a[i] * b[i] - a[i + 1] * b[i + 1];
      sum[1] -= a[i] * b[i + 1] + a[i + 1] * b[i];
    }
  } // namespace
} // namespace SuperLDG::internal
