#pragma once

#include <superldg/base/compatibility.h>
#include <superldg/space/grid.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <optional>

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

  /** Whether a cell is a box along the axes, with its vertices in deal.II's standard order. */
  template <int dim>
  bool is_box(const dealii::CellAccessor<dim> &cell)
  {
    const dealii::Point<dim> lower = cell.vertex(0), upper = cell.vertex(cell.n_vertices() - 1);
    constexpr double round_off = 1e-10; // of a vertex, in widths
    for (unsigned int d = 0; d < dim; ++d)
      for (const unsigned int v : cell.vertex_indices())
        if (!(std::abs(cell.vertex(v)[d] - ((v >> d & 1U) != 0 ? upper : lower)[d]) <
              round_off * (upper[d] - lower[d])))
          return false;
    return true;
  }

  /** Whether two boxes meet in a whole face of each, which is @p face of the first. */
  template <int dim>
  bool faces_match(const dealii::CellAccessor<dim> &cell, const unsigned int face,
                   const dealii::CellAccessor<dim> &other)
  {
    const unsigned int last = cell.n_vertices() - 1;
    constexpr double round_off = 1e-10; // of a vertex, in widths
    for (unsigned int d = 0; d < dim; ++d)
      for (const unsigned int v : {0U, last})
        if (d != face / 2 && std::abs(cell.vertex(v)[d] - other.vertex(v)[d]) >
                               round_off * (cell.vertex(last)[d] - cell.vertex(0)[d]))
          return false;
    return true;
  }

  /** Whether all cells are boxes and, with @p matching, meet in whole faces. Collective. */
  template <int dim>
  bool is_mesh_of_boxes(const dealii::DoFHandler<dim> &dof_handler, bool matching);

  /** The Grid of a DoFHandler whose cells are boxes. A face that does not match has no neighbor. */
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
    std::vector<double> ghost_values(const double *owned) const override;

    std::size_t index_of(const CellIterator &cell) const
    {
      return local_index[cell->active_cell_index()];
    }

    const std::shared_ptr<const void> owner;
    const dealii::DoFHandler<dimension> &dof_handler;
    std::vector<CellIterator> iterators;

    /** The distinct (lower, upper) extents of the cells on each axis, ascending. */
    std::array<std::vector<std::pair<double, double>>, 3> extents;

  private:
    void find_extents();
    void find_neighbors();
    void set_up_exchange();

    std::shared_ptr<const Communicator> processes;
    std::vector<unsigned int> local_index;
    /** Only its entries that are sent and received are used. */
    mutable std::optional<dealii::LinearAlgebra::distributed::Vector<double>> exchange;
    /** The positions of the coefficients that are sent, in our vectors and in that one. */
    std::vector<std::pair<std::size_t, unsigned int>> sent;
    std::vector<unsigned int> received;
  };
} // namespace SuperLDG::internal
