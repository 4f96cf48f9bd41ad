#include <superldg/base/by_dimension.h>
#include <superldg/space/dof_grid.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include "shared_box.h"

namespace SuperLDG::internal
{
  namespace
  {
    template <int dim>
    struct BoxMesh
    {
      std::unique_ptr<dealii::Triangulation<dim>> triangulation;
      dealii::DoFHandler<dim> dof_handler;
    };

    /** With cells of unit size. A shared one has as many along each axis. */
    template <int dim>
    std::unique_ptr<dealii::Triangulation<dim>> index_mesh(const std::vector<unsigned int> &n_cells,
                                                           const std::array<bool, 3> &periodic,
                                                           [[maybe_unused]] const bool distributed)
    {
      if constexpr (dim > 1)
        if (distributed)
          return shared_box<dim>(n_cells[0], periodic);
      auto triangulation = std::make_unique<dealii::Triangulation<dim>>();
      dealii::Point<dim> corner;
      for (unsigned int d = 0; d < dim; ++d)
        corner[d] = n_cells[d];
      dealii::GridGenerator::subdivided_hyper_rectangle(*triangulation, n_cells,
                                                        dealii::Point<dim>(), corner, true);

      std::vector<
        dealii::GridTools::PeriodicFacePair<typename dealii::Triangulation<dim>::cell_iterator>>
        pairs;
      for (int d = 0; d < dim; ++d)
        if (periodic[d])
          dealii::GridTools::collect_periodic_faces(*triangulation, 2 * d, 2 * d + 1, d, pairs);
      if (!pairs.empty())
        triangulation->add_periodicity(pairs);

      return triangulation;
    }

    template <int dim>
    std::shared_ptr<const Grid> make_grid(const std::vector<std::vector<double>> &nodes,
                                          const std::array<bool, 3> &periodic,
                                          const unsigned int degree, const bool distributed)
    {
      const auto box = std::make_shared<BoxMesh<dim>>();
      std::vector<unsigned int> n_cells(dim);
      for (unsigned int d = 0; d < dim; ++d)
        n_cells[d] = nodes[d].size() - 1;
      box->triangulation = index_mesh<dim>(n_cells, periodic, distributed);
      box->dof_handler.reinit(*box->triangulation);
      box->dof_handler.distribute_dofs(dealii::FE_DGQLegendre<dim>(degree));

      // Cells are identified while they have unit size: a double may not tell graded nodes apart.
      const auto grid = std::make_shared<DoFGrid<dim>>(box->dof_handler, box);
      for (GridCell &cell : grid->cells)
        for (unsigned int d = 0; d < dim; ++d)
        {
          cell.interval[d] = std::lround(grid->extents[d][cell.interval[d]].first);
          // The outer faces of the ghost cells are no boundary.
          cell.at_boundary[2 * d] = !periodic[d] && cell.interval[d] == 0;
          cell.at_boundary[2 * d + 1] = !periodic[d] && cell.interval[d] + 2 == nodes[d].size();
        }

      std::vector<bool> moved(box->triangulation->n_vertices());
      for (const auto &cell : box->triangulation->active_cell_iterators())
        for (const unsigned int v : cell->vertex_indices())
          if (!moved[cell->vertex_index(v)])
          {
            moved[cell->vertex_index(v)] = true;
            for (unsigned int d = 0; d < dim; ++d)
              cell->vertex(v)[d] = nodes[d][std::lround(cell->vertex(v)[d])];
          }
      return grid;
    }
  } // namespace

  std::shared_ptr<const Grid> make_box_grid(const std::vector<std::vector<double>> &nodes,
                                            const std::array<bool, 3> &periodic,
                                            const unsigned int degree,
                                            const Communicator &communicator)
  {
    SUPERLDG_ASSERT(!nodes.empty() && nodes.size() <= 3, "invalid dimension");
    const auto make = by_dimension(nodes.size(), make_grid<1>, make_grid<2>, make_grid<3>);
    return make(nodes, periodic, degree, communicator.size() > 1);
  }
} // namespace SuperLDG::internal
