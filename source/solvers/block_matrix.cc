#include "block_matrix.h"

#include <superldg/base/threads.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Up to this size, one full product is faster than those along lines. */
    constexpr std::size_t largest_merged_block = 9;

    template <typename Number>
    Matrix<double> rounded(const Matrix<Number> &matrix)
    {
      Matrix<double> result(matrix.rows(), matrix.columns());
      for (std::size_t j = 0; j < matrix.columns(); ++j)
        for (std::size_t i = 0; i < matrix.rows(); ++i)
          result(i, j) = to_double(matrix(i, j));
      return result;
    }
  } // namespace

  template <typename Number>
  BlockMatrix::BlockMatrix(const SystemMatrix<Number> &system)
    : grid(system.grid)
    , block_size(grid.dofs_per_cell)
  {
    using Source = typename SystemMatrix<Number>::Entry;
    using Sum =
      std::vector<std::pair<unsigned int, unsigned int>>; // of blocks with their directions
    std::map<Sum, unsigned int> known_sums;
    const auto number_of = [&](const Sum &sum) {
      const auto [known, is_new] = known_sums.try_emplace(sum, blocks.size());
      Matrix<double> merged;
      for (std::size_t i = 0; i < sum.size() && is_new; ++i)
      {
        const std::size_t n = system.pool[sum[i].first].rows();
        const std::size_t stride = n == block_size ? 1 : integer_power(n, sum[i].second);
        blocks.push_back({rounded(system.pool[sum[i].first]), stride, block_size / (n * stride)});
        if (sum.size() == 1 && block_size > largest_merged_block)
          break;
        merged.add(1, full_block(known->second));
        blocks.pop_back();
      }
      if (!merged.empty())
        blocks.push_back({merged, 1, 1});
      return known->second;
    };

    const auto convert = [&](const std::vector<Source> &row) {
      const bool merges =
        block_size <= largest_merged_block || any_of(row, [&](const Source &entry) {
          return system.pool[entry.block].rows() == block_size;
        });
      std::map<std::tuple<unsigned int, std::array<signed char, 3>, int>, Sum> sums;
      for (const Source &entry : row)
        if (entry.block != 0)
          sums[{entry.unknown, entry.offset, merges ? 0 : entry.direction}].emplace_back(
            entry.block, entry.direction);
      std::vector<Source> converted;
      converted.reserve(sums.size());
      for (const auto &[place, sum] : sums)
        converted.push_back({number_of(sum), std::get<0>(place), std::get<1>(place), 0});
      return converted;
    };

    std::map<const std::vector<Source> *, std::vector<Source>> known_rows;
    for (unsigned int c = 0; c < system.n_unknowns; ++c)
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        const auto [known, is_new] = known_rows.try_emplace(&system.row(c, cell));
        if (is_new)
          known->second = convert(*known->first);
        for (const Source &entry : known->second)
          entries.push_back(
            {entry.block, static_cast<unsigned int>(entry.unknown * grid.n_owned_cells +
                                                    system.column_cell(cell, entry))});
        starts.push_back(entries.size());
      }
    entries.shrink_to_fit();
  }

  Matrix<double> BlockMatrix::full_block(const unsigned int block) const
  {
    const Matrix<double> identity = Matrix<double>::identity(block_size);
    Matrix<double> full(block_size, block_size);
    for (std::size_t j = 0; j < block_size; ++j)
      add_block_product(block, &identity(0, j), &full(0, j));
    return full;
  }

  void BlockMatrix::add_product(const double *x, double *y, const std::size_t count) const
  {
    const std::size_t n = n_rows(), size = n * block_size;
    std::vector<std::vector<double>> ghosts;
    for (std::size_t v = 0; v < count; ++v)
      ghosts.push_back(grid.ghost_values(x + v * size));
    const auto add_rows = [&](const auto fixed, const std::size_t first, const std::size_t end) {
      CellVector<fixed()> sum(block_size);
      for (std::size_t i = first; i < end; ++i)
        for (std::size_t v = 0; v < count; ++v)
        {
          Eigen::Map<CellVector<fixed()>> target(y + v * size + i * block_size, block_size);
          sum = target;
          for (const auto &[block, column] : row(i))
            add_block_product<fixed()>(block,
                                       column < n ? x + v * size + column * block_size
                                                  : &ghosts[v][(column - n) * block_size],
                                       sum.data());
          target = sum;
        }
    };
    share_among_threads(n, 2 * count * block_size * block_size,
                        [&](const std::size_t first, const std::size_t end) {
                          with_fixed_size([&](const auto fixed) { add_rows(fixed, first, end); });
                        });
  }

#define INSTANTIATE(Number) template BlockMatrix::BlockMatrix(const SystemMatrix<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
