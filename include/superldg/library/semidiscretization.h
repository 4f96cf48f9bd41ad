#pragma once

#include <superldg/base/compatibility.h>
#include <superldg/library/errors.h>
#include <superldg/library/mesh_operator.h>

#include <deal.II/lac/sparse_matrix.h>

namespace SuperLDG
{
  namespace internal
  {
    /** deal.II's own matrices, of any number type, in blocks or not. */
    template <typename MatrixType, typename = void>
    inline constexpr bool has_own_pattern = false;
    template <typename MatrixType>
    inline constexpr bool has_own_pattern<
      MatrixType,
      std::void_t<decltype(std::declval<MatrixType>().get_sparsity_pattern().exists(0, 0))>> = true;

    /** The first of these ascending columns that a row lacks, or their end. */
    inline auto first_missing(const dealii::SparsityPattern &pattern,
                              const dealii::types::global_dof_index row,
                              const std::vector<dealii::types::global_dof_index> &columns)
    {
      // The pattern has the diagonal first, and then ascends too.
      const unsigned int length = pattern.row_length(row);
      auto column = columns.begin();
      for (unsigned int i = 1; column != columns.end(); ++column)
      {
        while (i < length && pattern.column_number(row, i) < *column)
          ++i;
        if (*column != row && (i >= length || pattern.column_number(row, i) != *column))
          break;
      }
      return column;
    }

    /** In Release those would drop an entry outside their pattern without a word. */
    template <typename MatrixType>
    void add_row(MatrixType &matrix, const dealii::types::global_dof_index row,
                 const std::vector<dealii::types::global_dof_index> &columns,
                 const std::vector<double> &values)
    {
      const char *const advice = " Use the make_sparsity_pattern() of SuperLDG.";
      bool fits_in_order = false;
      if constexpr (has_own_pattern<MatrixType>)
      {
        const auto &pattern = matrix.get_sparsity_pattern();
        if constexpr (std::is_same_v<decltype(pattern), const dealii::SparsityPattern &>)
          fits_in_order = std::is_sorted(columns.begin(), columns.end()) &&
                          first_missing(pattern, row, columns) == columns.end();
        for (std::size_t j = 0; j < columns.size() && !fits_in_order; ++j)
          if (values[j] != 0 && !pattern.exists(row, columns[j]))
            throw InputError("The sparsity pattern lacks the entry (" + std::to_string(row) + ", " +
                             std::to_string(columns[j]) + ")." + advice);
      }
      try
      {
        const std::vector<typename MatrixType::value_type> entries(values.begin(), values.end());
        matrix.add(row, columns.size(), columns.data(), entries.data(), !fits_in_order,
                   fits_in_order);
      }
      catch (const dealii::ExceptionBase &)
      {
        throw InputError(std::string("The sparsity pattern lacks an entry.") + advice);
      }
    }

    template <typename MatrixType>
    void check_matrix(const MatrixType &matrix, const std::size_t n_dofs)
    {
      if constexpr (has_own_pattern<MatrixType>)
        if (matrix.empty())
          throw InputError("The matrix has no sparsity pattern. Call its reinit() first.");
      if (matrix.m() != n_dofs || matrix.n() != n_dofs)
        throw InputError("The matrix has size " + std::to_string(matrix.m()) + " x " +
                         std::to_string(matrix.n()) + ", but the DoFHandler has " +
                         std::to_string(n_dofs) + " degrees of freedom.");
    }
  } // namespace internal

  /**
   * The LDG method for a MeshProblem, set up once and kept:
   *
   *      M u' = b(t) + F(t) + N(t, u) - K u,
   *
   * with the boundary vector b, the load F and the nonlinear terms N. As a matrix it is K, so it
   * can be given to `linear_operator()` and to deal.II's solvers. rate() suits `TimeStepping`
   * and SUNDIALS. A typed equation has a K only if it is linear, and then b holds its free terms.
   * Its M holds the factors of the rates; if those depend on u or t, the calls that need M throw.
   *
   * The element may be `FE_DGQLegendre`, `FE_DGQ`, `FE_DGP` or `FE_SimplexDGP`, or an `FESystem` of
   * one of them. One object is for one thread at a time.
   *
   * Vectors are those of the DoFHandler, serial or distributed; results have no ghost entries,
   * and are zero in the components that are not selected. On a distributed mesh all calls are
   * collective.
   */
  template <int dim>
  class Semidiscretization
  {
    using Operator = internal::MeshOperator<dim>;

  public:
    using size_type = dealii::types::global_dof_index; ///< As for deal.II's matrices.

