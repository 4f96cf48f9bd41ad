#pragma once

#include <superldg/base/communicator.h>

#include <any>
#include <array>
#include <cstdint>
#include <memory>

namespace SuperLDG::internal
{
  /** A cell as this process sees it. The owned cells come first, then the ghosts. */
  struct GridCell
  {
    /** Its interval on each axis. */
    std::array<unsigned int, 3> interval{};

    /**
     * Across each face: the neighbor, periodic ones too; or, at the boundary, the position in
     * Grid::boundary_faces. For a ghost cell it is -1.
     */
    std::array<int, 6> across = {{-1, -1, -1, -1, -1, -1}};
    std::array<bool, 6> at_boundary{};
  };

  struct BoundaryFace
  {
    std::size_t cell;
    unsigned int face;
  };

  /** The workers of a loop over the cells. They share one copy data object for each cell. */
  struct GridWorkers
  {
    std::function<void(std::size_t cell, std::any &copy_data)> cell;
    std::function<void(std::size_t cell, unsigned int face, std::any &copy_data)> face;
    std::function<void(std::size_t cell, unsigned int face, std::any &copy_data)> boundary;
    std::function<void(const std::any &copy_data)> copier;
  };

  /** A global numbering of the vertices. Each process owns a contiguous range. */
  struct VertexNumbering
  {
    std::uint64_t first_owned = 0;
    std::uint64_t n_owned = 0;
    std::uint64_t n_global = 0;
    std::vector<std::uint64_t> of_cells; ///< 2^dim for each cell.
  };

  /**
   * A DoFHandler with FE_DGQLegendre, for the code that needs neither deal.II's headers nor its
   * dimension at compile time. A vector holds the coefficients of the owned cells, cell by cell.
   */
  class Grid
  {
  public:
    virtual ~Grid() = default;

    /** Run the workers on the owned and ghost cells through MeshWorker::mesh_loop(). */
    virtual void loop(const GridWorkers &workers) const = 0;

    virtual std::vector<std::uint64_t> dof_indices(std::size_t cell) const = 0;
    virtual std::uint64_t n_global_dofs() const = 0;
    virtual VertexNumbering number_vertices() const = 0;

    /** The coefficients of the ghost cells. Collective. */
    virtual std::vector<double> ghost_values(const double *owned) const = 0;

    std::size_t n_owned_dofs() const { return n_owned_cells * dofs_per_cell; }

    unsigned int dim = 1;
    unsigned int degree = 0;
    std::size_t dofs_per_cell = 1;
    std::size_t n_owned_cells = 0;
    std::vector<GridCell> cells;
    std::vector<BoundaryFace> boundary_faces; ///< Of the owned cells.
    const Communicator *communicator = &single_process();
  };

  /**
   * The tensor-product grid with these nodes, shared between the processes if there are several.
   */
  std::shared_ptr<const Grid> make_box_grid(const std::vector<std::vector<double>> &nodes,
                                            const std::array<bool, 3> &periodic,
                                            unsigned int degree, const Communicator &communicator);
} // namespace SuperLDG::internal
