#include "vertex_space.h"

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
        // The Legendre coefficients of x and of 1 - x
        const double slope = (vertex >> d & 1U) != 0 ? 0.5 : -0.5;
        const std::array<double, 2> linear = {{0.5, slope / std::sqrt(3.)}};
        product *= mode < linear.size() ? linear[mode] : 0;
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

    CoarseSpace coarse_space_of(const Grid &grid)
    {
      const VertexNumbering numbering =
        grid.degree == 0 ? number_cells(grid) : grid.number_vertices();
      return {numbering.first_owned, numbering.n_owned, numbering.of_cells, 1, *grid.communicator};
    }
  } // namespace

  VertexSpace::VertexSpace(const BlockMatrix &matrix, std::vector<double> volumes)
    : matrix(matrix)
    , volumes(std::move(volumes))
    , hats(matrix.block_size, matrix.grid.degree == 0 ? 1 : 1U << matrix.grid.dim)
    , hats_transposed(hats.columns(), hats.rows())
    , space(coarse_space_of(matrix.grid))
  {
    for (std::size_t v = 0; v < hats.columns(); ++v)
      for (std::size_t i = 0; i < hats.rows(); ++i)
        hats(i, v) = hats_transposed(v, i) = hat_coefficient(matrix.grid, v, i);
  }

  CoarseSpace::Solver VertexSpace::solver_for(const double gamma) const
  {
    const std::size_t n = hats.columns();
    CoarseSpace::Rows rows(space.size());
    const auto add = [&](const std::size_t cell, const std::size_t other, const double factor,
                         const Matrix<double> &block) {
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < n; ++j)
          CoarseSpace::add(rows, space.vertices[cell * n + i], space.vertices[other * n + j],
                           factor * block(i, j));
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
    return space.solver_for(std::move(rows), false);
  }

  std::vector<double> VertexSpace::restricted(const double *fine) const
  {
    std::vector<double> coarse(space.size());
    const std::size_t n = hats.columns();
    for (std::size_t cell = 0; cell < matrix.n_rows(); ++cell)
    {
      std::array<double, 8> moments{};
      hats_transposed.multiply_add(fine + cell * matrix.block_size, moments.data());
      for (std::size_t v = 0; v < n; ++v)
        coarse[space.vertices[cell * n + v]] += volumes[cell] * moments[v];
    }
    return coarse;
  }

  void VertexSpace::prolong(const std::vector<double> &coarse, double *fine) const
  {
    SUPERLDG_ASSERT(coarse.size() == space.size(), "wrong number of vertices");
    const std::size_t n = hats.columns();
    for (std::size_t cell = 0; cell < matrix.n_rows(); ++cell)
    {
      std::array<double, 8> values{};
      for (std::size_t v = 0; v < n; ++v)
        values[v] = coarse[space.vertices[cell * n + v]];
      hats.multiply_add(values.data(), fine + cell * matrix.block_size);
    }
  }
} // namespace SuperLDG::internal
