#pragma once

#include <superldg/assembly/any_mesh/cell_matrix.h>
#include <superldg/assembly/mesh_tables/mesh_operator.h>
#include <superldg/assembly/mesh_tables/mesh_space.h>

namespace SuperLDG::internal
{
  /** The space of a user's DoFHandler, and that handler's number for each entry of a local vector.
   */
  template <int dim>
  class UserNumbering
  {
  public:
    using Index = dealii::types::global_dof_index;

    /** Collective. */
    UserNumbering(const dealii::DoFHandler<dim> &dof_handler, const MeshProblem<dim> &problem);

    /** Throws an InputError if the mesh or the numbering has changed. Collective. */
    void require_unchanged(const dealii::DoFHandler<dim> &dof_handler) const;

    /** Collective. */
    void add_couplings(dealii::DynamicSparsityPattern &pattern, double flux_weight) const;

    /** Each row goes to its owner, who alone can tell whether the pattern has its entries.
     * Collective. */
    void visit_rows(const std::vector<CellMatrix::Term> &terms, double mass_factor,
                    const RowSink &sink) const;

    std::shared_ptr<const TriangulationSpace<dim>> space;
    unsigned int n_unknowns;
    std::vector<Index> indices;

  private:
    std::size_t width() const { return element_indices.size(); }

    const Index n_dofs;
    /** For each unknown and shape function, its number in the user's element. */
    std::vector<unsigned int> element_indices;
    bool mesh_has_changed = false;
    boost::signals2::scoped_connection watch_of_mesh;
  };

  /**
   * Calls visit(i, places, values) for each row of one cell, with the places of its entries in
   * CellMatrix::row(), in the given @p order. What is zero but for round-off, as most entries on a
   * box are, is left out.
   */
  void visit_entries(const CellMatrix &matrix, unsigned int cell,
                     const std::vector<unsigned int> &order,
                     const std::function<void(std::size_t, const std::vector<unsigned int> &,
                                              const std::vector<double> &)> &visit);
} // namespace SuperLDG::internal
