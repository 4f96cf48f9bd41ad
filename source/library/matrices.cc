#include <superldg/discretization/local_forms.h>
#include <superldg/discretization/system_matrix.h>
#include <superldg/library/adapters.h>
#include <superldg/library/matrices.h>
#include <superldg/mesh/dof_grid.h>

namespace SuperLDG
{
  namespace internal
  {
    /** The rows of one form, cell by cell and face by face. */
    template <int dim>
    class FormBlocks
    {
    public:
      FormBlocks(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme, const Form form,
                 const unsigned int direction)
        : space(space_of<double>(dof_handler, Reach::through_faces))
        , grid(dynamic_cast<const DoFGrid<dim> &>(*space.grid))
        , problem(problem_of(scheme, space, Reach::through_faces, nullptr, true))
        , assembler(space, 1, problem.equation.terms(), 0)
        , form(form)
        , direction(direction)
      {
        check_direction(direction, dim);
        if (form == Form::stiffness)
          system.emplace(LDGOperator<double>(assembler, problem.equation.n_fields()));
      }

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

      const Space<double> space;
      const DoFGrid<dim> &grid;

    private:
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
        const auto rows = grid.dof_indices(cell),
                   columns = grid.dof_indices(
                     slot == own_slot ? cell : grid.cells[cell].across[2 * d + slot]);
        const Matrix<double> full = full_block(block, d, grid);
        dealii::FullMatrix<double> values(rows.size(), columns.size());
        for (std::size_t i = 0; i < rows.size(); ++i)
          for (std::size_t j = 0; j < columns.size(); ++j)
            values(i, j) = sign * space.volume(cell) * full(i, j);
        copy.blocks.push_back(
          {{rows.begin(), rows.end()}, {columns.begin(), columns.end()}, values});
      }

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
    /** A SparseMatrix in Release would drop an entry outside its pattern without a word. */
    void check_pattern(const dealii::SparseMatrix<double> &matrix, const MatrixCopyData &copy)
    {
      for (const MatrixCopyData::Block &block : copy.blocks)
        for (std::size_t i = 0; i < block.rows.size(); ++i)
          for (std::size_t j = 0; j < block.columns.size(); ++j)
            if (block.values(i, j) != 0 &&
                !matrix.get_sparsity_pattern().exists(block.rows[i], block.columns[j]))
              throw InputError(
                "The sparsity pattern lacks the entry (" + std::to_string(block.rows[i]) + ", " +
                std::to_string(block.columns[j]) + "). Use SuperLDG::make_sparsity_pattern().");
    }

    void add_blocks(const MatrixCopyData &copy, dealii::SparseMatrix<double> &matrix)
    {
      check_pattern(matrix, copy);
      copy.add_to(matrix);
    }

    void add_blocks(const MatrixCopyData &copy, dealii::TrilinosWrappers::SparseMatrix &matrix)
    {
      try
      {
        copy.add_to(matrix);
      }
      catch (const dealii::ExceptionBase &)
      {
        throw InputError(
          "The sparsity pattern lacks an entry. Use SuperLDG::make_sparsity_pattern().");
      }
    }

    template <int dim, typename MatrixType>
    void assemble(const FormBlocks<dim> &blocks, MatrixType &matrix)
    {
      const Grid &grid = blocks.grid;
      if (matrix.m() != grid.n_global_dofs() || matrix.n() != grid.n_global_dofs())
        throw InputError("The matrix has size " + std::to_string(matrix.m()) + " x " +
                         std::to_string(matrix.n()) + ", but the DoFHandler has " +
                         std::to_string(grid.n_global_dofs()) + " degrees of freedom.");
      matrix = 0;

      GridWorkers workers;
      workers.cell = [&](const std::size_t cell, std::any &copy) {
        blocks.on_cell(cell, copy.emplace<MatrixCopyData>());
      };
      workers.face =
        workers.boundary = [&](const std::size_t cell, const unsigned int face, std::any &copy) {
          blocks.on_face(cell, face, std::any_cast<MatrixCopyData &>(copy));
        };
      workers.copier = [&](const std::any &copy) {
        add_blocks(std::any_cast<const MatrixCopyData &>(copy), matrix);
      };
      grid.communicator->collectively([&] { grid.loop(workers); });
      matrix.compress(dealii::VectorOperation::add);
    }
  } // namespace

  template <int dim>
  void make_sparsity_pattern(const dealii::DoFHandler<dim> &dof_handler,
                             dealii::DynamicSparsityPattern &pattern)
  {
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
    if (matrix.empty())
      throw InputError("The matrix has no sparsity pattern. Call its reinit() first.");
    assemble(FormBlocks<dim>(dof_handler, scheme, form, direction), matrix);
  }

  template <int dim>
  void assemble_matrix(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                       const Form form, dealii::TrilinosWrappers::SparseMatrix &matrix,
                       const unsigned int direction)
  {
    assemble(FormBlocks<dim>(dof_handler, scheme, form, direction), matrix);
  }

  template <int dim>
  LDGWorkers<dim>::LDGWorkers(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                              const Form form, const unsigned int direction)
    : form_blocks(std::make_shared<const FormBlocks<dim>>(dof_handler, scheme, form, direction))
  {}

  template <int dim>
  void LDGWorkers<dim>::cell_worker(const Cell &cell, MatrixCopyData &copy_data) const
  {
    form_blocks->on_cell(form_blocks->grid.index_of(cell), copy_data);
  }

  template <int dim>
  void LDGWorkers<dim>::face_worker(const Cell &cell, const unsigned int face,
                                    MatrixCopyData &copy_data) const
  {
    const std::size_t index = form_blocks->grid.index_of(cell),
                      neighbor = form_blocks->grid.cells[index].across[face];
    form_blocks->on_face(index, face, copy_data);
    if (neighbor != index) // mesh_loop() meets a one-cell period from both sides
      form_blocks->on_face(neighbor, face ^ 1U, copy_data);
  }

  template <int dim>
  void LDGWorkers<dim>::boundary_worker(const Cell &cell, const unsigned int face,
                                        MatrixCopyData &copy_data) const
  {
    form_blocks->on_face(form_blocks->grid.index_of(cell), face, copy_data);
  }

#define INSTANTIATE(dim)                                                                           \
  template class LDGWorkers<dim>;                                                                  \
  template void make_sparsity_pattern(const dealii::DoFHandler<dim> &,                             \
                                      dealii::DynamicSparsityPattern &);                           \
  template void assemble_matrix(const dealii::DoFHandler<dim> &, const Scheme &, Form,             \
                                dealii::SparseMatrix<double> &, unsigned int);                     \
  template void assemble_matrix(const dealii::DoFHandler<dim> &, const Scheme &, Form,             \
                                dealii::TrilinosWrappers::SparseMatrix &, unsigned int);
  INSTANTIATE(1)
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace SuperLDG
