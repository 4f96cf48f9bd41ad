#pragma once

#include <superldg/mesh/grid.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

namespace SuperLDG::internal
{
  /** Throws an InputError unless the element is FE_DGQLegendre. Returns its degree. */
  template <int dim>
  unsigned int legendre_degree(const dealii::DoFHandler<dim> &dof_handler);

  /** The active neighbor across a face that is not on the boundary. */
  template <int dim>
  typename dealii::DoFHandler<dim>::active_cell_iterator
  active_neighbor(const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                  unsigned int face);

  /** The Grid of a DoFHandler whose cells are boxes along the axes. */
  template <int dimension>
  class DoFGrid : public Grid
  {
  public:
    using CellIterator = typename dealii::DoFHandler<dimension>::active_cell_iterator;

    /** @p owner keeps the handler alive, if the caller does not. */
    explicit DoFGrid(const dealii::DoFHandler<dimension> &handler,
                     std::shared_ptr<const void> owner = nullptr);

    void loop(const GridWorkers &workers) const override;
    std::vector<std::uint64_t> dof_indices(std::size_t cell) const override;
    std::uint64_t n_global_dofs() const override { return dof_handler.n_dofs(); }
    VertexNumbering number_vertices() const override;
    std::vector<double> ghost_values(const std::vector<double> &owned) const override;

    std::size_t index_of(const CellIterator &cell) const
    {
      return local_index[cell->active_cell_index()];
    }

    const std::shared_ptr<const void> owner;
    const dealii::DoFHandler<dimension> &dof_handler;
    std::vector<CellIterator> iterators;

    /** The distinct (lower, upper) extents of the cells on each axis, ascending. */
    std::array<std::vector<std::pair<double, double>>, 3> extents;

    /** Whether some face joins cells of different size in 2D or 3D. Such a face has no neighbor. */
    bool has_hanging_nodes = false;

  private:
    void find_extents();
    void find_neighbors();

    std::vector<unsigned int> local_index;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  };
} // namespace SuperLDG::internal
