#include <superldg/numerics/kernel.h>
#include <superldg/numerics/matrix.h>
#include <superldg/numerics/wide_products.h>

namespace SuperLDG::internal
{
  template <typename Number>
  double Matrix<Number>::row_norm() const
  {
    double norm = 0;
    for (std::size_t i = 0; i < n_rows; ++i)
    {
      double sum = 0;
      for (std::size_t j = 0; j < n_columns; ++j)
        sum += magnitude((*this)(i, j));
      norm = std::max(norm, sum);
    }
    return norm;
  }

  template <typename Number>
  void Matrix<Number>::add(const Number &factor, const Matrix &other)
  {
    SUPERLDG_ASSERT(empty() || other.empty() ||
                      (n_rows == other.n_rows && n_columns == other.n_columns),
                    "the shapes differ");
    if (empty())
      *this = Matrix(other.rows(), other.columns());
    for (std::size_t i = 0; i < other.entries.size(); ++i)
      entries[i] += factor * other.entries[i];
  }

  template <typename Number>
  Matrix<Number> Matrix<Number>::operator*(const Matrix &other) const
  {
    SUPERLDG_ASSERT(empty() || other.empty() || n_columns == other.n_rows, "the shapes differ");
    if (empty() || other.empty())
      return {};
    Matrix product(n_rows, other.n_columns);
    for (std::size_t j = 0; j < other.n_columns; ++j)
      multiply_add(&other(0, j), &product(0, j));
    return product;
  }

  template <typename Number>
  void Matrix<Number>::multiply_add(const Number *x, Number *y, const std::size_t n_inner,
                                    const std::size_t n_outer) const
  {
    const Kernels &kernels = fastest_kernels();
    if constexpr (std::is_same_v<Number, double>)
      kernels.in_double({entries.data(), n_rows, n_columns, x, y, n_inner, n_outer});
    else if constexpr (std::is_same_v<Number, DoubleDouble>)
      kernels.in_double_double(
        {&entries.data()->hi, n_rows, n_columns, &x->hi, &y->hi, n_inner, n_outer});
    else
      for (std::size_t o = 0; o < n_outer; ++o, x += n_columns * n_inner, y += n_rows * n_inner)
        for (std::size_t s = 0; s < n_inner; ++s)
          for (std::size_t i = 0; i < n_rows; ++i)
            add_products(&(*this)(i, 0), column_length, x + s, n_inner, n_columns,
                         y[i * n_inner + s]);
  }

  template <typename Number>
  void combine_vectors(const Matrix<Number> &weights,
                       const std::vector<std::vector<Number>> &vectors,
                       std::vector<std::vector<Number>> &results)
  {
    SUPERLDG_ASSERT(!vectors.empty() && vectors.size() >= weights.columns(), "too few vectors");
    // In slices that stay in the cache
    const std::size_t size = vectors[0].size(), slice = std::min(size, 512 / sizeof(Number));
    results.resize(weights.rows());
    for (std::vector<Number> &result : results)
      result.resize(size);
    if constexpr (std::is_same_v<Number, Float100>)
      if (combine_in_fixed_point(weights, vectors, results))
        return;
    std::vector<Number> inputs(weights.columns() * slice), outputs;
    for (std::size_t first = 0; first < size; first += slice)
    {
      const std::size_t count = std::min(slice, size - first);
      for (std::size_t j = 0; j < weights.columns(); ++j)
        std::copy_n(&vectors[j][first], count, &inputs[j * count]);
      outputs.assign(weights.rows() * count, Number(0));
      weights.multiply_add(inputs.data(), outputs.data(), count);
      for (std::size_t i = 0; i < weights.rows(); ++i)
        std::copy_n(&outputs[i * count], count, &results[i][first]);
    }
  }

  template <typename Number>
  void add_scaled(const Number &factor, const std::vector<Number> &x, std::vector<Number> &y)
  {
    SUPERLDG_ASSERT(x.size() <= y.size(), "the sum is too short");
    if (x.empty())
      return;
    Matrix<Number> scalar(1, 1);
    scalar(0, 0) = factor;
    scalar.multiply_add(x.data(), y.data(), x.size());
  }

