#pragma once

// The double-double matrix kernel. It is compiled once for each instruction set, so it has internal
// linkage and calls no inline function that other translation units share.

#include <superldg/numerics/kernel.h>

#ifdef __FMA__
#include <immintrin.h>
#endif

namespace SuperLDG::internal
{
  namespace // NOLINT(google-build-namespaces)
  {
    using Lanes = double __attribute__((vector_size(32)));
    using Half = double __attribute__((vector_size(16)));

    /** Four double-double numbers, in the order 0, 2, 1, 3 that unpacking leaves them in. */
    struct Pack
    {
      Lanes hi;
      Lanes lo;
    };

#ifdef __FMA__
    // From the general form, GCC would load each lane by itself.
    inline Lanes even_lanes(const Lanes &a, const Lanes &b)
    {
      return _mm256_unpacklo_pd(a, b);
    }

    inline Lanes odd_lanes(const Lanes &a, const Lanes &b)
    {
      return _mm256_unpackhi_pd(a, b);
    }

    inline Lanes joined(const Half &a, const Half &b)
    {
      return _mm256_set_m128d(b, a);
    }
#else
    inline Lanes even_lanes(const Lanes &a, const Lanes &b)
    {
      return Lanes{a[0], b[0], a[2], b[2]};
    }

    inline Lanes odd_lanes(const Lanes &a, const Lanes &b)
    {
      return Lanes{a[1], b[1], a[3], b[3]};
    }

    inline Lanes joined(const Half &a, const Half &b)
    {
      return Lanes{a[0], a[1], b[0], b[1]};
    }
#endif

    inline Pack broadcast(const double *x)
    {
      return {Lanes{x[0], x[0], x[0], x[0]}, Lanes{x[1], x[1], x[1], x[1]}};
    }

    inline Pack load(const double *x)
    {
      Lanes first, second;
      __builtin_memcpy(&first, x, sizeof(Lanes));
      __builtin_memcpy(&second, x + 4, sizeof(Lanes));
      return {even_lanes(first, second), odd_lanes(first, second)};
    }

    inline void store(const Pack &pack, double *y)
    {
      const Lanes first = even_lanes(pack.hi, pack.lo), second = odd_lanes(pack.hi, pack.lo);
      __builtin_memcpy(y, &first, sizeof(Lanes));
      __builtin_memcpy(y + 4, &second, sizeof(Lanes));
    }

    /** The first @p count numbers of x, which lie @p stride numbers apart. */
    inline Pack gather(const double *x, const std::size_t stride, const std::size_t count)
    {
      const double *const x1 = count > 1 ? x + 2 * stride : x;
      const double *const x2 = count > 2 ? x + 4 * stride : x;
      const double *const x3 = count > 3 ? x + 6 * stride : x;
      return {Lanes{x[0], x2[0], x1[0], x3[0]}, Lanes{x[1], x2[1], x1[1], x3[1]}};
    }

    inline void scatter(const Pack &pack, double *y, const std::size_t stride,
                        const std::size_t count)
    {
      double numbers[8]; // NOLINT(modernize-avoid-c-arrays)
      store(pack, numbers);
      for (std::size_t i = 0; i < 4 && i < count; ++i)
        __builtin_memcpy(y + 2 * i * stride, numbers + 2 * i, 2 * sizeof(double));
    }

    inline Pack exact_sum(const Lanes &a, const Lanes &b)
    {
      const Lanes sum = a + b, b_part = sum - a;
      return {sum, (a - (sum - b_part)) + (b - b_part)};
    }

    inline Pack exact_product(const Lanes &a, const Lanes &b)
    {
      const Lanes product = a * b;
#ifdef __FMA__
      return {product, _mm256_fmsub_pd(a, b, product)};
#else
      const Lanes sa = 134217729. * a, sb = 134217729. * b;
      const Lanes a1 = sa - (sa - a), a2 = a - a1, b1 = sb - (sb - b), b2 = b - b1;
      return {product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2};
#endif
    }

    /** sum += a b, leaving the renormalization to the end of the sum. */
    inline void accumulate(Pack &sum, const Pack &a, const Pack &b)
    {
      const Pack product = exact_product(a.hi, b.hi), high = exact_sum(sum.hi, product.hi);
      sum = {high.hi, sum.lo + (high.lo + (product.lo + (a.hi * b.lo + a.lo * b.hi)))};
    }

    inline Pack exact_ordered_sum(const Lanes &a, const Lanes &b)
    {
      const Lanes sum = a + b;
      return {sum, b - (sum - a)};
    }

    // These two give the bits of the operators of DoubleDouble.
    inline Pack sum_of(const Pack &a, const Pack &b)
    {
      const Pack sum = exact_sum(a.hi, b.hi);
      return exact_ordered_sum(sum.hi, sum.lo + (a.lo + b.lo));
    }

    inline Pack product_of(const Pack &a, const Pack &b)
    {
      const Pack product = exact_product(a.hi, b.hi);
      return exact_ordered_sum(product.hi, product.lo + (a.hi * b.lo + a.lo * b.hi));
    }

