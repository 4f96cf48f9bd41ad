#include "vertex_space.h"

#ifdef SUPERLDG_HAS_TRILINOS
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    double hat_coefficient(const Grid &grid, const std::size_t vertex, std::size_t i)
    {
      double product = 1;
      for (unsigned int d = 0; d < grid.dim && grid.degree > 0; ++d, i /= grid.degree + 1)
      {
        const std::size_t mode = i % (grid.degree + 1);
        product *= mode == 0
                     ? 0.5
                     : (mode == 1 ? ((vertex >> d & 1U) != 0 ? 0.5 : -0.5) / std::sqrt(3.) : 0);
      }
      return product;
    }

    /** With one "vertex" for each cell. */
    VertexNumbering number_cells(const Grid &grid)
    {
      std::vector<double> counts(grid.communicator->size());
      counts[grid.communicator->rank()] = static_cast<double>(grid.n_owned_cells);
      grid.communicator->sum(counts);
      const double first =
        std::accumulate(counts.begin(), counts.begin() + grid.communicator->rank(), 0.);
      std::vector<double> numbers(grid.n_owned_cells);
      std::iota(numbers.begin(), numbers.end(), first);
      for (const double number : grid.ghost_values(numbers.data()))
        numbers.push_back(number);
      return {static_cast<std::uint64_t>(first),
              grid.n_owned_cells,
              static_cast<std::uint64_t>(std::accumulate(counts.begin(), counts.end(), 0.)),
              {numbers.begin(), numbers.end()}};
    }
  } // namespace

  VertexSpace::VertexSpace(const BlockMatrix &matrix, std::vector<double> volumes)
    : communicator(matrix.grid.communicator->size() > 1
                     ? std::any_cast<MPI_Comm>(matrix.grid.communicator->handle())
                     : MPI_COMM_SELF)
    , matrix(matrix)
    , volumes(std::move(volumes))
    , hats(matrix.block_size, matrix.grid.degree == 0 ? 1 : 1U << matrix.grid.dim)
    , hats_transposed(hats.columns(), hats.rows())
  {
    const Grid &grid = matrix.grid;
    for (std::size_t v = 0; v < hats.columns(); ++v)
      for (std::size_t i = 0; i < hats.rows(); ++i)
        hats(i, v) = hats_transposed(v, i) = hat_coefficient(grid, v, i);

    const VertexNumbering numbering =
      grid.degree == 0 ? number_cells(grid) : grid.number_vertices();
    dealii::IndexSet owned(numbering.n_global), ghosts(numbering.n_global);
    owned.add_range(numbering.first_owned, numbering.first_owned + numbering.n_owned);
    std::set<dealii::types::global_dof_index> foreign;
    for (const std::uint64_t index : numbering.of_cells)
      if (index - numbering.first_owned >= numbering.n_owned)
        foreign.insert(index);
    ghosts.add_indices(foreign.begin(), foreign.end());
    partitioner =
      std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, ghosts, communicator);
    for (const std::uint64_t index : numbering.of_cells)
      vertices.push_back(partitioner->global_to_local(index));
  }

  VertexSpace::Rows VertexSpace::local_rows(const double gamma) const
  {
    const std::size_t n = hats.columns();
    Rows rows(partitioner->locally_owned_size() + partitioner->n_ghost_indices());
    const auto add = [&](const std::size_t cell, const std::size_t other, const double factor,
                         const Matrix<double> &block) {
      for (std::size_t i = 0; i < n; ++i)
      {
        auto &row = rows[vertices[cell * n + i]];
        row.reserve(n == 4 ? 21 : n * n);
        for (std::size_t j = 0; j < n; ++j)
        {
          const unsigned int column = vertices[other * n + j];
          auto entry = std::find_if(row.begin(), row.end(),
                                    [=](const auto &old) { return old.first == column; });
          (entry == row.end() ? row.emplace_back(column, 0) : *entry).second +=
            factor * block(i, j);
        }
      }
    };
    const Matrix<double> mass = hats_transposed * hats;
    std::map<unsigned int, Matrix<double>> projected;
    for (std::size_t cell = 0; cell < matrix.n_rows(); ++cell)
    {
      add(cell, cell, gamma * volumes[cell], mass);
      for (const auto &[block, other] : matrix.row(cell))
      {
        Matrix<double> &small = projected[block];
        if (small.empty())
          small = hats_transposed * (matrix.full_block(block) * hats);
        add(cell, other, -volumes[cell], small);
      }
    }

    // These functions have no jumps, so most terms across faces cancel.
    for (auto &row : rows)
    {
      double largest = 0;
      for (const auto &[column, value] : row)
        largest = std::max(largest, std::abs(value));
      row.erase(
        std::remove_if(row.begin(), row.end(),
                       [=](const auto &entry) { return std::abs(entry.second) < 1e-13 * largest; }),
        row.end());
    }
    return rows;
  }

  void VertexSpace::assemble(const double gamma,
                             dealii::TrilinosWrappers::SparseMatrix &result) const
  {
    const Rows rows = local_rows(gamma);
    std::vector<dealii::types::global_dof_index> columns;
    std::vector<double> values;
    const auto for_each_row = [&](const auto &visit) {
      for (unsigned int i = 0; i < rows.size(); ++i)
      {
        columns.clear();
        values.clear();
        for (const auto &[column, value] : rows[i])
        {
          columns.push_back(partitioner->local_to_global(column));
          values.push_back(value);
        }
        if (!columns.empty())
          visit(partitioner->local_to_global(i));
      }
    };
    const dealii::IndexSet &owned = partitioner->locally_owned_range();
    dealii::IndexSet relevant = owned;
    relevant.add_indices(partitioner->ghost_indices());
    dealii::DynamicSparsityPattern pattern(owned.size(), owned.size(), relevant);
    for_each_row([&](const auto row) { pattern.add_entries(row, columns.begin(), columns.end()); });
    // The matrix takes the first pattern too, but Clang cannot link that call if GCC built deal.II.
    dealii::TrilinosWrappers::SparsityPattern shared;
    shared.reinit(owned, owned, pattern, communicator, true);
    result.reinit(shared);
    for_each_row([&](const auto row) { result.add(row, columns, values); });
    result.compress(dealii::VectorOperation::add);
  }

  void VertexSpace::restrict_to(Vector &coarse, const double *fine) const
  {
    coarse = 0;
    const std::size_t n = hats.columns();
    for (std::size_t cell = 0; cell < matrix.n_rows(); ++cell)
    {
      std::array<double, 8> moments{};
      hats_transposed.multiply_add(fine + cell * matrix.block_size, moments.data());
      for (std::size_t v = 0; v < n; ++v)
        coarse.local_element(vertices[cell * n + v]) += volumes[cell] * moments[v];
    }
    coarse.compress(dealii::VectorOperation::add);
  }

  void VertexSpace::prolong(const Vector &coarse, double *fine) const
  {
    coarse.update_ghost_values();
    const std::size_t n = hats.columns();
    for (std::size_t cell = 0; cell < matrix.n_rows(); ++cell)
    {
      std::array<double, 8> values{};
      for (std::size_t v = 0; v < n; ++v)
        values[v] = coarse.local_element(vertices[cell * n + v]);
      hats.multiply_add(values.data(), fine + cell * matrix.block_size);
    }
    coarse.zero_out_ghost_values();
  }
} // namespace SuperLDG::internal
#endif