    /**
     * The handler, and all that the problem refers to, must outlive this object. Once the mesh or
     * its numbering has changed, each call throws an InputError.
     */
    Semidiscretization(const dealii::DoFHandler<dim> &dof_handler, const MeshProblem<dim> &problem)
      : dof_handler(&dof_handler)
      , scheme(std::make_shared<const Operator>(dof_handler, problem))
      , n_dofs(dof_handler.n_dofs())
    {}

    /** The number of rows. */
    size_type m() const { return n_dofs; }
    /** The number of columns. */
    size_type n() const { return n_dofs; }
    /** The rows of this process. */
    dealii::IndexSet locally_owned_range_indices() const
    {
      return dof_handler->locally_owned_dofs();
    }
    /** The same. */
    dealii::IndexSet locally_owned_domain_indices() const
    {
      return dof_handler->locally_owned_dofs();
    }
    /** That of the mesh. */
    MPI_Comm get_mpi_communicator() const { return internal::mpi_communicator_of(*dof_handler); }

    /** K u. */
    template <typename VectorType>
    void vmult(VectorType &result, const VectorType &u) const
    {
      write(current().multiply(Operator::stiffness, read(u)), result);
    }
    /** K^T u. */
    template <typename VectorType>
    // NOLINTNEXTLINE(readability-identifier-naming)
    void Tvmult(VectorType &result, const VectorType &u) const
    {
      write(current().multiply(Operator::transposed_stiffness, read(u)), result);
    }
    /** M u. */
    template <typename VectorType>
    void mass_vmult(VectorType &result, const VectorType &u) const
    {
      write(current().multiply(Operator::mass, read(u)), result);
    }
    /** M^-1 v. */
    template <typename VectorType>
    void inverse_mass_vmult(VectorType &result, const VectorType &v) const
    {
      write(current().multiply(Operator::inverse_mass, read(v)), result);
    }

    /** b(t). */
    template <typename VectorType>
    void boundary_vector(const double time, VectorType &result) const
    {
      scheme->bring_up_to_date(*dof_handler, scheme->loaded_cells);
      const std::vector<double> local = scheme->boundary_vector(time);
      overwrite(result, [&] {
        scheme->for_each_on(scheme->loaded_cells, [&](const std::size_t i, const size_type index) {
          result(index) = local[i];
        });
      });
    }
    /** M u' = b + F + N - K u. For u = 0 it is the right-hand side of a steady linear problem. */
    template <typename VectorType>
    void residual(const double time, const VectorType &u, VectorType &result) const
    {
      write(current().residual(time, read(u)), result);
    }
    /** u'. */
    template <typename VectorType>
    void rate(const double time, const VectorType &u, VectorType &result) const
    {
      write(current().rate(time, read(u)), result);
    }
    /** The LDG derivative q_d of each unknown. */
    template <typename VectorType>
    void gradient(const double time, const VectorType &u, VectorType &q,
                  const unsigned int direction = 0) const
    {
      write(current().gradient(time, read(u), direction), q);
    }
    /**
     * What enters through the faces with one boundary id, by the scheme's own traces. The inflows
     * of all ids and the integral of the other terms add up to that of M u', to round-off. Of a
     * term a . grad u, only the upwind jump counts here.
     */
    template <typename VectorType>
    double boundary_inflow(const double time, const VectorType &u,
                           const dealii::types::boundary_id id,
                           const unsigned int unknown = 0) const
    {
      const std::vector<double> inflows = current().inflow(time, read(u), id);
      if (unknown >= inflows.size())
        throw InputError("There is no unknown " + std::to_string(unknown) + "; they count from 0.");
      return inflows[unknown];
    }

    /**
     * Call this after a coefficient has changed in any way but by its time, as when a lambda reads
     * a vector of yours. K and a part of b are kept from their first use, and would not see it.
     */
    void reassemble() const { scheme->forget_matrices(); }

    /** The L2 projection of a function, at its current time. */
    template <typename VectorType>
    void project(const dealii::Function<dim> &function, VectorType &result) const
    {
      write(current().multiply(Operator::inverse_gram, scheme->load_vector(&function)), result);
    }

    /** Add the couplings of the owned rows. They reach some neighbors of neighbors. */
    void make_sparsity_pattern(dealii::DynamicSparsityPattern &pattern) const
    {
      current().add_couplings(pattern);
    }

