#include <superldg/assembly/any_mesh/cell_diagonal.h>

namespace SuperLDG::internal
{
  CellDiagonal CellDiagonal::capacity_of(const FormOperator &form, const MeshState &state)
  {
    const std::size_t width = form.width(), n = form.space->basis.size;
    CellDiagonal capacity{width, std::vector<double>(form.space->n_owned * width * width)};
    const auto add = [&](const JacobianBlock &block) {
      for (std::size_t j = 0; j < n; ++j)
        for (std::size_t i = 0; i < n; ++i)
          capacity
            .entries[(block.row_cell * width + block.column * n + j) * width + block.row * n + i] -=
            block.values(i, j);
    };
    form.visit_blocks(state, form.owned_cells, add, FormOperator::Part::by_rates);
    return capacity;
  }

  void CellDiagonal::add_image(const double factor, const double *x, double *y) const
  {
    for (std::size_t cell = 0; cell * width * width < entries.size() && factor != 0; ++cell)
      internal::add_image(factor, block(cell), x + cell * width, y + cell * width);
  }

  void CellDiagonal::invert()
  {
    for (std::size_t first = 0; first < entries.size(); first += width * width)
      internal::invert(&entries[first], width);
  }
} // namespace SuperLDG::internal
