#include <superldg/assembly/any_mesh/sparse_rows.h>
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

    /** Four products are added first, so that they need not wait for the sum. */
    double sparse_dot(const double *values, const unsigned int *columns, const std::size_t length,
                      const double *x)
    {
      const auto product = [&](const std::size_t e) { return values[e] * x[columns[e]]; };
      double sum = 0;
      std::size_t e = 0;
      for (; e + 4 <= length; e += 4)
        sum += (product(e) + product(e + 1)) + (product(e + 2) + product(e + 3));
      for (; e < length; ++e)
        sum += product(e);
      return sum;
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
  }

  void SparseRows::end_row(const std::size_t row)
  {
    const std::size_t first = rows.empty() ? 0 : rows.back().first_entry + rows.back().length;
    if (first < values.size())
      rows.push_back({first, short_index(row), short_index(values.size() - first)});
  }

  void SparseRows::add_image(const double *x, double *y) const
  {
    const auto multiply = [&](const std::size_t first, const std::size_t end) {
      for (std::size_t i = first; i < end; ++i)
      {
        const Row &row = rows[i];
        y[row.number] +=
          sparse_dot(&values[row.first_entry], &columns[row.first_entry], row.length, x);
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
