#include <superldg/solvers/two_level.h>

#include <algorithm>

namespace SuperLDG::internal
{
  namespace
  {
    /** For k = 0 each cell is its own "vertex". */
    CoarseSpace coarse_space_of(const MeshSpace &space, const unsigned int n_unknowns)
    {
      const MeshVertices vertices = space.basis.degree > 0
                                      ? space.number_vertices()
                                      : MeshVertices{space.n_owned > 0 ? space.global_cells[0] : 0,
                                                     space.n_owned, space.global_cells};
      return {vertices.first_owned, vertices.n_owned, vertices.of_cells, n_unknowns,
              *space.communicator};
    }

    double hat_at(const MeshSpace &space, const Coordinates &vertex, const Coordinates &point)
    {
      double product = 1, along = 0, rest = 1;
      for (unsigned int d = 0; d < space.dim; ++d)
      {
        product *= vertex[d] == 0 ? 1 - point[d] : point[d];
        along += vertex[d] * point[d];
        rest -= point[d];
      }
      if (!space.is_simplex)
        return product;
      return vertex == Coordinates{} ? rest : along;
    }
  } // namespace

  TwoLevel::TwoLevel(const CellMatrix &matrix, const CellDiagonal &diagonal, const double gamma)
    : gamma(gamma)
    , matrix(matrix)
    , diagonal(diagonal)
    , space(*matrix.space)
    , n(space.basis.size)
    , m(matrix.width / n)
    , coarse_space(coarse_space_of(space, m))
    , residual(space.n_owned * matrix.width)
  {
    find_hats();
    invert_diagonal();
    coarse_solver = coarse_space.solver_for(coarse_rows(), true);
  }

  /**
   * By least squares at the points of the rule, since the space may lack the products of x and y.
   */
  void TwoLevel::find_hats()
  {
    const std::vector<Coordinates> &points = space.cell_points.reference;
    const std::size_t n_hats = space.basis.degree > 0 ? space.reference_vertices.size() : 1;
    Block samples, gram, moments;
    samples.set_to_zero(points.size(), n_hats);
    for (std::size_t v = 0; v < n_hats; ++v)
      for (std::size_t q = 0; q < points.size(); ++q)
        samples.column(v)[q] =
          n_hats == 1 ? 1 : hat_at(space, space.reference_vertices[v], points[q]);
    gram.set_to_zero(n, n);
    moments.set_to_zero(n, n_hats);
    hats.set_to_zero(n, n_hats);
    hats_transposed.set_to_zero(n_hats, n);
    add_product(1, space.values.view().transposed(), space.values.view(), gram.column(0), n);
    add_product(1, space.values.view().transposed(), samples.view(), moments.column(0), n);
    invert(gram.column(0), n);
    add_product(1, gram.view(), moments.view(), hats.column(0), n);
    for (std::size_t v = 0; v < n_hats; ++v)
      for (std::size_t i = 0; i < n; ++i)
        hats_transposed.column(i)[v] = hats.column(v)[i];
  }

  void TwoLevel::invert_diagonal()
  {
    // At a cut between processes, both sides would correct the whole jump, and so reverse it.
    constexpr double damping_at_cut = 0.7;
    const std::size_t size = matrix.width * matrix.width;
    inverses = {matrix.width, std::vector<double>(space.n_local() * size)};
    for (unsigned int cell = 0; cell < space.n_local(); ++cell)
      if (std::binary_search(matrix.columns[cell].begin(), matrix.columns[cell].end(), cell))
        std::copy_n(matrix.block(cell, matrix.place_of(cell, cell)).data, size,
                    &inverses.entries[cell * size]);
    space.add_ghosts(inverses.entries, size);
    inverses.entries.resize(space.n_owned * size);
    for (std::size_t i = 0; i < diagonal.entries.size(); ++i)
      inverses.entries[i] += gamma * diagonal.entries[i];
    inverses.invert();
    for (std::size_t cell = 0; cell < space.n_owned; ++cell)
      for (std::size_t i = 0; i < size && matrix.columns[cell].back() >= space.n_owned; ++i)
        inverses.entries[cell * size + i] *= damping_at_cut;
  }

