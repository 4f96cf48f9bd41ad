#pragma once

#include <superldg/superldg.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/vector.h>

#include "../tests.h"

using namespace dealii;
using namespace SuperLDG;

/**
 * A mesh of [0, 2]^dim. In 1D its first cell is refined twice, so cells are not numbered from left
 * to right. The degrees of freedom are numbered backwards.
 */
template <int dim>
struct UserMesh
{
  UserMesh(const unsigned int n_cells, const unsigned int degree, const bool periodic,
           const unsigned int refinements = 0)
  {
    GridGenerator::subdivided_hyper_cube(triangulation, n_cells, 0, 2, true);
    std::vector<GridTools::PeriodicFacePair<typename Triangulation<dim>::cell_iterator>> pairs;
    for (int d = 0; d < dim && periodic; ++d)
      GridTools::collect_periodic_faces(triangulation, 2 * d, 2 * d + 1, d, pairs);
    triangulation.add_periodicity(pairs);
    for (int level = 0; level < 2 && dim == 1 && n_cells > 1; ++level)
    {
      triangulation.begin_active(level)->set_refine_flag();
      triangulation.execute_coarsening_and_refinement();
    }
    triangulation.refine_global(refinements);

    dof_handler.reinit(triangulation);
    dof_handler.distribute_dofs(FE_DGQLegendre<dim>(degree));
    std::vector<types::global_dof_index> backwards(dof_handler.n_dofs());
    std::iota(backwards.rbegin(), backwards.rend(), 0);
    dof_handler.renumber_dofs(backwards);
  }

  Triangulation<dim> triangulation;
  DoFHandler<dim> dof_handler;
};
