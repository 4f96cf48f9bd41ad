#pragma once

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/meshworker/mesh_loop.h>

#include <exception>
#include <functional>

namespace SuperLDG::internal
{
  /** Any of them may be left out, and any may throw. Several threads run all but the copier. */
  template <int dim, typename Scratch, typename Copy>
  struct CellWorkers
  {
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    std::function<void(const Cell &, Scratch &, Copy &)> cell;
    /** For each face of the cell, so an inner one comes up from both sides. A period is inner. */
    std::function<void(const Cell &, unsigned int face, Scratch &, Copy &)> boundary, face;
    /** In the order of the cells. */
    std::function<void(const Copy &)> copier;
  };

  /**
   * MeshWorker::mesh_loop() over the owned and the ghost cells, for both back ends. The error of
   * the first cell that has one is thrown after the loop, since WorkStream would abort.
   *
   * Its cell worker calls the face workers. In deal.II 9.4, its own face loop meets a one-cell
   * period twice, trips an assertion on periodic meshes, skips a face whose neighbor is refined
   * along the normal alone, and finds no coarser neighbor of a triangle.
   */
  template <int dim, typename Scratch, typename Copy>
  void loop_over_cells(const dealii::DoFHandler<dim> &dof_handler,
                       const CellWorkers<dim, Scratch, Copy> &workers, const Scratch &sample)
  {
    using Cell = typename CellWorkers<dim, Scratch, Copy>::Cell;
    struct Outcome
    {
      Copy copy;
      std::exception_ptr failure;
    };

    const auto cell_worker = [&workers](const Cell &cell, Scratch &scratch, Outcome &outcome) {
      try
      {
        if (workers.cell)
          workers.cell(cell, scratch, outcome.copy);
        for (const unsigned int face : cell->face_indices())
        {
          const bool is_boundary = cell->at_boundary(face) && !cell->has_periodic_neighbor(face);
          if (const auto &worker = is_boundary ? workers.boundary : workers.face; worker)
            worker(cell, face, scratch, outcome.copy);
        }
      }
      catch (...)
      {
        outcome.failure = std::current_exception();
      }
    };

    std::exception_ptr first_failure;
    const auto copier = [&](const Outcome &outcome) {
      if (!first_failure)
        first_failure = outcome.failure;
      try
      {
        if (!first_failure && workers.copier)
          workers.copier(outcome.copy);
      }
      catch (...)
      {
        first_failure = std::current_exception();
      }
    };

    dealii::MeshWorker::mesh_loop(
      dof_handler.begin_active(), dof_handler.end(), cell_worker, copier, sample, Outcome(),
      dealii::MeshWorker::assemble_own_cells | dealii::MeshWorker::assemble_ghost_cells);
    if (first_failure)
      std::rethrow_exception(first_failure);
  }
} // namespace SuperLDG::internal
