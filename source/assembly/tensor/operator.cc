#include <superldg/assembly/tensor/operator.h>

#include <cstring>

namespace SuperLDG::internal
{
  namespace
  {
    /** The blocks of varying coefficients lie apart, and together exceed the cache. */
    template <typename Number>
    void prefetch(const Matrix<Number> &block)
    {
      constexpr std::size_t cache_line = 64, page = 4096;
      const auto *const bytes = reinterpret_cast<const char *>(block.storage().data());
      for (std::size_t i = 0; i < std::min(page, block.storage().size() * sizeof(Number));
           i += cache_line)
        __builtin_prefetch(bytes + i);
    }

    /** Without the rows of the test functions that the space lacks. */
    template <typename Number>
    Matrix<Number> restricted(const Matrix<Number> &block, const unsigned int d,
                              const Space<Number> &space)
    {
      Matrix<Number> full = full_block(block, d, *space.grid);
      for (std::size_t j = 0; j < full.columns(); ++j)
        space.restrict_to_modes(&full(0, j), full.rows());
      return full;
    }
  } // namespace

  template <typename Number>
  unsigned int BlockPool<Number>::insert(const Matrix<Number> &block)
  {
    if (block.empty())
      return 0;
    std::size_t hash = 0;
    for (const Number &entry : block.storage())
    {
      const double rounded = to_double(entry) + 0.; // without the sign of a zero
      std::uint64_t bits = 0;
      std::memcpy(&bits, &rounded, sizeof(bits));
      hash = 31 * hash + (bits ^ bits >> 32U);
    }
    for (auto [entry, end] = by_hash.equal_range(hash); entry != end; ++entry)
      if (blocks[entry->second] == block)
        return entry->second;
    by_hash.emplace(hash, blocks.size());
    blocks.push_back(block);
    return blocks.size() - 1;
  }

  template <typename Number>
  LDGOperator<Number>::LDGOperator(const Assembler<Number> &assembler, const unsigned int n_fields,
                                   const unsigned int n_data)
    : space(assembler.space)
    , n_unknowns(assembler.n_unknowns)
    , n_fields(n_fields)
    , n_data(std::max(n_data, n_unknowns))
    , couplings(assembler.couplings)
    , is_separable(assembler.is_separable && !space.has_total_degree)
    , rows(couplings.size(),
           std::vector<std::array<unsigned int, n_slots>>(space.grid->cells.size()))
  {
    const Grid &grid = *space.grid;
    using Rows = CellRows<Number>;
    GridWorkers workers;
    workers.cell = [&](const std::size_t cell, std::any &copy) {
      assembler.cell_worker(copy.emplace<Rows>(Rows{cell}));
    };
    workers.face = [&](std::size_t /*cell*/, const unsigned int face, std::any &copy) {
      assembler.face_worker(face, std::any_cast<Rows &>(copy));
    };
    workers.boundary = [&](std::size_t /*cell*/, const unsigned int face, std::any &copy) {
      assembler.boundary_worker(face, std::any_cast<Rows &>(copy));
    };
    workers.copier = [&](const std::any &copy) {
      const auto &[cell, blocks] = std::any_cast<const Rows &>(copy);
      for (std::size_t i = 0; i < blocks.size(); ++i)
        for (unsigned int slot = 0; slot < n_slots; ++slot)
          rows[i][cell][slot] = pool.insert(
            space.has_total_degree ? restricted(blocks[i][slot], couplings[i].direction, space)
                                   : blocks[i][slot]);
    };
    grid.communicator->collectively([&] { grid.loop(workers); });

    for (std::size_t i = 0; i < couplings.size(); ++i)
    {
      runs.push_back(find_runs(i));
      needs_ghosts.push_back(
        grid.communicator->max(
          any_of(runs[i], [](const Run &run) { return run.from_ghost; }) ? 1 : 0) > 0);
    }
  }

