#include <superldg/assembly/tensor/system_matrix.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<int> first_fields(const unsigned int count)
    {
      std::vector<int> fields(count);
      std::iota(fields.begin(), fields.end(), 0);
      return fields;
    }
  } // namespace

  template <typename Number>
  SystemMatrix<Number>::SystemMatrix(const LDGOperator<Number> &ldg)
    : SystemMatrix(ldg, first_fields(ldg.n_unknowns))
  {}

  template <typename Number>
  SystemMatrix<Number>::SystemMatrix(const LDGOperator<Number> &ldg, const std::vector<int> &inputs)
    : grid(*ldg.space.grid)
    , n_unknowns(ldg.n_unknowns)
    , column_of_field(ldg.n_fields, -1)
    , distinct_rows(1)
    , row_numbers(ldg.n_fields)
  {
    for (unsigned int c = 0; c < n_unknowns; ++c)
      if (inputs.at(c) >= 0)
        column_of_field[inputs[c]] = static_cast<int>(c);
    for (unsigned int i = 0; i < ldg.n_fields; ++i)
    {
      const unsigned int field = (i + n_unknowns) % ldg.n_fields;
      for (std::size_t cell = 0;
           cell < (field < n_unknowns ? grid.n_owned_cells : grid.cells.size()); ++cell)
        row_numbers[field].push_back(eliminate(ldg, field, cell));
      known_rows.clear();
    }
    row_numbers.resize(n_unknowns);
  }

  template <typename Number>
  unsigned int SystemMatrix<Number>::eliminate(const LDGOperator<Number> &ldg,
                                               const unsigned int field, const std::size_t cell)
  {
    // For each product: the coupling, the slot, its block, and the row of its source, or 0
    std::vector<unsigned int> key;
    for (unsigned int i = 0; i < ldg.couplings.size(); ++i)
      for (const Slot slot : {own_slot, lower_slot, upper_slot})
      {
        const auto &[target, source, from_data, d] = ldg.couplings[i];
        const bool is_constant = from_data || (source < n_unknowns && column_of_field[source] < 0);
        if (target != field || is_constant || ldg.rows[i][cell][slot] == 0)
          continue;
        const std::size_t other = slot == own_slot ? cell : grid.cells[cell].across[2 * d + slot];
        const bool is_eliminated = column_of_field[source] < 0;
        key.insert(key.end(), {i, slot, ldg.rows[i][cell][slot],
                               is_eliminated ? row_numbers[source][other] : 0});
      }
    const auto [known, is_new] = known_rows.try_emplace(key, distinct_rows.size());
    if (!is_new)
      return known->second;

    std::vector<Entry> entries;
    std::vector<Matrix<Number>> sums;
    for (std::size_t j = 0; j < key.size(); j += 4)
    {
      const Coupling &coupling = ldg.couplings[key[j]];
      const Matrix<Number> &block = ldg.pool[key[j + 2]];
      const int column = column_of_field[coupling.source];
      const std::vector<Entry> itself = {{0, static_cast<unsigned int>(column), {}, 0}};
      for (Entry entry : column >= 0 ? itself : distinct_rows[key[j + 3]])
      {
        Matrix<Number> product =
          entry.block == 0
            ? block
            : multiply_blocks(block, coupling.direction, pool[entry.block], entry.direction, grid);
        entry.direction = coupling.direction;
        entry.offset[entry.direction] += key[j + 1] == own_slot ? 0 : normal_of(key[j + 1]);
        const std::size_t position =
          std::find_if(entries.begin(), entries.end(),
                       [&](const Entry &other) { return other.place() == entry.place(); }) -
          entries.begin();
        if (position == entries.size())
        {
          entries.push_back(entry);
          sums.emplace_back();
        }
        add_block(sums[position], std::move(product), entry.direction, grid);
      }
    }
    for (std::size_t i = 0; i < entries.size(); ++i)
    {
      entries[i].block = pool.insert(sums[i]);
      largest_entry = std::max(largest_entry, field < n_unknowns ? max_norm(sums[i].storage()) : 0);
      for (const signed char offset : entries[i].offset)
        reach = std::max(reach, std::abs(offset));
    }
    distinct_rows.push_back(std::move(entries));
    return known->second;
  }

  template <typename Number>
  std::size_t SystemMatrix<Number>::column_cell(std::size_t cell, const Entry &entry) const
  {
    SUPERLDG_ASSERT(cell < grid.cells.size(), "no such cell");
    for (unsigned int d = 0; d < grid.dim; ++d)
      for (int step = 0; step < std::abs(entry.offset[d]); ++step)
        cell = grid.cells[cell].across[2 * d + (entry.offset[d] < 0 ? 0 : 1)];
    return cell;
  }

#define INSTANTIATE(Number) template class SystemMatrix<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
