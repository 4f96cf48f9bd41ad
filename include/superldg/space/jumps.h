#pragma once

#include <superldg/base/faces.h>
#include <superldg/numerics/legendre.h>
#include <superldg/space/grid.h>

namespace SuperLDG::internal
{
  /**
   * The value of a field in a cell less that in its neighbor, along the line of modes that begins
   * with @p first_mode. For the line from mode 0, that is the mean over the face.
   */
  template <typename Number>
  Number jump_across(const Grid &grid, const Number *field, const std::size_t cell,
                     const unsigned int face, const std::size_t first_mode = 0)
  {
    SUPERLDG_ASSERT(cell < grid.n_owned_cells && !grid.cells[cell].at_boundary[face],
                    "no inner face");
    const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(grid.degree);
    const std::vector<Number> &own_end = basis.at(side_of(face));
    const std::vector<Number> &other_end = basis.at(opposite(side_of(face)));
    const Number *const own = field + cell * grid.dofs_per_cell + first_mode;
    const Number *const other =
      field + grid.cells[cell].across[face] * grid.dofs_per_cell + first_mode;
    const std::size_t stride = integer_power(grid.degree + 1, direction_of(face));
    Number jump = 0;
    for (unsigned int i = 0; i <= grid.degree; ++i)
      jump += own_end[i] * own[i * stride] - other_end[i] * other[i * stride];
    return jump;
  }
} // namespace SuperLDG::internal
