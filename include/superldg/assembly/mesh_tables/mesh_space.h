#pragma once

#include <superldg/assembly/any_mesh/mesh_space.h>
#include <superldg/base/compatibility.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>

namespace SuperLDG::internal
{
  /** What the faces need to know of a problem; see MeshProblem. */
  template <int dim>
  struct FaceRules
  {
    dealii::Tensor<1, dim> flux_direction;
    std::function<bool(const dealii::Point<dim> &, const dealii::Tensor<1, dim> &)> side_rule =
      nullptr;
    std::function<dealii::types::boundary_id(const dealii::Tensor<1, dim> &)> boundary_id_of =
      nullptr;
  };

  /** Of a scalar element whose shape functions are those of the reference cell. */
  template <int dim>
  Basis basis_of(const dealii::FiniteElement<dim> &element);

  template <int dim>
  dealii::Point<dim> as_point(const Coordinates &coordinates)
  {
    dealii::Point<dim> point;
    for (unsigned int d = 0; d < dim; ++d)
      point[d] = coordinates[d];
    return point;
  }

  template <int dim>
  Coordinates as_coordinates(const dealii::Point<dim> &point)
  {
    Coordinates coordinates{};
    for (unsigned int d = 0; d < dim; ++d)
      coordinates[d] = point[d];
    return coordinates;
  }

  /**
   * The MeshSpace of a Triangulation. deal.II gives the geometry once, and is then rarely asked.
   */
  template <int dimension>
  class TriangulationSpace : public MeshSpace
  {
  public:
    using Cell = typename dealii::DoFHandler<dimension>::active_cell_iterator;

    /**
     * The mesh and the mapping must outlive it. The rule has so many points more than usual.
     * Collective.
     */
    TriangulationSpace(const dealii::Triangulation<dimension> &mesh,
                       const dealii::Mapping<dimension> &mapping, const Basis &basis,
                       const FaceRules<dimension> &rules, unsigned int extra_points = 0);

    /** Of an active cell that is not artificial. */
    unsigned int index_of(const dealii::CellAccessor<dimension> &cell) const
    {
      return local_index[cell.active_cell_index()];
    }

    void update_ghosts(std::vector<double> &local, std::size_t width) const override;
    void add_ghosts(std::vector<double> &local, std::size_t width) const override;
    CellPoints gauss_points(unsigned int n) const override;
    Coordinates position_of(const CellPoint &point) const override;
    std::vector<std::vector<std::pair<CellPoint, double>>>
    locate(const std::vector<Coordinates> &places) const override;
    MeshVertices number_vertices() const override;
    std::string name_of(std::size_t cell) const override { return cells[cell]->id().to_string(); }

    const dealii::Mapping<dimension> &mapping;
    /** With the discontinuous linear element, whose values tell where a point is in its cell. */
    dealii::DoFHandler<dimension> linear_handler;
    std::vector<Cell> cells;

  private:
    class FaceCopier;

    void number_cells();
    CellPoints map_rule(const dealii::Quadrature<dimension> &rule, bool with_jacobians) const;
    void collect_faces(const FaceRules<dimension> &rules, unsigned int n_points);
    void exchange(std::vector<double> &local, std::size_t width, bool adds) const;

    std::vector<unsigned int> local_index;
    mutable std::map<std::size_t, std::shared_ptr<const dealii::Utilities::MPI::Partitioner>>
      partitioners;
  };

  /**
   * The Gauss rule of n points in each direction; for a simplex, that of a cube collapsed onto it.
   */
  template <int dim>
  dealii::Quadrature<dim> gauss_rule_for(unsigned int n, bool is_simplex);
} // namespace SuperLDG::internal
