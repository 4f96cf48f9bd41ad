#pragma once

#include <superldg/numerics/evolution.h>
#include <superldg/numerics/products.h>

#include <cstdint>

namespace SuperLDG::internal
{
  /** A sparse matrix of square blocks. Blocks with the same place add up. */
  struct BlockEntries
  {
    void add(std::uint64_t row, std::uint64_t column, const BlockView &block,
             const Complex<double> &factor = {1, 0});

    std::size_t block_size = 1;
    bool is_complex = false;
    std::vector<std::array<std::uint64_t, 2>> places = {};
    /** For each place, the real part by columns, and then any imaginary one. */
    std::vector<double> values = {};
  };

  /** The order in which to eliminate the blocks, by approximate minimum degree, and its fill. */
  struct EliminationPlan
  {
    EliminationPlan(const std::vector<std::array<std::uint64_t, 2>> &places, std::size_t n_rows);

    std::vector<unsigned int> position; ///< Of each row in that order.
    /** By position: the later ones that it is coupled to when its turn comes, ascending. */
    std::vector<std::vector<unsigned int>> later;
    double n_blocks = 0, n_products = 0;
  };

  /**
   * Gauss's elimination by whole blocks, with pivoting inside each. Dense products make it several
   * times faster than a scalar sparse LU. Each process gives some entries, and factors them all.
   */
  class BlockLU
  {
  public:
    /** This process has the rows of the vectors from @p first_owned on. Collective. */
    BlockLU(BlockEntries entries, std::size_t n_rows, std::size_t first_owned,
            const Communicator &communicator);

    /** In place. The imaginary part is needed only for a complex matrix. Collective. */
    void solve(double *real_part, double *imaginary_part, std::size_t n_owned_rows) const;

  private:
    /** The real and the imaginary part. */
    using Parts = std::array<Block, 2>;
    /** What lies in the row and the column of one pivot. */
    struct Cross
    {
      Parts pivot; ///< Its inverse.
      Parts below, beside;
    };

    void place(const BlockEntries &entries);
    /** Add @p factor times a block to that in row i and column j. */
    void add_at(unsigned int i, unsigned int j, unsigned int part, double factor,
                const BlockView &block);
    void eliminate(unsigned int k);

    const Communicator &communicator;
    const std::size_t n, first_owned;
    const unsigned int n_parts;
    std::unique_ptr<const EliminationPlan> plan;
    std::vector<Cross> crosses;
  };
} // namespace SuperLDG::internal
