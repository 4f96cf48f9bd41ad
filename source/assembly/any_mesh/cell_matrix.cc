#include <superldg/assembly/any_mesh/cell_matrix.h>
#include <superldg/assembly/any_mesh/sparse_rows.h>

#include <algorithm>
#include <cmath>

namespace SuperLDG::internal
{
  std::vector<std::vector<unsigned int>> couplings_of(const MeshSpace &space,
                                                      const double flux_weight)
  {
    std::vector<std::vector<unsigned int>> columns(space.n_local());
    std::vector<unsigned int> patch;
    for (unsigned int cell = 0; cell < space.n_owned; ++cell)
    {
      patch.assign(1, cell);
      for (auto [face, end] = space.faces_of(cell); face != end; ++face)
        if (!face->at_boundary() || face->is_in_interface())
          (face->joins_patch(flux_weight) ? patch : columns[cell]).push_back(face->other);
      for (const unsigned int row : patch)
        append_range(columns[row], patch);
    }
    for (std::vector<unsigned int> &list : columns)
    {
      std::sort(list.begin(), list.end());
      list = std::vector<unsigned int>(list.begin(), std::unique(list.begin(), list.end()));
    }
    return columns;
  }

  CellMatrix::CellMatrix(const std::vector<Term> &terms, const double mass_factor,
                         const RowSink &sink)
    : space(terms.at(0).form.space)
    , width(terms[0].form.width())
    , columns(couplings_of(*space, terms[0].form.form.flux_weight))
    , blocks(space->n_local())
  {
    // A row is complete after the last of the owned cells that it is coupled to.
    constexpr std::size_t cells_in_pass = 256;
    std::vector<std::vector<unsigned int>> complete_after(space->n_owned / cells_in_pass + 1);
    for (unsigned int row = 0; row < columns.size(); ++row)
      if (const auto end =
            std::lower_bound(columns[row].begin(), columns[row].end(), space->n_owned);
          end != columns[row].begin())
        complete_after[*(end - 1) / cells_in_pass].push_back(row);

    const std::vector<unsigned int> &owned = terms[0].form.owned_cells;
    for (std::size_t first = 0; first < owned.size(); first += cells_in_pass)
    {
      const std::vector<unsigned int> cells(
        owned.data() + first, owned.data() + std::min(first + cells_in_pass, owned.size()));
      for (const Term &term : terms)
        if (term.factor != 0)
          term.form.visit_blocks(term.state, cells,
                                 [&](const JacobianBlock &block) { add(term.factor, block); });
      for (std::size_t i = 0; i < cells.size() && mass_factor != 0; ++i)
        add_mass(mass_factor, cells[i]);
      for (const unsigned int row : complete_after[first / cells_in_pass])
      {
        blocks[row].resize(columns[row].size() * width * width);
        if (!sink)
          continue;
        sink(*this, row);
        blocks[row] = std::vector<double>();
      }
    }
  }

  std::size_t CellMatrix::place_of(const std::size_t cell, const unsigned int column) const
  {
    const auto found = std::lower_bound(columns[cell].begin(), columns[cell].end(), column);
    SUPERLDG_ASSERT(found != columns[cell].end() && *found == column, "no such block");
    return found - columns[cell].begin();
  }

  void CellMatrix::visit_entries(const unsigned int cell, const std::vector<unsigned int> &order,
                                 const EntrySink &sink) const
  {
    const std::size_t n = space->basis.size;
    const BlockView all = row(cell);
    thread_local std::vector<double> round_off, values;
    thread_local std::vector<unsigned int> places;
    round_off.resize(all.columns);
    for (std::size_t first_row = 0; first_row < width; first_row += n)
    {
      // Unknowns may differ in their units, so each pair on two cells is judged alone.
      for (std::size_t first = 0; first < all.columns; first += n)
        std::fill_n(&round_off[first], n,
                    round_off_in(all.rows_from(first_row, n).columns_from(first, n)));
      for (std::size_t i = first_row; i < first_row + n; ++i)
      {
        places.clear();
        values.clear();
        for (const unsigned int j : order)
          if (const double value = all(i, j); !(std::abs(value) <= round_off[j]))
          {
            places.push_back(j);
            values.push_back(value);
          }
        sink(i, places, values);
      }
    }
  }

  void CellMatrix::prefetch(const std::size_t cell) const
  {
    // The processor follows longer rows by itself.
    constexpr std::size_t entries_in_line = 8, most_entries = 256;
    if (cell >= columns.size())
      return;
    asm volatile(""); // or GCC takes this function for one without effect, and drops its calls
    __builtin_prefetch(columns[cell].data());
    const std::size_t size = std::min(blocks[cell].size(), most_entries);
    for (std::size_t i = 0; i < size; i += entries_in_line)
      __builtin_prefetch(&blocks[cell][i]);
  }

  void CellMatrix::add(const double factor, const JacobianBlock &block)
  {
    const std::size_t n = space->basis.size;
    std::vector<double> &row = blocks[block.row_cell];
    row.resize(columns[block.row_cell].size() * width * width);
    double *target =
      &row[(place_of(block.row_cell, block.column_cell) * width + block.column * n) * width +
           block.row * n];
    for (std::size_t j = 0; j < n; ++j, target += width)
    {
      const double *const source = block.values.data + j * block.values.column_stride;
      for (std::size_t i = 0; i < n; ++i)
        target[i] += factor * source[i];
    }
  }

  void CellMatrix::add_mass(const double factor, const unsigned int cell)
  {
    thread_local Block mass;
    space->find_mass(cell, mass);
    for (unsigned int c = 0; c < width / space->basis.size; ++c)
      add(factor, {cell, c, cell, c, mass.view()});
  }

  void CellMatrix::add_row_image(const double factor, const std::size_t cell,
                                 const std::size_t first, const std::size_t end, const double *x,
                                 double *y) const
  {
    SUPERLDG_ASSERT(first <= end && end <= columns[cell].size(), "a range beyond the row");
    const std::size_t size = (end - first) * width;
    gathered.resize(std::max(size, gathered.size()));
    double *entry = gathered.data();
    for (std::size_t place = first; place < end; ++place)
    {
      const double *const part = x + columns[cell][place] * width;
      for (std::size_t i = 0; i < width; ++i)
        *entry++ = part[i];
    }
    internal::add_image(factor, row(cell).columns_from(first * width, size), gathered.data(), y);
  }

  void CellMatrix::add_image(const double factor, const double *x, double *y) const
  {
    const std::size_t size = space->n_owned * width;
    const bool is_shared = space->communicator->size() > 1;
    if (is_shared)
    {
      local_x.assign(x, x + size);
      local_x.resize(space->n_local() * width);
      local_y.assign(local_x.size(), 0.);
      space->update_ghosts(local_x, width);
    }
    const double *const source = is_shared ? local_x.data() : x;
    double *const target = is_shared ? local_y.data() : y;
    for (std::size_t cell = 0; cell < columns.size(); ++cell)
    {
      prefetch(cell + lookahead);
      add_row_image(factor, cell, 0, columns[cell].size(), source, target + cell * width);
    }
    if (!is_shared)
      return;
    space->add_ghosts(local_y, width);
    for (std::size_t i = 0; i < size; ++i)
      y[i] += local_y[i];
  }
} // namespace SuperLDG::internal
