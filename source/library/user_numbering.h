#pragma once

#include <superldg/assembly/any_mesh/cell_matrix.h>
#include <superldg/assembly/mesh_tables/mesh_space.h>
#include <superldg/library/mesh_operator.h>

namespace SuperLDG::internal
{
  /**
   * The space of a user's DoFHandler, and that handler's number for each entry of a local vector.
   */
  template <int dim>
  class UserNumbering
  {
  public:
    using Index = dealii::types::global_dof_index;

    /** Collective. */
    UserNumbering(const dealii::DoFHandler<dim> &dof_handler, const MeshProblem<dim> &problem);

    /**
     * Throws an InputError if the mesh has changed, or the numbering of these owned cells.
     * Collective.
     */
    void require_unchanged(const dealii::DoFHandler<dim> &dof_handler,
                           const std::vector<unsigned int> &cells) const;

    /** Collective. */
    void add_couplings(dealii::DynamicSparsityPattern &pattern, double flux_weight) const;

    /**
     * Each row goes to its owner, who alone can tell whether the pattern has its entries.
     * Collective.
     */
    void visit_rows(const std::vector<CellMatrix::Term> &terms, double mass_factor,
                    const RowSink &sink) const;

    std::shared_ptr<const TriangulationSpace<dim>> space;
    unsigned int n_unknowns;
    std::vector<Index> indices;

  private:
    std::size_t width() const { return element_indices.size(); }
    bool has_same_numbers(const dealii::DoFHandler<dim> &dof_handler,
                          const std::vector<unsigned int> &cells) const;

    const Index n_dofs;
    /** For each unknown and shape function, its number in the user's element. */
    std::vector<unsigned int> element_indices;
    bool mesh_has_changed = false;
    boost::signals2::scoped_connection watch_of_mesh;
  };
} // namespace SuperLDG::internal