  template <typename Number>
  void tensor_multiply_add(const std::array<const Matrix<Number> *, 3> &matrices, const Number *x,
                           Number *y)
  {
    thread_local std::array<std::vector<Number>, 3> partial;
    const unsigned int dim =
      std::find(matrices.begin(), matrices.end(), nullptr) - matrices.begin();
    // The slowest index first: its long contiguous lines suit the vector code.
    std::size_t n_inner = 1, n_outer = 1;
    for (unsigned int d = 0; d < dim; ++d)
      n_inner *= matrices[d]->columns();
    for (unsigned int d = dim - 1; d > 0; --d)
    {
      n_inner /= matrices[d]->columns();
      partial[d].assign(n_inner * matrices[d]->rows() * n_outer, Number(0));
      matrices[d]->multiply_add(x, partial[d].data(), n_inner, n_outer);
      x = partial[d].data();
      n_outer *= matrices[d]->rows();
    }
    matrices[0]->multiply_add(x, y, 1, n_outer);
  }

  template <typename Number>
  std::vector<Complex<Number>> shifted_inverse(const Complex<Number> &shift,
                                               const Matrix<Number> &matrix)
  {
    SUPERLDG_ASSERT(matrix.rows() == matrix.columns(), "no square matrix");
    const std::size_t n = matrix.rows();
    std::vector<Complex<Number>> a(n * n);
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        a[i * n + j] = (i == j ? shift : Complex<Number>()) - Complex<Number>{matrix(i, j), 0};

    return complex_inverse(std::move(a), n);
  }

  template <typename Number>
  std::vector<Complex<Number>> complex_inverse(std::vector<Complex<Number>> a, const std::size_t n)
  {
    SUPERLDG_ASSERT(a.size() == n * n, "no square matrix");
    std::vector<std::size_t> pivot_row(n);
    for (std::size_t p = 0; p < n; ++p)
    {
      pivot_row[p] = p;
      for (std::size_t i = p + 1; i < n; ++i)
        if (modulus(a[i * n + p]) > modulus(a[pivot_row[p] * n + p]))
          pivot_row[p] = i;
      for (std::size_t j = 0; j < n; ++j)
        std::swap(a[p * n + j], a[pivot_row[p] * n + j]);

      const Complex<Number> scale = Complex<Number>{1, 0} / std::exchange(a[p * n + p], {1, 0});
      for (std::size_t j = 0; j < n; ++j)
        a[p * n + j] = a[p * n + j] * scale;
      for (std::size_t i = 0; i < n; ++i)
        if (i != p)
        {
          const Complex<Number> factor = std::exchange(a[i * n + p], {});
          for (std::size_t j = 0; j < n; ++j)
            a[i * n + j] = a[i * n + j] - factor * a[p * n + j];
        }
    }
    for (std::size_t p = n; p-- > 0;)
      for (std::size_t i = 0; i < n; ++i)
        std::swap(a[i * n + p], a[i * n + pivot_row[p]]);
    return a;
  }

  template <typename Number>
  Matrix<Number> inverse_of(const Matrix<Number> &matrix)
  {
    const std::size_t n = matrix.rows();
    const std::vector<Complex<Number>> negative = shifted_inverse<Number>({}, matrix);
    Matrix<Number> inverse(n, n);
    for (std::size_t ij = 0; ij < n * n; ++ij)
      inverse(ij / n, ij % n) = -negative[ij].re;
    return inverse;
  }

#define INSTANTIATE(Number)                                                                        \
  template class Matrix<Number>;                                                                   \
  SUPERLDG_INSTANTIATE(combine_vectors<Number>);                                                   \
  SUPERLDG_INSTANTIATE(complex_inverse<Number>);                                                   \
  SUPERLDG_INSTANTIATE(inverse_of<Number>);                                                        \
  template void add_scaled(const Number &, const std::vector<Number> &, std::vector<Number> &);    \
  SUPERLDG_INSTANTIATE(tensor_multiply_add<Number>);                                               \
  SUPERLDG_INSTANTIATE(shifted_inverse<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
