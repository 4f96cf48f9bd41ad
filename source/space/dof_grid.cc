#include <superldg/base/by_dimension.h>
#include <superldg/numerics/precision.h>
#include <superldg/space/cell_loop.h>
#include <superldg/space/dof_grid.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace SuperLDG::internal
{
  template <int dim>
  unsigned int legendre_degree(const dealii::DoFHandler<dim> &dof_handler)
  {
    if (dof_handler.get_fe_collection().size() != 1)
      throw InputError("SuperLDG needs a DoFHandler on which distribute_dofs() was called with one "
                       "FE_DGQLegendre element.");
    if (dynamic_cast<const dealii::FE_DGQLegendre<dim> *>(&dof_handler.get_fe()) == nullptr)
      throw InputError("SuperLDG needs the element FE_DGQLegendre, but the DoFHandler has " +
                       dof_handler.get_fe().get_name() + ".");
    if (dof_handler.n_dofs() != dof_handler.get_triangulation().n_global_active_cells() *
                                  dof_handler.get_fe().n_dofs_per_cell())
      throw InputError(
        "The mesh has changed since distribute_dofs() was called on the DoFHandler.");
    return dof_handler.get_fe().degree;
  }

  template <int dim>
  typename dealii::DoFHandler<dim>::active_cell_iterator
  active_neighbor(const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                  const unsigned int face)
  {
    auto neighbor = cell->neighbor_or_periodic_neighbor(face);
    while (neighbor->has_children())
      neighbor = neighbor->child(dim == 1 ? 1 - face : 0);
    return neighbor;
  }

  template <int dim>
  bool is_mesh_of_boxes(const dealii::DoFHandler<dim> &dof_handler, const bool matching)
  {
    bool holds = true;
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      holds = holds && (cell->is_artificial() || is_box<dim>(*cell));
      for (unsigned int face = 0; face < 2 * dim && holds && matching && cell->is_locally_owned();
           ++face)
        if (!cell->at_boundary(face) || cell->has_periodic_neighbor(face))
          holds =
            dim == 1 ||
            (!cell->neighbor_or_periodic_neighbor(face)->has_children() &&
             faces_match<dim>(*cell, face, *cell->neighbor_or_periodic_neighbor(face)) &&
             (!cell->at_boundary(face) || cell->periodic_neighbor_face_no(face) == (face ^ 1U)));
    }
    return processes_of(mpi_communicator_of(dof_handler))->max(holds ? 0 : 1) == 0;
  }

  template <int dimension>
  DoFGrid<dimension>::DoFGrid(const dealii::DoFHandler<dimension> &handler,
                              std::shared_ptr<const void> owner)
    : owner(std::move(owner))
    , dof_handler(handler)
  {
    dim = dimension;
    degree = legendre_degree(handler);
    dofs_per_cell = handler.get_fe().n_dofs_per_cell();

    local_index.resize(handler.get_triangulation().n_active_cells());
    for (const bool owned : {true, false})
      for (const auto &cell : handler.active_cell_iterators())
        if (owned ? cell->is_locally_owned() : cell->is_ghost())
        {
          local_index[cell->active_cell_index()] = iterators.size();
          iterators.push_back(cell);
          n_owned_cells += owned ? 1 : 0;
        }
    cells.resize(iterators.size());
    find_extents();
    find_neighbors();

    processes = processes_of(mpi_communicator_of(handler));
    communicator = processes.get();
    if (communicator->size() > 1)
      set_up_exchange();
  }

  template <int dimension>
  void DoFGrid<dimension>::set_up_exchange()
  {
    std::vector<dealii::types::global_dof_index> indices;
    for (std::size_t cell = n_owned_cells; cell < cells.size(); ++cell)
      for (const auto index : DoFGrid::dof_indices(cell))
        indices.push_back(index);
    const std::set<dealii::types::global_dof_index> sorted(indices.begin(), indices.end());
    dealii::IndexSet ghosts(dof_handler.n_dofs());
    ghosts.add_indices(sorted.begin(), sorted.end());
    exchange.emplace(dof_handler.locally_owned_dofs(), ghosts, mpi_communicator_of(dof_handler));

    const dealii::Utilities::MPI::Partitioner &partitioner = *exchange->get_partitioner();
    for (const auto index : indices)
      received.push_back(partitioner.global_to_local(index));
    std::vector<bool> is_sent(n_owned_dofs());
    for (const auto &[first, end] : partitioner.import_indices())
      std::fill(is_sent.begin() + first, is_sent.begin() + end, true);
    for (std::size_t cell = 0, position = 0; cell < n_owned_cells; ++cell)
      for (const auto index : DoFGrid::dof_indices(cell))
      {
        if (const unsigned int local = partitioner.global_to_local(index); is_sent[local])
          sent.emplace_back(position, local);
        ++position;
      }
  }

  template <int dimension>
  void DoFGrid<dimension>::find_extents()
  {
    constexpr unsigned int last_vertex = (1U << dimension) - 1;
    for (unsigned int d = 0; d < dim; ++d)
    {
      const auto extent_of = [d](const CellIterator &cell) {
        return std::make_pair(cell->vertex(0)[d], cell->vertex(last_vertex)[d]);
      };
      for (const CellIterator &cell : iterators)
        extents[d].push_back(extent_of(cell));
      std::sort(extents[d].begin(), extents[d].end());
      extents[d].erase(std::unique(extents[d].begin(), extents[d].end()), extents[d].end());
      for (std::size_t cell = 0; cell < cells.size(); ++cell)
        cells[cell].interval[d] =
          std::lower_bound(extents[d].begin(), extents[d].end(), extent_of(iterators[cell])) -
          extents[d].begin();
    }
  }

  template <int dimension>
  void DoFGrid<dimension>::find_neighbors()
  {
    for (std::size_t index = 0; index < cells.size(); ++index)
      for (unsigned int face = 0; face < 2 * dim; ++face)
      {
        const CellIterator &cell = iterators[index];
        cells[index].at_boundary[face] =
          cell->at_boundary(face) && !cell->has_periodic_neighbor(face);
        if (index >= n_owned_cells)
          continue;
        if (cells[index].at_boundary[face])
        {
          cells[index].across[face] = static_cast<int>(boundary_faces.size());
          boundary_faces.push_back({index, face});
        }
        else if (const auto neighbor = active_neighbor<dimension>(cell, face);
                 faces_match<dimension>(*cell, face, *neighbor))
          cells[index].across[face] = static_cast<int>(index_of(neighbor));
      }
  }

  template <int dimension>
  void DoFGrid<dimension>::loop(const GridWorkers &workers) const
  {
    struct NoScratch
    {
    };
    const auto on_faces = [this](const auto &worker) {
      return
        [this, &worker](const CellIterator &cell, const unsigned int face, NoScratch & /*scratch*/,
                        std::any &copy) { worker(index_of(cell), face, copy); };
    };
    CellWorkers<dimension, NoScratch, std::any> by_iterator;
    by_iterator.cell = [&](const CellIterator &cell, NoScratch & /*scratch*/, std::any &copy) {
      workers.cell(index_of(cell), copy);
    };
    by_iterator.boundary = on_faces(workers.boundary);
    by_iterator.face = on_faces(workers.face);
    by_iterator.copier = [&](const std::any &copy) {
      if (copy.has_value()) // an artificial cell leaves none
        workers.copier(copy);
    };
    loop_over_cells(dof_handler, by_iterator, NoScratch());
  }

  template <int dimension>
  std::vector<std::uint64_t> DoFGrid<dimension>::dof_indices(const std::size_t cell) const
  {
    std::vector<dealii::types::global_dof_index> indices(dofs_per_cell);
    iterators[cell]->get_dof_indices(indices);
    return {indices.begin(), indices.end()};
  }

  template <int dimension>
  VertexNumbering DoFGrid<dimension>::number_vertices() const
  {
    dealii::DoFHandler<dimension> linear(dof_handler.get_triangulation());
    linear.distribute_dofs(dealii::FE_Q<dimension>(1));
    const dealii::IndexSet &owned = linear.locally_owned_dofs();
    VertexNumbering numbering{
      owned.is_empty() ? 0 : owned.nth_index_in_set(0), owned.n_elements(), linear.n_dofs(), {}};
    for (const CellIterator &cell : iterators)
    {
      const CellIterator same(&linear.get_triangulation(), cell->level(), cell->index(), &linear);
      for (const unsigned int v : cell->vertex_indices())
        numbering.of_cells.push_back(same->vertex_dof_index(v, 0));
    }
    return numbering;
  }

  template <int dimension>
  std::vector<double> DoFGrid<dimension>::ghost_values(const double *owned) const
  {
    if (!exchange)
      return {};
    for (const auto &[position, local] : sent)
      exchange->local_element(local) = owned[position];
    exchange->update_ghost_values();
    std::vector<double> ghosts(received.size());
    for (std::size_t i = 0; i < ghosts.size(); ++i)
      ghosts[i] = exchange->local_element(received[i]);
    return ghosts;
  }

#define INSTANTIATE(dim)                                                                           \
  template class DoFGrid<dim>;                                                                     \
  SUPERLDG_INSTANTIATE(is_mesh_of_boxes<dim>);                                                     \
  SUPERLDG_INSTANTIATE(legendre_degree<dim>);                                                      \
  template dealii::DoFHandler<dim>::active_cell_iterator active_neighbor<dim>(                     \
    const dealii::DoFHandler<dim>::active_cell_iterator &, unsigned int);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG::internal
