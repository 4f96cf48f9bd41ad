#pragma once

#include <superldg/base/communicator.h>
#include <superldg/base/compatibility.h>
#include <superldg/general/mesh_problem.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace SuperLDG::internal
{
  using GlobalIndex = dealii::types::global_dof_index;

  /** A face of a cell, or the part of it that one neighbor has. Both cells see the same one. */
  template <int dim>
  struct MeshFace
  {
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    /** Shape function i at point q; of the neighbor for side 1. */
    double shape(const unsigned int side, const unsigned int i, const unsigned int q) const
    {
      return values[side]->shape_value(i, side == 0 ? q : other_point[q]);
    }
    const dealii::Point<dim> &point(const unsigned int side, const unsigned int q) const
    {
      return values[side]->quadrature_point(side == 0 ? q : other_point[q]);
    }

    std::array<Cell, 2> cells;
    bool at_boundary = false;
    dealii::types::boundary_id boundary_id = 0;
    std::array<const dealii::FEFaceValuesBase<dim> *, 2> values{};
    std::vector<unsigned int> other_point;
    std::vector<double> weights;
    std::vector<dealii::Tensor<1, dim>> normals; ///< Outward.
    double own_width = 0;                        ///< Of the cell, across the face.
    double width = 0;                            ///< Of the thinner cell.
    bool is_on_flux_side = false;                ///< Whether u^ comes from outside.
    bool needs_penalty = false;
  };

  /**
   * The unknowns of a user's DoFHandler on a general mesh. A local vector holds one after the
   * other, each on the owned cells and then on the ghosts.
   */
  template <int dim>
  class MeshSpace
  {
  public:
    using Cell = typename MeshFace<dim>::Cell;

    /** What one thread needs to visit a cell. */
    struct Scratch
    {
      explicit Scratch(const MeshSpace &space);
      Scratch(const Scratch &other)
        : Scratch(other.space)
      {}

      const MeshSpace &space;
      dealii::FEValues<dim> cell;
      dealii::FEInterfaceValues<dim> interface;
    };

    /** Collective. */
    MeshSpace(const dealii::DoFHandler<dim> &dof_handler, const MeshProblem<dim> &problem);

    /** Throws an InputError if the mesh or the numbering has changed. Collective. */
    void require_unchanged(const dealii::DoFHandler<dim> &dof_handler) const;

    void for_each_face(const Cell &cell, Scratch &scratch,
                       const std::function<void(const MeshFace<dim> &)> &visit) const;

    /** The position of a cell's first coefficient of one unknown in a local vector. */
    std::size_t first_of(const Cell &cell, const unsigned int unknown) const
    {
      return unknown * n_local() + first_local[cell->active_cell_index()];
    }
    std::size_t n_local() const { return global_indices.size() / n_unknowns; }
    std::size_t n_owned() const { return partitioner->locally_owned_size(); }

    /** Fetch the ghost entries of a local vector; or add them to their owners'. Collective. */
    void update_ghosts(std::vector<double> &local) const { exchange(local, false); }
    void add_ghosts(std::vector<double> &local) const { exchange(local, true); }

    /**
     * Couple each cell with the neighbors, and with each other those that @p feeds_gradient.
     * Collective.
     */
    void add_couplings(dealii::DynamicSparsityPattern &pattern,
                       const std::function<bool(const MeshFace<dim> &)> &feeds_gradient) const;

    const MeshProblem<dim> problem;
    const std::shared_ptr<const Communicator> communicator;
    const GlobalIndex n_global_dofs;
    unsigned int n_unknowns = 0, degree = 0, dofs_per_cell = 0;
    dealii::DoFHandler<dim> scalar_handler;
    /** The user's number of each entry of a local vector. */
    std::vector<GlobalIndex> global_indices;

    const dealii::Mapping<dim> &mapping() const
    {
      return problem.mapping != nullptr ? *problem.mapping : *linear_mapping;
    }

  private:
    void exchange(std::vector<double> &local, bool add) const;
    void describe(MeshFace<dim> &face, const std::array<unsigned int, 2> &numbers,
                  unsigned int finer_side) const;

    std::unique_ptr<dealii::Mapping<dim>> linear_mapping;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
    std::vector<unsigned int> first_local;
    /** For each unknown and shape function, its number in the user's element. */
    std::vector<unsigned int> element_indices;
    bool mesh_has_changed = false;
    boost::signals2::scoped_connection watch_of_mesh;
  };
} // namespace SuperLDG::internal