    /** For at least four entries. The last four may overlap those before them. */
    template <Pack (*operation)(const Pack &, const Pack &)>
    void entry_by_entry(const EntryOperands &operands)
    {
      const EntryOperands op = operands; // a copy, which no store can alias
      const Pack first_a = broadcast(op.a), first_b = broadcast(op.b);
      for (std::size_t next = 0; next < op.size; next += 4)
      {
        const std::size_t i = 2 * (next + 4 <= op.size ? next : op.size - 4);
        store(operation(op.a_step == 0 ? first_a : load(op.a + i),
                        op.b_step == 0 ? first_b : load(op.b + i)),
              op.result + i);
      }
    }

    /** Sixteen rows of a contiguous line, which reads a large block in the order of its storage. */
    inline void sixteen_rows(const double *matrix, const std::size_t column_length,
                             const std::size_t columns, const double *x, double *y)
    {
      Pack sums[4]; // NOLINT(modernize-avoid-c-arrays)
#pragma GCC unroll 4
      for (std::size_t l = 0; l < 4; ++l)
        sums[l] = load(y + 8 * l);
      for (std::size_t j = 0; j < columns; ++j)
      {
        const Pack factor = broadcast(x + 2 * j);
#pragma GCC unroll 4
        for (std::size_t l = 0; l < 4; ++l)
          accumulate(sums[l], load(matrix + 2 * j * column_length + 8 * l), factor);
      }
#pragma GCC unroll 4
      for (std::size_t l = 0; l < 4; ++l)
        store(exact_sum(sums[l].hi, sums[l].lo), y + 8 * l);
    }

    /** One line of x, with the lanes across the rows of the matrix. */
    inline void one_line(const KernelOperands &op, const double *x, double *y)
    {
      const std::size_t column_length = (op.rows + 3) / 4 * 4, stride = op.n_inner;
      std::size_t i = 0;
      for (; stride == 1 && i + 16 <= op.rows; i += 16)
        sixteen_rows(op.matrix + 2 * i, column_length, op.columns, x, y + 2 * i);
      for (; i < op.rows; i += 4)
      {
        double *const target = y + 2 * i * stride;
        const bool contiguous = stride == 1 && i + 4 <= op.rows;
        Pack sum = contiguous ? load(target) : gather(target, stride, op.rows - i);
        for (std::size_t j = 0; j < op.columns; ++j)
          accumulate(sum, load(op.matrix + 2 * (i + j * column_length)),
                     broadcast(x + 2 * j * stride));
        sum = exact_sum(sum.hi, sum.lo);
        if (contiguous)
          store(sum, target);
        else
          scatter(sum, target, stride, op.rows - i);
      }
    }

    /** Four adjacent lines of x, one in each lane. */
    inline void four_lines(const KernelOperands &op, const double *x, double *y)
    {
      const std::size_t column_length = (op.rows + 3) / 4 * 4, stride = op.n_inner;
      for (std::size_t i = 0; i < op.rows; ++i)
      {
        Pack sum = load(y + 2 * i * stride);
        for (std::size_t j = 0; j < op.columns; ++j)
          accumulate(sum, broadcast(op.matrix + 2 * (i + j * column_length)),
                     load(x + 2 * j * stride));
        store(exact_sum(sum.hi, sum.lo), y + 2 * i * stride);
      }
    }

    /** Four numbers that lie @p stride numbers apart. */
    inline Pack load_apart(const double *x, const std::size_t stride)
    {
      const auto pair = [&](const std::size_t i) {
        Half half;
        __builtin_memcpy(&half, x + 2 * i * stride, sizeof(Half));
        return half;
      };
      const Lanes first = joined(pair(0), pair(1)), second = joined(pair(2), pair(3));
      return {even_lanes(first, second), odd_lanes(first, second)};
    }

    inline constexpr std::size_t max_transposed_columns = 16;

    /** Four consecutive contiguous lines, one in each lane. No lane idles, whatever the rows. */
    inline void four_cells(const KernelOperands &op, const double *x, double *y)
    {
      const std::size_t column_length = (op.rows + 3) / 4 * 4;
      Pack inputs[max_transposed_columns]; // NOLINT(modernize-avoid-c-arrays)
      for (std::size_t j = 0; j < op.columns; ++j)
        inputs[j] = load_apart(x + 2 * j, op.columns);
      for (std::size_t i = 0; i < op.rows; ++i)
      {
        Pack sum = load_apart(y + 2 * i, op.rows);
        for (std::size_t j = 0; j < op.columns; ++j)
          accumulate(sum, broadcast(op.matrix + 2 * (i + j * column_length)), inputs[j]);
        scatter(exact_sum(sum.hi, sum.lo), y + 2 * i, op.rows, 4);
      }
    }

    inline void multiply_in_double_double(const KernelOperands &operands)
    {
      const KernelOperands op = operands; // a copy, which no store can alias
      std::size_t o = 0;
      if (op.n_inner == 1 && op.rows % 4 != 0 && op.columns <= max_transposed_columns)
        for (; o + 4 <= op.n_outer; o += 4)
          four_cells(op, op.x + 2 * o * op.columns, op.y + 2 * o * op.rows);
      for (; o < op.n_outer; ++o)
      {
        const double *const x = op.x + 2 * o * op.columns * op.n_inner;
        double *const y = op.y + 2 * o * op.rows * op.n_inner;
        std::size_t s = 0;
        for (; s + 4 <= op.n_inner; s += 4)
          four_lines(op, x + 2 * s, y + 2 * s);
        for (; s < op.n_inner; ++s)
          one_line(op, x + 2 * s, y + 2 * s);
      }
    }
  } // namespace
} // namespace SuperLDG::internal
