#pragma once

#include <superldg/base/compatibility.h>
#include <superldg/library/scheme.h>
#include <superldg/library/vector_access.h>

#include <deal.II/base/function.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/sparse_matrix.h>
#ifdef SUPERLDG_HAS_TRILINOS
#include <deal.II/lac/trilinos_sparse_matrix.h>
#endif

#include <map>
#include <memory>

namespace SuperLDG
{
  /**
   * The data on the sides of the domain, by the numbers of Scheme::boundary: u on a Dirichlet side,
   * and the derivative along the axis on a Neumann side. A side that is left out has zero data.
   */
  template <int dim>
  using BoundaryValues = std::map<unsigned int, const dealii::Function<dim> *>;

  namespace internal
  {
    template <int dim>
    class FormBlocks;

    template <int dim>
    std::vector<double>
    boundary_coefficients(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                          Form form, const BoundaryValues<dim> &values, unsigned int direction);
    template <int dim>
    std::vector<double> gradient_coefficients(const dealii::DoFHandler<dim> &dof_handler,
                                              const Scheme &scheme,
                                              const BoundaryValues<dim> &values,
                                              const std::vector<double> &u, unsigned int direction);
  } // namespace internal

  /**
   * Couple each cell with itself and its neighbors. Unlike DoFTools::make_flux_sparsity_pattern(),
   * this includes periodic neighbors on another level of refinement. On a general mesh it also
   * couples the neighbors of a cell with each other, and is collective.
   */
  template <int dim>
  void make_sparsity_pattern(const dealii::DoFHandler<dim> &dof_handler,
                             dealii::DynamicSparsityPattern &pattern);

  /** Overwrite @p matrix with a form. Its pattern must hold that of make_sparsity_pattern(). */
  template <int dim>
  void assemble_matrix(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme, Form form,
                       dealii::SparseMatrix<double> &matrix, unsigned int direction = 0);

#if defined(SUPERLDG_HAS_TRILINOS) || defined(DOXYGEN)
  /** The same for a Trilinos matrix, whose rows may be distributed as the mesh is. */
  template <int dim>
  void assemble_matrix(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme, Form form,
                       dealii::TrilinosWrappers::SparseMatrix &matrix, unsigned int direction = 0);
#endif

  /**
   * Overwrite @p result with the boundary vector of a form, for the functions at their current
   * time. In 2D and 3D the values are projected along each face as the corrected start is.
   */
  template <int dim, typename VectorType>
  void assemble_boundary_vector(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                                const Form form, const BoundaryValues<dim> &values,
                                VectorType &result, const unsigned int direction = 0)
  {
    internal::write_vector(
      dof_handler, internal::boundary_coefficients(dof_handler, scheme, form, values, direction),
      result);
  }

  /** The LDG derivative q_d of @p u, from M q_d = G_d u + g_d. */
  template <int dim, typename VectorType>
  void compute_gradient(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                        const BoundaryValues<dim> &values, const VectorType &u, VectorType &q,
                        const unsigned int direction = 0)
  {
    internal::write_vector(dof_handler,
                           internal::gradient_coefficients(dof_handler, scheme, values,
                                                           internal::read_vector(dof_handler, u),
                                                           direction),
                           q);
  }

  /** What the workers of one cell contribute to a matrix. */
  struct MatrixCopyData
  {
    /** A dense block and its place. */
    struct Block
    {
      std::vector<dealii::types::global_dof_index> rows;    ///< The global rows.
      std::vector<dealii::types::global_dof_index> columns; ///< The global columns.
      dealii::FullMatrix<double> values;                    ///< The entries to add.
    };
    std::vector<Block> blocks; ///< The workers append to this list.

    /** The copier: add all blocks to @p matrix. */
    template <typename MatrixType>
    void add_to(MatrixType &matrix) const
    {
      for (const Block &block : blocks)
        matrix.add(block.rows, block.columns, block.values);
    }
  };

  /**
   * The workers of one form, for a MeshWorker::mesh_loop() of your own with the flags
   * `assemble_own_cells`, `assemble_boundary_faces`, `assemble_own_interior_faces_once` and, on a
   * distributed mesh, `assemble_ghost_faces_both`. They need no scratch data, and may run on
   * several threads at once. On a general mesh the cell worker gives all that the cell and its
   * faces add, and the other two give nothing.
   */
  template <int dim>
  class LDGWorkers
  {
  public:
    /** An active cell. */
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    /** The handler must outlive the workers. */
    LDGWorkers(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme, Form form,
               unsigned int direction = 0);

    /** The integrals over a cell. For the stiffness, the whole diagonal block. */
    void cell_worker(const Cell &cell, MatrixCopyData &copy_data) const;
    /** The fluxes through an interior or periodic face, for the cells on both sides. */
    void face_worker(const Cell &cell, unsigned int face, MatrixCopyData &copy_data) const;
    /** The fluxes through a face on the boundary. */
    void boundary_worker(const Cell &cell, unsigned int face, MatrixCopyData &copy_data) const;

  private:
    std::shared_ptr<const internal::FormBlocks<dim>> form_blocks;
  };
} // namespace SuperLDG
