#pragma once

#include <superldg/numerics/precision.h>

#include <array>
#include <vector>

namespace SuperLDG::internal
{
  /** A small dense matrix, stored by columns. Up to 30 digits they are padded for vector code. */
  template <typename Number>
  class Matrix
  {
  public:
    Matrix() = default;

    Matrix(const std::size_t rows, const std::size_t columns)
      : n_rows(rows)
      , n_columns(columns)
      , column_length(std::is_same_v<Number, Float100> ? rows : (rows + 3) / 4 * 4)
      , entries(column_length * columns, Number(0))
    {}

    static Matrix identity(const std::size_t n)
    {
      Matrix matrix(n, n);
      for (std::size_t i = 0; i < n; ++i)
        matrix(i, i) = 1;
      return matrix;
    }

    std::size_t rows() const { return n_rows; }
    std::size_t columns() const { return n_columns; }
    bool empty() const { return entries.empty(); }
    const std::vector<Number> &storage() const { return entries; }

    Number &operator()(const std::size_t i, const std::size_t j)
    {
      SUPERLDG_ASSERT(i < n_rows && j < n_columns, "no such entry");
      return entries[i + j * column_length];
    }
    const Number &operator()(const std::size_t i, const std::size_t j) const
    {
      SUPERLDG_ASSERT(i < n_rows && j < n_columns, "no such entry");
      return entries[i + j * column_length];
    }

    bool operator==(const Matrix &other) const
    {
      return n_rows == other.n_rows && entries == other.entries;
    }

    /** The largest sum of magnitudes in a row. */
    double row_norm() const;

    /** Add factor * other. An empty matrix counts as zero. */
    void add(const Number &factor, const Matrix &other);

    Matrix operator*(const Matrix &other) const;

    /**
     * Apply the matrix M along one index of a tensor:
     * y[o][i][s] += sum_j M(i, j) x[o][j][s] for o < n_outer and s < n_inner.
     */
    void multiply_add(const Number *x, Number *y, std::size_t n_inner = 1,
                      std::size_t n_outer = 1) const;

  private:
    std::size_t n_rows = 0;
    std::size_t n_columns = 0;
    std::size_t column_length = 0;
    std::vector<Number> entries;
  };

  /** y += factor x. */
  template <typename Number>
  void add_scaled(const Number &factor, const std::vector<Number> &x, std::vector<Number> &y);

  /** The largest difference between two vectors of one length. */
  template <typename Number>
  double max_distance(std::vector<Number> a, const std::vector<Number> &b)
  {
    SUPERLDG_ASSERT(a.size() == b.size(), "the sizes differ");
    add_scaled<Number>(-1, b, a);
    return max_norm(a);
  }

  /** results[i] = the sum of weights(i, j) vectors[j]. */
  template <typename Number>
  void combine_vectors(const Matrix<Number> &weights,
                       const std::vector<std::vector<Number>> &vectors,
                       std::vector<std::vector<Number>> &results);

  /** y += (M_2 (x) M_1 (x) M_0) x, where index 0 runs fastest. Null matrices end the list. */
  template <typename Number>
  void tensor_multiply_add(const std::array<const Matrix<Number> *, 3> &matrices, const Number *x,
                           Number *y);

  /** By Gauss-Jordan elimination with row pivoting; stored by rows. */
  template <typename Number>
  std::vector<Complex<Number>> complex_inverse(std::vector<Complex<Number>> a, std::size_t n);

  /** Not finite if the matrix is singular. */
  template <typename Number>
  Matrix<Number> inverse_of(const Matrix<Number> &matrix);

  /** The inverse of shift - A, stored by rows. */
  template <typename Number>
  std::vector<Complex<Number>> shifted_inverse(const Complex<Number> &shift,
                                               const Matrix<Number> &matrix);

  inline std::size_t integer_power(const std::size_t base, const unsigned int exponent)
  {
    return exponent == 0 ? 1 : base * integer_power(base, exponent - 1);
  }

  /** Index @p d of an entry of a tensor that has @p n values of each, with index 0 fastest. */
  inline std::size_t index_along(const std::size_t entry, const std::size_t n, const unsigned int d)
  {
    return entry / integer_power(n, d) % n;
  }

  /** The largest of those indices. */
  inline std::size_t largest_index(const std::size_t entry, const std::size_t n)
  {
    SUPERLDG_ASSERT(n > 1 || entry == 0, "no such entry");
    return entry == 0 ? 0 : std::max(entry % n, largest_index(entry / n, n));
  }
} // namespace SuperLDG::internal