    /** Overwrite a `SparseMatrix` or a Trilinos matrix with @p mass_factor M + @p factor K. */
    template <typename MatrixType>
    void assemble(MatrixType &matrix, const double mass_factor = 0, const double factor = 1) const
    {
      current();
      fill(matrix, mass_factor, factor, 0, {});
    }

    /**
     * The same with @p mass_factor M + @p factor J, where J = N'(u) - K is the Jacobian of
     * residual().
     */
    template <typename MatrixType, typename VectorType>
    void assemble_jacobian(const double time, const VectorType &u, MatrixType &matrix,
                           const double mass_factor = 0, const double factor = 1) const
    {
      current();
      fill(matrix, mass_factor, -factor, time, read(u));
    }

    /**
     * For deal.II's solvers: an approximate inverse of a matrix of this scheme. It is symmetric if
     * that is. The iterations of CG do not grow with the mesh.
     */
    class Preconditioner
    {
    public:
      /** Apply it. */
      template <typename VectorType>
      void vmult(VectorType &result, const VectorType &v) const
      {
        scheme.write(apply(scheme.read(v)), result);
      }

    private:
      friend class Semidiscretization;
      using Apply = std::function<std::vector<double>(const std::vector<double> &)>;
      Preconditioner(const Semidiscretization &scheme, Apply apply)
        : scheme(scheme)
        , apply(std::move(apply))
      {}

      Semidiscretization scheme;
      Apply apply;
    };

    /**
     * For the matrix of assemble(): Gauss and Seidel's method by cells, with Trilinos's algebraic
     * multigrid on the continuous linear functions.
     */
    Preconditioner preconditioner(const double mass_factor = 0, const double factor = 1) const
    {
      return {*this, current().preconditioner(mass_factor, factor)};
    }

    /** The same for the matrix of assemble_jacobian(). */
    template <typename VectorType>
    Preconditioner preconditioner_of_jacobian(const double time, const VectorType &u,
                                              const double mass_factor = 0,
                                              const double factor = 1) const
    {
      return {*this, current().preconditioner(mass_factor, -factor, time, read(u))};
    }

    /**
     * Only the errors asked for: by measure, such as "l2", or by column, such as "u_l2". There are
     * l2, cell_average and domain_average. Only point values of @p exact are used, at its current
     * time.
     */
    template <typename VectorType>
    Errors errors(const VectorType &u, const dealii::Function<dim> &exact,
                  const std::vector<std::string> &measures = {"l2"}) const
    {
      return current().errors(read(u), exact, measures, exact.get_time());
    }

    /**
     * For `GridRefinement`: an estimate of the L2 error on each owned cell, from the jumps of u on
     * the faces where u^ comes from outside. On boxes it tends to the error itself; with a flux
     * weight, if they are equal.
     */
    template <typename VectorType>
    void estimate_error(const double time, const VectorType &u, dealii::Vector<float> &errors) const
    {
      current().estimate_error(time, read(u), errors);
    }

  private:
    const Operator &current() const
    {
      scheme->bring_up_to_date(*dof_handler);
      return *scheme;
    }

    template <typename VectorType>
    std::vector<double> read(const VectorType &vector) const
    {
      internal::check_size(vector.size(), n_dofs);
      std::vector<double> local(scheme->size);
      scheme->for_each_owned(
        [&](const std::size_t i, const size_type index) { local[i] = vector(index); });
      return local;
    }

    template <typename VectorType>
    void write(const std::vector<double> &local, VectorType &vector) const
    {
      overwrite(vector, [&] {
        scheme->for_each_owned(
          [&](const std::size_t i, const size_type index) { vector(index) = local[i]; });
      });
    }

    /** The entries that @p set_entries leaves out are zero. */
    template <typename VectorType, typename Setter>
    void overwrite(VectorType &vector, const Setter &set_entries) const
    {
      internal::check_size(vector.size(), n_dofs);
      vector = 0.;
      set_entries();
      vector.compress(dealii::VectorOperation::insert);
    }

    template <typename MatrixType>
    void fill(MatrixType &matrix, const double mass_factor, const double factor, const double time,
              const std::vector<double> &state) const
    {
      scheme->communicator().collectively([&] { internal::check_matrix(matrix, n_dofs); });
      matrix = 0;
      scheme->visit_rows(
        mass_factor, factor,
        [&](const size_type row, const auto &columns, const auto &values) {
          internal::add_row(matrix, row, columns, values);
        },
        time, state);
      matrix.compress(dealii::VectorOperation::add);
    }

    const dealii::DoFHandler<dim> *dof_handler;
    std::shared_ptr<const Operator> scheme;
    size_type n_dofs;
  };
} // namespace SuperLDG
