#include <superldg/discretization/operator.h>

#include <boost/container_hash/hash.hpp>

namespace SuperLDG::internal
{
  template <typename Number>
  unsigned int BlockPool<Number>::insert(const Matrix<Number> &block)
  {
    if (block.empty())
      return 0;
    std::size_t hash = 0;
    for (const Number &entry : block.storage())
      boost::hash_combine(hash, std::hash<double>()(to_double(entry)));
    for (auto [entry, end] = by_hash.equal_range(hash); entry != end; ++entry)
      if (blocks[entry->second] == block)
        return entry->second;
    by_hash.emplace(hash, blocks.size());
    blocks.push_back(block);
    return blocks.size() - 1;
  }

  template <typename Number>
  void SystemMatrix<Number>::for_each_entry(
    const Grid &grid, const std::size_t cell,
    const std::function<void(std::size_t, std::size_t, std::size_t, double)> &visit) const
  {
    for (unsigned int d = 0; d < grid.dim; ++d)
      for (const Slot slot : {lower_slot, upper_slot, own_slot})
      {
        const Matrix<Number> &block = pool[rows[d][cell][slot]];
        const std::size_t n = block.rows(),
                          stride = n == grid.dofs_per_cell ? 1 : integer_power(n, d);
        const std::size_t column_cell =
          slot == own_slot ? cell : grid.cells[cell].across[2 * d + slot];
        for (std::size_t row = 0; row < grid.dofs_per_cell && n > 0; ++row)
          for (std::size_t i = row / stride % n, j = 0; j < n; ++j)
            if (block(i, j) != 0)
              visit(column_cell, row, row - i * stride + j * stride, to_double(block(i, j)));
      }
  }

  template <typename Number>
  LDGOperator<Number>::LDGOperator(const Space<Number> &space, const Problem &problem)
    : space(space)
    , has_diffusion(problem.has_diffusion())
  {
    const Grid &grid = *space.grid;
    for (unsigned int d = 0; d < grid.dim; ++d)
      rows[d].resize(grid.cells.size());

    grid.communicator->collectively([&] {
      const Assembler<Number> assembler(space, problem);
      using Rows = CellRows<Number>;
      GridWorkers workers;
      workers.cell = [&](const std::size_t cell, std::any &copy) {
        assembler.cell_worker(copy.emplace<Rows>(Rows{cell, {}}));
      };
      workers.face = [&](std::size_t /*cell*/, const unsigned int face, std::any &copy) {
        assembler.face_worker(face, std::any_cast<Rows &>(copy));
      };
      workers.boundary = [&](std::size_t /*cell*/, const unsigned int face, std::any &copy) {
        assembler.boundary_worker(face, std::any_cast<Rows &>(copy));
      };
      workers.copier = [&](const std::any &copy) {
        const auto &[cell, blocks] = std::any_cast<const Rows &>(copy);
        for (unsigned int d = 0; d < grid.dim; ++d)
          for (unsigned int term = 0; term < n_terms; ++term)
            for (unsigned int slot = 0; slot < n_slots; ++slot)
              rows[d][cell][term][slot] = pool.insert(blocks[d][term][slot]);
      };
      grid.loop(workers);
    });

    for (unsigned int d = 0; d < grid.dim; ++d)
      for (const Term term : {gradient_term, divergence_term, transport_term})
        runs[d][term] = find_runs(d, term);
  }