  CoarseSpace::Rows TwoLevel::coarse_rows() const
  {
    const std::size_t n_hats = hats.columns;
    const PackedBlock restriction(hats_transposed.view());
    CoarseSpace::Rows rows(coarse_space.size());
    Block half, small;
    const auto add = [&](const std::size_t cell, const std::size_t other, const double factor,
                         const BlockView &block) {
      for (unsigned int c = 0; c < m; ++c)
      {
        half.set_to_zero(n_hats, matrix.width);
        restriction.multiply(block.rows_from(c * n, n), half.column(0), n_hats);
        for (unsigned int j = 0; j < m; ++j)
        {
          small.set_to_zero(n_hats, n_hats);
          add_product(factor, half.view().columns_from(j * n, n), hats.view(), small.column(0),
                      n_hats);
          for (std::size_t v = 0; v < n_hats; ++v)
            for (std::size_t w = 0; w < n_hats; ++w)
              CoarseSpace::add(rows, coarse_space.vertices[cell * n_hats + v] * m + c,
                               coarse_space.vertices[other * n_hats + w] * m + j,
                               small.column(w)[v]);
        }
      }
    };
    for (std::size_t cell = 0; cell < space.n_local(); ++cell)
    {
      for (std::size_t place = 0; place < matrix.columns[cell].size(); ++place)
        add(cell, matrix.columns[cell][place], 1, matrix.block(cell, place));
      if (cell < space.n_owned && gamma != 0)
        add(cell, cell, gamma, diagonal.block(cell));
    }
    return rows;
  }

  /** (D + U)^-1 D (D + L)^-1, with the blocks D on the diagonal, L below and U above it. */
  void TwoLevel::smooth(double *x) const
  {
    const std::size_t width = matrix.width;
    std::vector<double> own(width);
    const auto subtract_neighbors = [&](const std::size_t cell, const std::size_t first,
                                        std::size_t end) {
      while (end > first && matrix.columns[cell][end - 1] >= space.n_owned)
        --end;
      matrix.add_row_image(-1, cell, first, end, x, own.data());
    };
    for (std::size_t cell = 0; cell < space.n_owned; ++cell)
    {
      matrix.prefetch(cell + CellMatrix::lookahead);
      std::copy_n(x + cell * width, width, own.data());
      subtract_neighbors(cell, 0, matrix.place_of(cell, cell));
      std::fill_n(x + cell * width, width, 0.);
      add_image(1, inverses.block(cell), own.data(), x + cell * width);
    }
    for (std::size_t cell = space.n_owned; cell-- > 0;)
    {
      matrix.prefetch(cell - CellMatrix::lookahead);
      std::fill(own.begin(), own.end(), 0.);
      subtract_neighbors(cell, matrix.place_of(cell, cell) + 1, matrix.columns[cell].size());
      add_image(1, inverses.block(cell), own.data(), x + cell * width);
    }
  }

  void TwoLevel::find_residual(const double *b, const double *x) const
  {
    std::copy_n(b, residual.size(), residual.data());
    matrix.add_image(-1, x, residual.data());
    diagonal.add_image(-gamma, x, residual.data());
  }

  void TwoLevel::apply(const double *b, double *x) const
  {
    SUPERLDG_ASSERT(residual.empty() || b != x, "a solve in place");
    const std::size_t n_hats = hats.columns;
    std::copy_n(b, residual.size(), x);
    smooth(x);
    find_residual(b, x);

    std::vector<double> coarse(coarse_space.size()), at_vertices(n_hats);
    const auto entry = [&](const std::size_t block, const std::size_t v) -> double & {
      return coarse[coarse_space.vertices[block / m * n_hats + v] * m + block % m];
    };
    for (std::size_t block = 0; block < space.n_owned * m; ++block)
    {
      std::fill(at_vertices.begin(), at_vertices.end(), 0.);
      add_image(1, hats_transposed.view(), &residual[block * n], at_vertices.data());
      for (std::size_t v = 0; v < n_hats; ++v)
        entry(block, v) += at_vertices[v];
    }
    coarse_solver(coarse);
    for (std::size_t block = 0; block < space.n_owned * m; ++block)
    {
      for (std::size_t v = 0; v < n_hats; ++v)
        at_vertices[v] = entry(block, v);
      add_image(1, hats.view(), at_vertices.data(), x + block * n);
    }

    find_residual(b, x);
    smooth(residual.data());
    for (std::size_t i = 0; i < residual.size(); ++i)
      x[i] += residual[i];
  }
} // namespace SuperLDG::internal
