#include <superldg/assembly/any_mesh/sparse_rows.h>
#include <superldg/base/exceptions.h>
#include <superldg/base/threads.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace SuperLDG::internal
{
  namespace
  {
    unsigned int short_index(const std::size_t index)
    {
      if (index > std::numeric_limits<unsigned int>::max())
        throw InputError("One process cannot hold more than 4e9 unknowns.");
      return index;
    }
  } // namespace

  double round_off_in(const BlockView &block)
  {
    constexpr double relative_round_off = 2e-14; // of sums over a cell's quadrature points
    double largest = 0;
    for (std::size_t j = 0; j < block.columns; ++j)
      for (std::size_t i = 0; i < block.rows; ++i)
        largest = std::max(largest, std::abs(block(i, j)));
    return relative_round_off * largest;
  }

  void SparseRows::add(const std::size_t column, const double value)
  {
    columns.push_back(short_index(column));
    values.push_back(value);
    ++length_of_open_row;
  }

  void SparseRows::end_row(const std::size_t row)
  {
    if (length_of_open_row > 0)
      rows.push_back({values.size() - length_of_open_row, short_index(row), length_of_open_row});
    length_of_open_row = 0;
  }

  void SparseRows::add_image(const double *x, double *y) const
  {
    const auto multiply = [&](const std::size_t first, const std::size_t end) {
      for (std::size_t i = first; i < end; ++i)
      {
        const Row &row = rows[i];
        double sum = 0;
#pragma GCC unroll 4
        for (std::size_t e = row.first_entry; e < row.first_entry + row.length; ++e)
          sum += values[e] * x[columns[e]];
        y[row.number] += sum;
      }
    };
    if (!rows.empty())
      share_among_threads(rows.size(), 2 * values.size() / rows.size(), multiply);
  }

  void SparseRows::add_transposed_image(const double *x, double *y) const
  {
    for (const Row &row : rows)
    {
      const double factor = x[row.number];
      for (std::size_t e = row.first_entry; e < row.first_entry + row.length; ++e)
        y[columns[e]] += values[e] * factor;
    }
  }
} // namespace SuperLDG::internal