  template <typename Number>
  auto LDGOperator<Number>::find_runs(const std::size_t coupling) const -> std::vector<Run>
  {
    const Grid &grid = *space.grid;
    std::vector<Run> found;
    for (const Slot slot : {own_slot, lower_slot, upper_slot})
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        Run next{rows[coupling][cell][slot], false, cell, cell, 1};
        if (next.block == 0)
          continue;
        if (slot != own_slot)
          next.first_column = grid.cells[cell].across[2 * couplings[coupling].direction + slot];
        next.from_ghost = !couplings[coupling].from_data && next.first_column >= grid.n_owned_cells;
        next.first_column -= next.from_ghost ? grid.n_owned_cells : 0;
        const auto continues = [&](const Run &run) {
          return run.block == next.block && run.from_ghost == next.from_ghost &&
                 run.first_row + run.n_cells == cell &&
                 run.first_column + run.n_cells == next.first_column;
        };
        if (!found.empty() && continues(found.back()))
          ++found.back().n_cells;
        else
          found.push_back(next);
      }
    return found;
  }

  template <typename Number>
  void LDGOperator<Number>::add_coupling(const std::size_t coupling, const Number *source,
                                         Number *result) const
  {
    SUPERLDG_ASSERT(coupling < couplings.size(), "no such coupling");
    const std::size_t dofs = space.grid->dofs_per_cell;
    const std::size_t line_stride =
      integer_power(space.grid->degree + 1, couplings[coupling].direction);
    const std::vector<Number> ghosts =
      needs_ghosts[coupling] ? space.ghost_values(source) : std::vector<Number>();
    const auto is_zero = [](const Number &value) { return value == 0; };
    if (!couplings[coupling].from_data && all_of(ghosts, is_zero) &&
        std::all_of(source, source + space.grid->n_owned_dofs(), is_zero))
      return;
    for (const Run &run : runs[coupling])
    {
      const Matrix<Number> &matrix = pool[run.block];
      if (&run != &runs[coupling].back() && matrix.rows() == dofs)
        prefetch(pool[(&run + 1)->block]);
      const bool is_full = matrix.rows() == dofs;
      const Number *const x = (run.from_ghost ? ghosts.data() : source) + run.first_column * dofs;
      Number *const y = result + run.first_row * dofs;
      if (is_full)
        matrix.multiply_add(x, y, 1, run.n_cells);
      else
        matrix.multiply_add(x, y, line_stride, run.n_cells * dofs / (line_stride * matrix.rows()));
    }
  }

  template <typename Number>
  void LDGOperator<Number>::add_terms(const unsigned int target, const FieldValues<Number> &values,
                                      Number *result, const Addition &addition) const
  {
    for (std::size_t i = 0; i < couplings.size(); ++i)
      if (const auto &[own_target, source, from_data, direction] = couplings[i];
          own_target == target && !(from_data && values.data[source] == nullptr))
        add_coupling(i, (from_data ? values.data : values.fields)[source], result);
    if (addition)
      addition(target, values, result);
    space.restrict_to_modes(result, space.grid->n_owned_dofs());
  }

  template <typename Number>
  FieldValues<Number>
  LDGOperator<Number>::find_fields(const std::vector<Number> &u, const std::vector<Number> &data,
                                   std::vector<Number> &auxiliary, const Addition &addition) const
  {
    SUPERLDG_ASSERT(u.size() >= size() && u.size() <= n_fields * space.grid->n_owned_dofs(),
                    "wrong size of u");
    SUPERLDG_ASSERT(data.empty() || data.size() >= n_data * space.grid->boundary_faces.size() *
                                                     space.grid->dofs_per_cell,
                    "too few boundary data");
    const std::size_t n = space.grid->n_owned_dofs();
    const std::size_t on_boundary = space.grid->boundary_faces.size() * space.grid->dofs_per_cell;
    auxiliary.assign((n_fields - n_unknowns) * n, Number(0));
    std::copy(u.begin() + size(), u.end(), auxiliary.begin());
    FieldValues<Number> values{std::vector<const Number *>(n_fields),
                               std::vector<const Number *>(n_data)};
    for (unsigned int c = 0; c < n_unknowns; ++c)
      values.fields[c] = u.data() + c * n;
    for (unsigned int i = 0; i < n_data && !data.empty(); ++i)
      values.data[i] = data.data() + i * on_boundary;
    for (unsigned int field = n_unknowns; field < n_fields; ++field)
    {
      Number *const coefficients = auxiliary.data() + (field - n_unknowns) * n;
      add_terms(field, values, coefficients, addition);
      values.fields[field] = coefficients;
    }
    return values;
  }

  template <typename Number>
  void LDGOperator<Number>::apply(const std::vector<Number> &u, const std::vector<Number> &data,
                                  std::vector<Number> &rate, const Addition &addition) const
  {
    SUPERLDG_ASSERT(rate.empty() || &rate != &u, "a rate in place");
    const Grid &grid = *space.grid;
    const std::size_t n_boundary_data = n_data * grid.boundary_faces.size() * grid.dofs_per_cell;
    if (data.size() > n_boundary_data)
      rate.assign(data.begin() + n_boundary_data, data.end());
    else
      rate.assign(size(), Number(0));
    std::vector<Number> auxiliary;
    const FieldValues<Number> values = find_fields(u, data, auxiliary, addition);
    for (unsigned int c = 0; c < n_unknowns; ++c)
      add_terms(c, values, rate.data() + c * grid.n_owned_dofs(), addition);
  }

#define INSTANTIATE(Number)                                                                        \
  template class BlockPool<Number>;                                                                \
  template class LDGOperator<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
