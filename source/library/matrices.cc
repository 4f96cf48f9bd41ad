#include <superldg/assembly/tensor/local_forms.h>
#include <superldg/assembly/tensor/system_matrix.h>
#include <superldg/base/by_dimension.h>
#include <superldg/library/adapters.h>
#include <superldg/library/patch_forms.h>
#include <superldg/library/scheme_as_problem.h>
#include <superldg/library/semidiscretization.h>
#include <superldg/space/dof_grid.h>

namespace SuperLDG
{
  namespace internal
  {
    /** The workers of one form. */
    template <int dim>
    class FormBlocks
    {
    public:
      using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

      virtual ~FormBlocks() = default;
      virtual void cell_worker(const Cell &cell, MatrixCopyData &copy) const = 0;
      /** For the cells on both sides. */
      virtual void face_worker(const Cell & /*cell*/, unsigned int /*face*/,
                               MatrixCopyData & /*copy*/) const
      {}
      /** Each face once, with all that follows from it for the cell's own rows. */
      virtual void all_workers(const Cell &cell, MatrixCopyData &copy) const
      {
        cell_worker(cell, copy);
      }
    };

    template <int dim>
    class GeneralBlocks : public FormBlocks<dim>
    {
    public:
      GeneralBlocks(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                    const Form form, const unsigned int direction)
        : stated(scheme, {})
        , forms(dof_handler, stated.problem, static_cast<typename PatchForms<dim>::Kind>(form),
                direction)
      {}

      void cell_worker(const typename FormBlocks<dim>::Cell &cell,
                       MatrixCopyData &copy) const override
      {
        if (cell->is_locally_owned())
          forms.visit_blocks(cell, [&](const auto &rows, const auto &columns, const auto &values) {
            copy.blocks.push_back({rows, columns, values});
          });
      }

    private:
      const SchemeAsProblem<dim> stated;
      const PatchForms<dim> forms;
    };

    template <int dim>
    class BoxBlocks : public FormBlocks<dim>
    {
    public:
      using Cell = typename FormBlocks<dim>::Cell;

      BoxBlocks(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme, const Form form,
                const unsigned int direction)
        : space(space_of<double>(dof_handler, Reach::through_faces))
        , grid(dynamic_cast<const DoFGrid<dim> &>(*space.grid))
        , problem(problem_of(scheme, space, Reach::through_faces, nullptr, true))
        , assembler(space, 1, problem.equation.terms(), 0)
        , form(form)
        , direction(direction)
      {
        if (form == Form::stiffness)
          system.emplace(LDGOperator<double>(assembler, problem.equation.n_fields()));
      }

      void cell_worker(const Cell &cell, MatrixCopyData &copy) const override
      {
        on_cell(grid.index_of(cell), copy);
      }

      void face_worker(const Cell &cell, const unsigned int face,
                       MatrixCopyData &copy) const override
      {
        const std::size_t index = grid.index_of(cell), neighbor = grid.cells[index].across[face];
        on_face(index, face, copy);
        if (!grid.cells[index].at_boundary[face] &&
            neighbor != index) // mesh_loop() meets a one-cell period from both sides
          on_face(neighbor, face ^ 1U, copy);
      }

      void all_workers(const Cell &cell, MatrixCopyData &copy) const override
      {
        cell_worker(cell, copy);
        for (unsigned int face = 0; face < 2 * dim; ++face)
          on_face(grid.index_of(cell), face, copy);
      }

    private:
      void on_cell(const std::size_t cell, MatrixCopyData &copy) const
      {
        if (form == Form::mass)
          append(cell, 0, own_slot, 1, Matrix<double>::identity(grid.degree + 1), copy);
        else if (form == Form::stiffness)
          for (unsigned int d = 0; d < dim; ++d)
            append_stiffness(cell, d, own_slot, copy);
        else
          append_term(cell, copy, [&](CellRows<double> &rows) { assembler.cell_worker(rows); });
      }

      /** The rows of this cell only. */
      void on_face(const std::size_t cell, const unsigned int face, MatrixCopyData &copy) const
      {
        const bool at_boundary = grid.cells[cell].at_boundary[face];
        if (form == Form::stiffness)
          append_stiffness(cell, direction_of(face), slot_of(face), copy);
        else if (form != Form::mass && direction_of(face) == direction)
          append_term(cell, copy, [&](CellRows<double> &rows) {
            at_boundary ? assembler.boundary_worker(face, rows) : assembler.face_worker(face, rows);
          });
      }

      template <typename Worker>
      void append_term(const std::size_t cell, MatrixCopyData &copy, const Worker &worker) const
      {
        CellRows<double> rows{cell};
        worker(rows);
        for (std::size_t i = 0; i < rows.blocks.size(); ++i)
          for (const Slot slot : {lower_slot, upper_slot, own_slot})
            if (!assembler.couplings[i].from_data &&
                belongs_to(form, direction, assembler.couplings[i]))
              append(cell, direction, slot, 1, rows.blocks[i][slot], copy);
      }

      void append_stiffness(const std::size_t cell, const unsigned int d, const Slot slot,
                            MatrixCopyData &copy) const
      {
        if (cell >= grid.n_owned_cells)
          return;
        for (const auto &entry : system->row(0, cell))
          if (entry.direction == d && entry.offset[d] == (slot == own_slot ? 0 : normal_of(slot)))
            append(cell, d, slot, -1, system->pool[entry.block], copy);
      }

