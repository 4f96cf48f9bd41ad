#pragma once

#include <superldg/library/mesh_problem.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/full_matrix.h>

#include <mutex>

namespace SuperLDG::internal
{
  template <int dim>
  class UserNumbering;
  class FormOperator;
  struct MeshState;

  /**
   * A single form of one unknown on a general mesh, cell by cell. For several threads at
   * once.
   */
  template <int dim>
  class PatchForms
  {
  public:
    using Indices = std::vector<dealii::types::global_dof_index>;
    using BlockSink = std::function<void(const Indices &rows, const Indices &columns,
                                         const dealii::FullMatrix<double> &)>;
    /** In the order of Form. */
    enum Kind
    {
      mass,
      stiffness,
      gradient,
      divergence,
      transport
    };

    /** Collective. */
    PatchForms(const dealii::DoFHandler<dim> &dof_handler, const MeshProblem<dim> &problem,
               Kind kind, unsigned int direction);
    ~PatchForms();

    /** All that an owned cell and its faces add. Some rows may belong to ghosts. */
    void visit_blocks(const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                      const BlockSink &sink) const;

    /** Of the three forms of first order, on the owned cells in their order. */
    std::vector<double> boundary_vector() const;

    /** For any choice of the sides. Collective. */
    static void add_couplings(const dealii::DoFHandler<dim> &dof_handler,
                              dealii::DynamicSparsityPattern &pattern);

  private:
    const std::unique_ptr<const UserNumbering<dim>> numbering;
    const Kind kind;
    const unsigned int direction;
    std::unique_ptr<const FormOperator> form;
    const std::unique_ptr<const MeshState> zero_state;
    mutable std::mutex mutex;
  };
} // namespace SuperLDG::internal
