#pragma once

#include <superldg/assembly/tensor/system_matrix.h>

#include <Eigen/Core>

namespace SuperLDG::internal
{
  /** The coefficients of one cell. With a @p size other than 0 they stay in registers. */
  template <std::size_t size>
  using CellVector = Eigen::Matrix<double, size == 0 ? Eigen::Dynamic : int(size), 1>;

  /**
   * Matrix::multiply_add(). A @p size other than 0 is that of a full block, for which a call would
   * cost most.
   */
  template <std::size_t size>
  EIGEN_ALWAYS_INLINE void add_small_product(const Matrix<double> &matrix, const double *x,
                                             double *y, const std::size_t n_inner = 1,
                                             const std::size_t n_outer = 1)
  {
    if constexpr (size == 0)
      matrix.multiply_add(x, y, n_inner, n_outer);
    else
    {
      using Square = Eigen::Matrix<double, size, size>;
      using Column = Eigen::Matrix<double, size, 1>;
      Eigen::Map<Column>(y) += Column(
        Eigen::Map<const Square>(matrix.storage().data()).lazyProduct(Eigen::Map<const Column>(x)));
    }
  }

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

    /** Calls work(size) with the block size as a constant if it is small, and else with 0. */
    template <typename Work>
    void with_fixed_size(const Work &work) const
    {
      if (block_size == 4)
        work(std::integral_constant<std::size_t, 4>());
      else if (block_size == 8)
        work(std::integral_constant<std::size_t, 8>());
      else
        work(std::integral_constant<std::size_t, 0>());
    }

    /** y += B x, on one cell. */
    template <std::size_t size = 0>
    EIGEN_ALWAYS_INLINE void add_block_product(const unsigned int block, const double *x,
                                               double *y) const
    {
      add_small_product<size>(blocks[block].matrix, x, y, blocks[block].stride,
                              blocks[block].n_slices);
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
