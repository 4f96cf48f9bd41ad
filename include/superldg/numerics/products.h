#pragma once

// Products and inverses of the dense blocks of a cell, in double, by the kernels that suit the
// processor. Eigen would be held to the instructions that all processors have.

#include <superldg/base/exceptions.h>

#include <cstddef>
#include <vector>

namespace SuperLDG::internal
{
  /** Entry (i, j) is data[i row_stride + j column_stride]. */
  struct BlockView
  {
    BlockView transposed() const { return {data, columns, rows, column_stride, row_stride}; }
    BlockView columns_from(const std::size_t first, const std::size_t count) const
    {
      return {data + first * column_stride, rows, count, row_stride, column_stride};
    }
    BlockView rows_from(const std::size_t first, const std::size_t count) const
    {
      return {data + first * row_stride, count, columns, row_stride, column_stride};
    }
    double operator()(const std::size_t i, const std::size_t j) const
    {
      return data[i * row_stride + j * column_stride];
    }

    const double *data;
    std::size_t rows, columns, row_stride, column_stride;
  };

  /** Of a matrix that is stored by columns, without gaps. */
  inline BlockView by_columns(const double *data, const std::size_t rows, const std::size_t columns)
  {
    return {data, rows, columns, 1, rows};
  }

  /** A matrix by columns, which keeps its memory when it changes its size. */
  struct Block
  {
    void set_to_zero(const std::size_t n_rows, const std::size_t n_columns)
    {
      rows = n_rows;
      columns = n_columns;
      entries.assign(rows * columns, 0.);
    }
    void append_columns(const BlockView &block)
    {
      for (std::size_t j = 0; j < block.columns; ++j)
        for (std::size_t i = 0; i < rows; ++i)
          entries.push_back(block(i, j));
      columns += block.columns;
    }
    void clear() { set_to_zero(0, 0); }
    bool empty() const { return entries.empty(); }
    double *column(const std::size_t j) { return entries.data() + j * rows; }
    const double *column(const std::size_t j) const { return entries.data() + j * rows; }
    BlockView view() const { return by_columns(entries.data(), rows, columns); }

    std::size_t rows = 0, columns = 0;
    std::vector<double> entries;
  };

  /** A left factor, laid out once for many products. */
  class PackedBlock
  {
  public:
    PackedBlock() = default;
    explicit PackedBlock(const BlockView &a) { assign(a); }

    /** With @p weights, column j is multiplied by weights[j]. */
    void assign(const BlockView &a, const double *weights = nullptr);

    /** C = A B. The columns of C lie @p stride apart. */
    void multiply(const BlockView &b, double *c, std::size_t stride) const;
    /** C += factor A B. */
    void multiply_add(double factor, const BlockView &b, double *c, std::size_t stride) const;

  private:
    std::size_t rows = 0, inner = 0;
    std::vector<double> panels;
  };

  /** C += factor A B, for an A that is used once. */
  void add_product(double factor, const BlockView &a, const BlockView &b, double *c,
                   std::size_t stride);

  /** y += factor A x, for an A whose columns have no gaps. */
  void add_image(double factor, const BlockView &a, const double *x, double *y);

  /** In place, by Gauss-Jordan elimination with pivoting. Not finite if the matrix is singular. */
  void invert(double *matrix, std::size_t n);
  /** The same for a complex matrix. */
  void invert(double *real_part, double *imaginary_part, std::size_t n);
} // namespace SuperLDG::internal
