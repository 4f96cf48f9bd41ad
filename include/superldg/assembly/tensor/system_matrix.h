#pragma once

#include <superldg/assembly/tensor/operator.h>

namespace SuperLDG::internal
{
  /**
   * The matrix A of an LDGOperator, with the auxiliary fields eliminated and no boundary values.
   */
  template <typename Number>
  class SystemMatrix
  {
  public:
    struct Entry
    {
      unsigned int block;
      unsigned int unknown;              ///< That it acts on.
      std::array<signed char, 3> offset; ///< Of the cell that it acts on.
      unsigned char direction;           ///< Of a line block.

      auto place() const { return std::tie(unknown, offset, direction); }
    };

    /** On a distributed mesh, the products must not reach beyond the neighbors. */
    explicit SystemMatrix(const LDGOperator<Number> &ldg);
    /**
     * The derivative by other fields: column c belongs to the field inputs[c], and is empty for -1.
     */
    SystemMatrix(const LDGOperator<Number> &ldg, const std::vector<int> &inputs);

    /** The entries in the rows of one unknown on an owned cell. Cells that are alike share them. */
    const std::vector<Entry> &row(const unsigned int unknown, const std::size_t cell) const
    {
      return distinct_rows[row_numbers[unknown][cell]];
    }
    std::size_t column_cell(std::size_t cell, const Entry &entry) const;

    /**
     * Call visit(i, column unknown, column cell, j, value) for the nonzero entries in those rows.
     */
    template <typename Visit>
    void for_each_entry(const unsigned int unknown, const std::size_t cell,
                        const Visit &visit) const
    {
      for (const Entry &entry : row(unknown, cell))
      {
        const Matrix<Number> &block = pool[entry.block];
        const std::size_t n = block.rows();
        const std::size_t stride = n == grid.dofs_per_cell ? 1 : integer_power(n, entry.direction);
        const std::size_t other = column_cell(cell, entry);
        for (std::size_t r = 0; r < grid.dofs_per_cell; ++r)
          for (std::size_t i = r / stride % n, j = 0; j < n; ++j)
            if (block(i, j) != 0)
              visit(r, entry.unknown, other, r - i * stride + j * stride, block(i, j));
      }
    }

    const Grid &grid;
    const unsigned int n_unknowns;
    BlockPool<Number> pool;
    double largest_entry = 0;
    /** The greatest offset of an entry along a direction. */
    int reach = 0;

  private:
    /** The number of the row of a field, from the rows of the fields before it. */
    unsigned int eliminate(const LDGOperator<Number> &ldg, unsigned int field, std::size_t cell);

    std::vector<int> column_of_field; ///< -1 unless it is an input.
    std::deque<std::vector<Entry>> distinct_rows;
    std::vector<std::vector<unsigned int>> row_numbers; ///< By field and cell.
    std::map<std::vector<unsigned int>, unsigned int> known_rows;
  };
} // namespace SuperLDG::internal