      void append(const std::size_t cell, const unsigned int d, const Slot slot, const double sign,
                  const Matrix<double> &block, MatrixCopyData &copy) const
      {
        if (block.empty() || cell >= grid.n_owned_cells ||
            (slot != own_slot && grid.cells[cell].at_boundary[2 * d + slot]))
          return;
        const auto rows = grid.dof_indices(cell);
        const auto columns =
          grid.dof_indices(slot == own_slot ? cell : grid.cells[cell].across[2 * d + slot]);
        const Matrix<double> full = full_block(block, d, grid);
        dealii::FullMatrix<double> values(rows.size(), columns.size());
        for (std::size_t i = 0; i < rows.size(); ++i)
          for (std::size_t j = 0; j < columns.size(); ++j)
            values(i, j) = sign * space.volume(cell) * full(i, j);
        copy.blocks.push_back(
          {{rows.begin(), rows.end()}, {columns.begin(), columns.end()}, values});
      }

      const Space<double> space;
      const DoFGrid<dim> &grid;
      const Problem problem;
      const Assembler<double> assembler;
      const Form form;
      const unsigned int direction;
      std::optional<SystemMatrix<double>> system;
    };
  } // namespace internal

  using namespace internal;

  namespace
  {
    template <int dim>
    std::shared_ptr<const FormBlocks<dim>> blocks_of(const dealii::DoFHandler<dim> &dof_handler,
                                                     const Scheme &scheme, const Form form,
                                                     const unsigned int direction)
    {
      check_direction(direction, dim);
      if (needs_any_mesh(dof_handler))
        return std::make_shared<GeneralBlocks<dim>>(dof_handler, scheme, form, direction);
      return std::make_shared<BoxBlocks<dim>>(dof_handler, scheme, form, direction);
    }

    template <int dim, typename MatrixType>
    void assemble(const dealii::DoFHandler<dim> &dof_handler, const FormBlocks<dim> &blocks,
                  MatrixType &matrix)
    {
      check_matrix(matrix, dof_handler.n_dofs());
      matrix = 0;
      processes_of(mpi_communicator_of(dof_handler))->collectively([&] {
        for (const auto &cell : dof_handler.active_cell_iterators())
        {
          MatrixCopyData copy;
          if (cell->is_locally_owned())
            blocks.all_workers(cell, copy);
          for (const auto &[rows, columns, values] : copy.blocks)
            for (std::size_t i = 0; i < rows.size(); ++i)
              add_row(matrix, rows[i], columns, {&values(i, 0), &values(i, 0) + columns.size()});
        }
      });
      matrix.compress(dealii::VectorOperation::add);
    }
  } // namespace

  template <int dim>
  void make_sparsity_pattern(const dealii::DoFHandler<dim> &dof_handler,
                             dealii::DynamicSparsityPattern &pattern)
  {
    if (needs_any_mesh(dof_handler))
      return PatchForms<dim>::add_couplings(dof_handler, pattern);
    const Space<double> space = space_of<double>(dof_handler, Reach::through_faces);
    const Grid &grid = *space.grid;
    if (pattern.n_rows() != grid.n_global_dofs() || pattern.n_cols() != grid.n_global_dofs())
      throw InputError("The sparsity pattern must have a row and a column for each of the " +
                       std::to_string(grid.n_global_dofs()) + " degrees of freedom.");
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    {
      std::vector<std::uint64_t> columns = grid.dof_indices(cell);
      for (unsigned int face = 0; face < 2 * dim; ++face)
        if (!grid.cells[cell].at_boundary[face])
          for (const auto index : grid.dof_indices(grid.cells[cell].across[face]))
            columns.push_back(index);
      for (const auto row : grid.dof_indices(cell))
        for (const auto column : columns)
          pattern.add(row, column);
    }
  }

  template <int dim>
  void assemble_matrix(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                       const Form form, dealii::SparseMatrix<double> &matrix,
                       const unsigned int direction)
  {
    assemble(dof_handler, *blocks_of(dof_handler, scheme, form, direction), matrix);
  }

#ifdef SUPERLDG_HAS_TRILINOS
  template <int dim>
  void assemble_matrix(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                       const Form form, dealii::TrilinosWrappers::SparseMatrix &matrix,
                       const unsigned int direction)
  {
    assemble(dof_handler, *blocks_of(dof_handler, scheme, form, direction), matrix);
  }

#define INSTANTIATE(dim)                                                                           \
  template void assemble_matrix(const dealii::DoFHandler<dim> &, const Scheme &, Form,             \
                                dealii::TrilinosWrappers::SparseMatrix &, unsigned int);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
#undef INSTANTIATE
#endif

  template <int dim>
  LDGWorkers<dim>::LDGWorkers(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                              const Form form, const unsigned int direction)
    : form_blocks(blocks_of(dof_handler, scheme, form, direction))
  {}

  template <int dim>
  void LDGWorkers<dim>::cell_worker(const Cell &cell, MatrixCopyData &copy_data) const
  {
    form_blocks->cell_worker(cell, copy_data);
  }

  template <int dim>
  void LDGWorkers<dim>::face_worker(const Cell &cell, const unsigned int face,
                                    MatrixCopyData &copy_data) const
  {
    form_blocks->face_worker(cell, face, copy_data);
  }

  template <int dim>
  void LDGWorkers<dim>::boundary_worker(const Cell &cell, const unsigned int face,
                                        MatrixCopyData &copy_data) const
  {
    form_blocks->face_worker(cell, face, copy_data);
  }

#define INSTANTIATE(dim)                                                                           \
  template class LDGWorkers<dim>;                                                                  \
  template void make_sparsity_pattern(const dealii::DoFHandler<dim> &,                             \
                                      dealii::DynamicSparsityPattern &);                           \
  template void assemble_matrix(const dealii::DoFHandler<dim> &, const Scheme &, Form,             \
                                dealii::SparseMatrix<double> &, unsigned int);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG
