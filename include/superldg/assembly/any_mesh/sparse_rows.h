#pragma once

#include <superldg/numerics/products.h>

namespace SuperLDG::internal
{
  /** Entries of this block up to that size are zero but for round-off, as most on a box are. */
  double round_off_in(const BlockView &block);

  /** A sparse matrix that is written row by row. Its rows may come in any order. */
  class SparseRows
  {
  public:
    /** An entry of the row that is being written. */
    void add(std::size_t column, double value);
    /** The entries since the last call are those of this row. */
    void end_row(std::size_t row);

    /** y += A x. Threads share the rows, so none may have been written twice. */
    void add_image(const double *x, double *y) const;
    /** y += A^T x. */
    void add_transposed_image(const double *x, double *y) const;

  private:
    struct Row
    {
      std::size_t first_entry;
      unsigned int number, length;
    };

    std::vector<Row> rows;
    std::vector<unsigned int> columns; ///< Of one row after the other, like the values.
    std::vector<double> values;
  };
} // namespace SuperLDG::internal
