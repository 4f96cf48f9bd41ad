#include "axis_transform.h"

#include <superldg/base/threads.h>
#include <superldg/numerics/kernel.h>

#include <complex>

namespace SuperLDG::internal
{
  namespace
  {
    /** The entries of a matrix in the layout of ProductOperands. */
    template <typename Entry>
    std::vector<double> panels_of(const std::size_t rows, const std::size_t columns,
                                  const Entry &entry)
    {
      std::vector<double> panels((rows + 7) / 8 * 8 * columns);
      for (std::size_t p = 0; p < columns; ++p)
        for (std::size_t i = 0; i < rows; ++i)
          panels[i / 8 * 8 * columns + 8 * p + i % 8] = entry(i, p);
      return panels;
    }

    /** Eigen's product would use only the instructions that every processor has. */
    void multiply_by_columns(const ProductOperands &whole)
    {
      share_among_threads(whole.columns, 2 * whole.rows * whole.inner,
                          [&](const std::size_t first, const std::size_t end) {
                            ProductOperands part = whole;
                            part.b += first * whole.b_column_stride;
                            part.c += first * whole.c_column_stride;
                            part.columns = end - first;
                            fastest_kernels().product(part);
                          });
    }

    void transform(const std::vector<double> &unitary, const std::size_t n, const bool forward,
                   std::vector<double> &tensor)
    {
      const std::vector<double> panels =
        panels_of(n, n, [&](const std::size_t i, const std::size_t p) {
          return forward ? unitary[p + n * i] : unitary[i + n * p];
        });
      std::vector<double> result(tensor.size());
      const std::size_t m = tensor.size() / n;
      // Forward, the axis is fastest in the tensor and slowest in the result; else the reverse.
      if (forward)
        multiply_by_columns({panels.data(), tensor.data(), result.data(), n, n, m, 1, n, m, 1});
      else
        multiply_by_columns({panels.data(), tensor.data(), result.data(), n, n, m, m, 1, 1, n});
      tensor.swap(result);
    }

    /** The real part and the imaginary part are each a real product with 2n terms. */
    void transform(const std::vector<std::complex<double>> &unitary, const std::size_t n,
                   const bool forward, std::vector<std::complex<double>> &tensor)
    {
      const std::size_t m = tensor.size() / n;
      std::vector<std::complex<double>> lines = tensor;
      for (std::size_t j = 0; j < m && !forward; ++j)
        for (std::size_t p = 0; p < n; ++p)
          lines[p + n * j] = tensor[j + m * p];
      for (const std::size_t part : {0, 1})
      {
        const std::vector<double> panels =
          panels_of(n, 2 * n, [&](const std::size_t i, const std::size_t p) {
            const std::complex<double> entry =
              forward ? std::conj(unitary[p / 2 + n * i]) : unitary[i + n * (p / 2)];
            if (p % 2 == part)
              return entry.real();
            return part == 0 ? -entry.imag() : entry.imag();
          });
        const auto *const source = reinterpret_cast<const double *>(lines.data());
        double *const target = reinterpret_cast<double *>(tensor.data()) + part;
        const std::size_t row_stride = forward ? 2 * m : 2;
        const std::size_t column_stride = forward ? 2 : 2 * n;
        multiply_by_columns(
          {panels.data(), source, target, n, 2 * n, m, 1, 2 * n, row_stride, column_stride});
      }
    }
  } // namespace

  template <typename Scalar>
  void transform_forward(const std::vector<Scalar> &unitary, const std::size_t n,
                         std::vector<Scalar> &tensor)
  {
    transform(unitary, n, true, tensor);
  }

  template <typename Scalar>
  void transform_back(const std::vector<Scalar> &unitary, const std::size_t n,
                      std::vector<Scalar> &tensor)
  {
    transform(unitary, n, false, tensor);
  }

#define INSTANTIATE(Scalar)                                                                        \
  template void transform_forward(const std::vector<Scalar> &, std::size_t,                        \
                                  std::vector<Scalar> &);                                          \
  template void transform_back(const std::vector<Scalar> &, std::size_t, std::vector<Scalar> &);
  INSTANTIATE(double) INSTANTIATE(std::complex<double>)
} // namespace SuperLDG::internal
