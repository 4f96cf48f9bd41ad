#pragma once

#include <superldg/discretization/system_matrix.h>

namespace SuperLDG::internal
{
  /**
   * A SystemMatrix in double, for fast products. Cells that are alike share their blocks, so no
   * entries are stored for them. Block rows and columns count the owned cells of each unknown in
   * turn, and then the ghost cells.
   */
  class BlockMatrix
  {
  public:
    struct Entry
    {
      unsigned int block, column;
    };

    struct Row
    {
      const Entry *begin() const { return first; }
      const Entry *end() const { return last; }
      const Entry *first, *last;
    };

    template <typename Number>
    explicit BlockMatrix(const SystemMatrix<Number> &system);

    std::size_t n_rows() const { return starts.size() - 1; }
    /** A column may occur more than once. */
    Row row(const std::size_t i) const
    {
      return {entries.data() + starts[i], entries.data() + starts[i + 1]};
    }

    /** y += B x, on one cell. */
    void add_block_product(const unsigned int block, const double *x, double *y) const
    {
      blocks[block].matrix.multiply_add(x, y, blocks[block].stride, blocks[block].n_slices);
    }
    /** A block with all its entries, also if it acts along lines. */
    Matrix<double> full_block(unsigned int block) const;

    /** y += A x for each of @p count vectors that lie one after the other. Collective. */
    void add_product(const double *x, double *y, std::size_t count = 1) const;

    const Grid &grid;
    const std::size_t block_size;

  private:
    struct Block
    {
      Matrix<double> matrix;
      std::size_t stride, n_slices;
    };

    std::vector<Block> blocks;
    std::vector<Entry> entries;
    std::vector<std::size_t> starts = {0};
  };
} // namespace SuperLDG::internal