  template <typename Number>
  std::vector<typename LDGOperator<Number>::Run>
  LDGOperator<Number>::find_runs(const unsigned int d, const Term term) const
  {
    const Grid &grid = *space.grid;
    std::vector<Run> found;
    for (const Slot slot : {own_slot, lower_slot, upper_slot})
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        Run next{rows[d][cell][term][slot], from_owned, cell, cell, 1};
        if (next.block == 0)
          continue;
        if (slot != own_slot)
        {
          next.first_column = grid.cells[cell].across[2 * d + slot];
          if (grid.cells[cell].at_boundary[2 * d + slot])
            next.origin = from_data;
          else if (next.first_column >= grid.n_owned_cells)
          {
            next.origin = from_ghost;
            next.first_column -= grid.n_owned_cells;
          }
        }
        const auto continues = [&](const Run &run) {
          return run.block == next.block && run.origin == next.origin &&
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
  void LDGOperator<Number>::add_term(const unsigned int d, const Term term,
                                     const std::array<const std::vector<Number> *, 3> &origins,
                                     std::vector<Number> &result) const
  {
    const std::size_t dofs = space.grid->dofs_per_cell,
                      line_stride = integer_power(space.grid->degree + 1, d);
    for (const Run &run : runs[d][term])
      if (const std::vector<Number> &x = *origins[run.origin]; !x.empty())
      {
        const Matrix<Number> &matrix = pool[run.block];
        const bool is_full = matrix.rows() == dofs;
        matrix.multiply_add(
          &x[run.first_column * dofs], &result[run.first_row * dofs], is_full ? 1 : line_stride,
          is_full ? run.n_cells : run.n_cells * dofs / (line_stride * matrix.rows()));
      }
  }

  template <typename Number>
  std::vector<Number> LDGOperator<Number>::gradient(const unsigned int d,
                                                    const std::vector<Number> &u,
                                                    const std::vector<Number> &data) const
  {
    const std::vector<Number> ghosts = space.ghost_values(u);
    std::vector<Number> q(space.grid->n_owned_dofs(), Number(0));
    add_term(d, gradient_term, {{&u, &ghosts, &data}}, q);
    return q;
  }

  template <typename Number>
  void LDGOperator<Number>::apply(const std::vector<Number> &u, const std::vector<Number> &data,
                                  std::vector<Number> &rate) const
  {
    const Grid &grid = *space.grid;
    const std::size_t n_boundary_data = grid.boundary_faces.size() * grid.dofs_per_cell;
    if (data.size() > n_boundary_data)
      rate.assign(data.begin() + n_boundary_data, data.end());
    else
      rate.assign(grid.n_owned_dofs(), Number(0));

    const std::vector<Number> ghosts = space.ghost_values(u);
    std::vector<Number> q;
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      add_term(d, transport_term, {{&u, &ghosts, &data}}, rate);
      if (!has_diffusion)
        continue;
      q.assign(rate.size(), Number(0));
      add_term(d, gradient_term, {{&u, &ghosts, &data}}, q);
      const std::vector<Number> q_ghosts = space.ghost_values(q);
      add_term(d, divergence_term, {{&q, &q_ghosts, &data}}, rate);
    }
  }

  template <typename Number>
  SystemMatrix<Number> LDGOperator<Number>::system_matrix() const
  {
    const Grid &grid = *space.grid;
    SystemMatrix<Number> system;
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      std::map<std::vector<unsigned int>, unsigned int> known;
      // The sum of a block and of products of blocks, given as {C, D, G, D, G, ...}
      const auto combine = [&](const std::vector<unsigned int> &numbers) {
        const auto [entry, is_new] = known.try_emplace(numbers, 0);
        if (is_new)
        {
          Matrix<Number> sum = pool[numbers[0]];
          for (std::size_t i = 1; i < numbers.size(); i += 2)
            add_block(sum, multiply_blocks(pool[numbers[i]], pool[numbers[i + 1]], d, grid), d,
                      grid);
          entry->second = system.pool.insert(sum);
        }
        return entry->second;
      };

      system.rows[d].resize(grid.n_owned_cells);
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        const auto &[G, D, C] = rows[d][cell];
        std::vector<unsigned int> own = {C[own_slot], D[own_slot], G[own_slot]};
        for (const Slot slot : {lower_slot, upper_slot})
          if (!grid.cells[cell].at_boundary[2 * d + slot])
          {
            // The fluxes alternate, so no product reaches the neighbor's neighbor.
            const auto &neighbor_G = rows[d][grid.cells[cell].across[2 * d + slot]][gradient_term];
            system.rows[d][cell][slot] =
              combine({C[slot], D[own_slot], G[slot], D[slot], neighbor_G[own_slot]});
            own.insert(own.end(), {D[slot], neighbor_G[1 - slot]});
          }
        system.rows[d][cell][own_slot] = combine(own);
      }
    }
    return system;
  }

#define INSTANTIATE(Number)                                                                        \
  template class BlockPool<Number>;                                                                \
  template struct SystemMatrix<Number>;                                                            \
  template class LDGOperator<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
