#pragma once

#include <deal.II/grid/tria.h>

namespace SuperLDG::internal
{
  /**
   * [0, N]^dim with cells of unit size, cut into one block for each process of MPI_COMM_WORLD.
   * Each holds its block and one layer around it, whose outer faces look like boundaries.
   */
  template <int dim>
  std::unique_ptr<dealii::Triangulation<dim>> shared_box(unsigned int n_cells,
                                                         const std::array<bool, 3> &periodic);
} // namespace SuperLDG::internal
