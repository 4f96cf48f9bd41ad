#include <superldg/numerics/kernel.h>
#include <superldg/numerics/precision.h>
#include <superldg/numerics/products.h>

#include <utility>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::size_t panel_rows = 8;

    double pivot_size(const double x)
    {
      return std::abs(x);
    }

    double pivot_size(const Complex<double> &z)
    {
      return std::abs(z.re) + std::abs(z.im);
    }

    void subtract_line(double *y, const double *x, const double factor, const std::size_t n)
    {
      fastest_kernels().subtract_multiple(y, x, factor, n);
    }

    void subtract_line(Complex<double> *y, const Complex<double> *x, const Complex<double> &factor,
                       const std::size_t n)
    {
      fastest_kernels().subtract_complex_multiple(&y->re, &x->re, &factor.re, n);
    }

    /** It works on the contiguous lines, be they rows or columns. */
    template <typename Scalar>
    void invert_lines(Scalar *a, const std::size_t n)
    {
      thread_local std::vector<std::size_t> pivots;
      pivots.resize(n);
      for (std::size_t p = 0; p < n; ++p)
      {
        std::size_t &best = pivots[p] = p;
        for (std::size_t i = p + 1; i < n; ++i)
          if (pivot_size(a[i * n + p]) > pivot_size(a[best * n + p]))
            best = i;
        Scalar *const line = a + p * n;
        if (best != p)
          std::swap_ranges(line, line + n, a + best * n);

        // A complex quotient squares its divisor, which could leave the range of a double.
        const double unit = normalizing_factor(pivot_size(line[p]));
        const Scalar scale = Scalar{unit} / (std::exchange(line[p], Scalar{1}) * unit);
        for (std::size_t j = 0; j < n; ++j)
          line[j] = line[j] * scale;
        for (std::size_t i = 0; i < n; ++i)
          if (i != p && pivot_size(a[i * n + p]) != 0)
            subtract_line(a + i * n, line, std::exchange(a[i * n + p], Scalar{0}), n);
      }
      for (std::size_t p = n; p-- > 0;)
        for (std::size_t i = 0; i < n && pivots[p] != p; ++i)
          std::swap(a[i * n + p], a[i * n + pivots[p]]);
    }
  } // namespace

  void PackedBlock::assign(const BlockView &a, const double *weights)
  {
    rows = a.rows;
    inner = a.columns;
    panels.assign((rows + panel_rows - 1) / panel_rows * panel_rows * inner, 0.);
    for (std::size_t first = 0; first < rows; first += panel_rows)
    {
      const std::size_t count = std::min(panel_rows, rows - first);
      for (std::size_t j = 0; j < inner; ++j)
      {
        const double weight = weights == nullptr ? 1 : weights[j];
        double *const target = &panels[first * inner + panel_rows * j];
        for (std::size_t i = 0; i < count; ++i)
          target[i] = weight * a(first + i, j);
      }
    }
  }

  void PackedBlock::multiply(const BlockView &b, double *c, const std::size_t stride) const
  {
    SUPERLDG_ASSERT(b.rows == inner, "the shapes differ");
    fastest_kernels().product(
      {panels.data(), b.data, c, rows, inner, b.columns, b.row_stride, b.column_stride, 1, stride});
  }

  void PackedBlock::multiply_add(const double factor, const BlockView &b, double *c,
                                 const std::size_t stride) const
  {
    SUPERLDG_ASSERT(b.rows == inner, "the shapes differ");
    fastest_kernels().product({panels.data(), b.data, c, rows, inner, b.columns, b.row_stride,
                               b.column_stride, 1, stride, true, factor});
  }

  void add_product(const double factor, const BlockView &a, const BlockView &b, double *c,
                   const std::size_t stride)
  {
    thread_local PackedBlock packed;
    packed.assign(a);
    packed.multiply_add(factor, b, c, stride);
  }

  void add_image(const double factor, const BlockView &a, const double *x, double *y)
  {
    SUPERLDG_ASSERT(a.row_stride == 1, "columns with a stride");
    fastest_kernels().add_image(a.data, a.rows, a.columns, a.column_stride, factor, x, y);
  }

  void invert(double *matrix, const std::size_t n)
  {
    invert_lines(matrix, n);
  }

  void invert(double *real_part, double *imaginary_part, const std::size_t n)
  {
    std::vector<Complex<double>> matrix(n * n);
    for (std::size_t i = 0; i < matrix.size(); ++i)
      matrix[i] = {real_part[i], imaginary_part[i]};
    invert_lines(matrix.data(), n);
    for (std::size_t i = 0; i < matrix.size(); ++i)
    {
      real_part[i] = matrix[i].re;
      imaginary_part[i] = matrix[i].im;
    }
  }
} // namespace SuperLDG::internal
