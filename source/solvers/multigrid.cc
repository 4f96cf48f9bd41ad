// With K = -M A, the system (a + ib - A) x = f is the real block system
//
//   [ K + aM   -bM    ] [ Re x ]     [ Re f ]
//   [ bM       K + aM ] [ Im x ] = M [ Im f ].
//
// GMRES solves it with Axelsson's PRESB preconditioner: two approximate solves with
// H = K + (a + b) M. Each is a two-level cycle of ILU on the LDG space and of algebraic multigrid
// on the continuous multilinear functions, since aggregation alone copes badly with a modal basis.

#include <superldg/base/compatibility.h>
#include <superldg/base/text.h>
#include <superldg/solvers/resolvents.h>

#ifdef SUPERLDG_HAS_TRILINOS
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <boost/serialization/utility.hpp>
#endif

namespace SuperLDG::internal
{
#ifdef SUPERLDG_HAS_TRILINOS
  namespace
  {
    using SparseMatrix = dealii::TrilinosWrappers::SparseMatrix;
    using Vector = dealii::TrilinosWrappers::MPI::Vector;
    using BlockVector = dealii::TrilinosWrappers::MPI::BlockVector;
    using Index = dealii::types::global_dof_index;

    /** Calls its argument with (row, column, value) for each entry in the owned rows. */
    using EntryList = std::function<void(const std::function<void(Index, Index, double)> &)>;

    void fill(SparseMatrix &matrix, const dealii::IndexSet &rows, const dealii::IndexSet &columns,
              MPI_Comm communicator, const EntryList &entries)
    {
      dealii::DynamicSparsityPattern pattern(rows.size(), columns.size(), rows);
      entries([&](const Index i, const Index j, double /*value*/) { pattern.add(i, j); });
      matrix.reinit(rows, columns, pattern, communicator);
      entries([&](const Index i, const Index j, const double value) { matrix.add(i, j, value); });
      matrix.compress(dealii::VectorOperation::add);
    }

    /** The Legendre coefficient i of the multilinear function that is one at a vertex. */
    double hat_coefficient(const Grid &grid, const unsigned int vertex, std::size_t i)
    {
      double product = 1;
      for (unsigned int d = 0; d < grid.dim; ++d, i /= grid.degree + 1)
      {
        const std::size_t mode = i % (grid.degree + 1);
        product *= mode == 0 ? 0.5 : (mode == 1 ? ((vertex >> d & 1U) - 0.5) / std::sqrt(3.) : 0);
      }
      return product;
    }

    /** The parts that no shift changes. */
    struct Matrices
    {
      template <typename Number>
      Matrices(const Space<Number> &space, const SystemMatrix<Number> &system)
      {
        const Grid &grid = *space.grid;
        communicator = grid.communicator->size() > 1
                         ? std::any_cast<MPI_Comm>(grid.communicator->handle())
                         : MPI_COMM_SELF;
        for (std::size_t cell = 0; cell < grid.cells.size(); ++cell)
          for (const auto index : grid.dof_indices(cell))
            indices.push_back(index);
        std::vector<Index> sorted(indices.begin(),
                                  indices.begin() + static_cast<long>(grid.n_owned_dofs()));
        std::sort(sorted.begin(), sorted.end());
        owned.set_size(grid.n_global_dofs());
        owned.add_indices(sorted.begin(), sorted.end());
        owned.compress();

        const std::size_t dofs = grid.dofs_per_cell;
        mass.reinit(owned, communicator);
        for (std::size_t i = 0; i < grid.n_owned_dofs(); ++i)
          local(mass, i) = to_double(space.volume(i / dofs));

        fill(stiffness, owned, owned, communicator, [&](const auto &visit) {
          for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
          {
            const double volume = local(mass, cell * dofs);
            reserve_entries(grid, cell, visit);
            system.for_each_entry(0, cell,
                                  [&](const std::size_t i, unsigned int /*unknown*/,
                                      const std::size_t other, const std::size_t j,
                                      const Number &value) {
                                    visit(indices[cell * dofs + i], indices[other * dofs + j],
                                          -volume * to_double(value));
                                  });
          }
        });

        set_up_prolongation(grid);
      }

      /** The diagonal and, from the degree at which ILU is unstable without them, whole blocks. */
      template <typename Visit>
      void reserve_entries(const Grid &grid, const std::size_t cell, const Visit &visit) const
      {
        const std::size_t dofs = grid.dofs_per_cell;
        for (std::size_t i = cell * dofs; i < (cell + 1) * dofs; ++i)
        {
          visit(indices[i], indices[i], 0);
          for (std::size_t j = 0; j < dofs && grid.degree >= least_degree_with_full_blocks; ++j)
          {
            visit(indices[i], indices[cell * dofs + j], 0);
            for (unsigned int face = 0; face < 2 * grid.dim; ++face)
              if (!grid.cells[cell].at_boundary[face])
                visit(indices[i], indices[grid.cells[cell].across[face] * dofs + j], 0);
          }
        }
      }

      void set_up_prolongation(const Grid &grid)
      {
        if (grid.degree == 0) // the space is its own coarse space
        {
          coarse_owned = owned;
          return fill(prolongation, owned, owned, communicator, [&](const auto &visit) {
            for (const Index i : owned)
              visit(i, i, 1);
          });
        }
        const VertexNumbering vertices = grid.number_vertices();
        coarse_owned.set_size(vertices.n_global);
        coarse_owned.add_range(vertices.first_owned, vertices.first_owned + vertices.n_owned);
        fill(prolongation, owned, coarse_owned, communicator, [&](const auto &visit) {
          for (std::size_t i = 0; i < grid.n_owned_dofs(); ++i)
            for (unsigned int v = 0; v < 1U << grid.dim; ++v)
              if (const double value = hat_coefficient(grid, v, i % grid.dofs_per_cell); value != 0)
                visit(indices[i], vertices.of_cells[(i / grid.dofs_per_cell << grid.dim) + v],
                      value);
        });
      }

      /** The entry of a Trilinos vector that belongs to entry i of one of ours. */
      double &local(Vector &vector, const std::size_t i) const
      {
        return vector.begin()[owned.index_within_set(indices[i])];
      }

      MPI_Comm communicator;
      std::vector<Index> indices;
      dealii::IndexSet owned, coarse_owned;
      SparseMatrix stiffness, prolongation;
      Vector mass;
    };

    /**
     * ILU with one layer of overlap, of which each process keeps its own part. The overlap of
     * deal.II's wrapper would add the shared parts twice, so each process factors a copy of its
     * own rows and its neighbors'.
     */
    class Smoother
    {
    public:
      void initialize(const SparseMatrix &matrix, const Matrices &matrices)
      {
        if (dealii::Utilities::MPI::n_mpi_processes(matrices.communicator) == 1)
          return ilu.initialize(matrix);
        dealii::IndexSet relevant(matrices.owned.size());
        std::vector<Index> sorted = matrices.indices;
        std::sort(sorted.begin(), sorted.end());
        relevant.add_indices(sorted.begin(), sorted.end());
        relevant.compress();
        const std::map<unsigned int, Rows> received = dealii::Utilities::MPI::some_to_some(
          matrices.communicator, rows_for_neighbors(matrix, matrices));

        // The owned rows come first.
        const dealii::IndexSet &owned = matrices.owned;
        dealii::IndexSet ghosts = relevant;
        ghosts.subtract_set(owned);
        const auto local = [&](const Index i) -> Index {
          return owned.is_element(i) ? owned.index_within_set(i)
                                     : owned.n_elements() + ghosts.index_within_set(i);
        };
        const dealii::IndexSet all = dealii::complete_index_set(relevant.n_elements());
        fill(copy, all, all, MPI_COMM_SELF, [&](const auto &visit) {
          for (const Index i : owned)
            for (auto entry = matrix.begin(i), end = matrix.end(i); entry != end; ++entry)
              visit(local(i), local(entry->column()), entry->value());
          for (const auto &[rank, rows] : received)
            for (std::size_t j = 0; j < rows.second.size(); ++j)
              if (ghosts.is_element(rows.first[2 * j]) &&
                  relevant.is_element(rows.first[2 * j + 1]))
                visit(local(rows.first[2 * j]), local(rows.first[2 * j + 1]), rows.second[j]);
        });
        ilu.initialize(copy);
        exchange.emplace(owned, ghosts, matrices.communicator);
        work.reinit(all, MPI_COMM_SELF);
        result.reinit(work);
      }

      void vmult(Vector &x, const Vector &b) const
      {
        if (!exchange)
          return ilu.vmult(x, b);
        exchange->zero_out_ghost_values();
        std::copy(b.begin(), b.end(), exchange->begin());
        exchange->update_ghost_values();
        std::copy_n(exchange->begin(), work.size(), work.begin());
        ilu.vmult(result, work);
        std::copy_n(result.begin(), exchange->locally_owned_size(), x.begin());
      }

    private:
      using Rows = std::pair<std::vector<Index>,
                             std::vector<double>>; ///< Rows and columns in turn, and values.

      static std::map<unsigned int, Rows> rows_for_neighbors(const SparseMatrix &matrix,
                                                             const Matrices &matrices)
      {
        const std::vector<dealii::IndexSet> sets =
          dealii::Utilities::MPI::all_gather(matrices.communicator, matrices.owned);
        std::map<unsigned int, Rows> messages;
        for (const Index i : matrices.owned)
        {
          std::set<unsigned int> ranks;
          Rows row;
          for (auto entry = matrix.begin(i), end = matrix.end(i); entry != end; ++entry)
          {
            row.first.insert(row.first.end(), {i, static_cast<Index>(entry->column())});
            row.second.push_back(entry->value());
            for (unsigned int rank = 0;
                 !matrices.owned.is_element(entry->column()) && rank < sets.size(); ++rank)
              if (sets[rank].is_element(entry->column()))
                ranks.insert(rank);
          }
          for (const unsigned int rank : ranks)
          {
            messages[rank].first.insert(messages[rank].first.end(), row.first.begin(),
                                        row.first.end());
            messages[rank].second.insert(messages[rank].second.end(), row.second.begin(),
                                         row.second.end());
          }
        }
        return messages;
      }

      SparseMatrix copy;
      dealii::TrilinosWrappers::PreconditionILU ilu;
      mutable std::optional<dealii::LinearAlgebra::distributed::Vector<double>> exchange;
      mutable Vector work, result;
    };

    /** An approximate inverse of H = K + gamma M. */
    class Cycle
    {
    public:
      Cycle(const Matrices &matrices, const double gamma)
        : gamma(gamma)
        , prolongation(matrices.prolongation)
        , residual(matrices.mass)
        , update(matrices.mass)
        , coarse_residual(matrices.coarse_owned, matrices.communicator)
        , coarse_update(coarse_residual)
      {
        fine.copy_from(matrices.stiffness);
        for (const Index i : matrices.owned)
          fine.add(i, i, gamma * matrices.mass[i]);
        fine.compress(dealii::VectorOperation::add);
        smoother.initialize(fine, matrices);

        SparseMatrix product;
        fine.mmult(product, prolongation);
        prolongation.Tmmult(coarse, product);
        dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
        settings.aggregation_threshold = 0.02;
        settings.smoother_type = "symmetric Gauss-Seidel";
        settings.smoother_sweeps = 1;
        multigrid.initialize(coarse, settings);
      }

      void vmult(Vector &x, const Vector &b) const
      {
        smoother.vmult(x, b);
        find_residual(x, b);
        prolongation.Tvmult(coarse_residual, residual);
        multigrid.vmult(coarse_update, coarse_residual);
        prolongation.vmult(update, coarse_update);
        x += update;
        find_residual(x, b);
        smoother.vmult(update, residual);
        x += update;
      }

      const double gamma;

    private:
      void find_residual(const Vector &x, const Vector &b) const
      {
        fine.vmult(residual, x);
        residual.sadd(-1, 1, b);
      }

      const SparseMatrix &prolongation;
      SparseMatrix fine, coarse;
      Smoother smoother;
      dealii::TrilinosWrappers::PreconditionAMG multigrid;
      mutable Vector residual, update, coarse_residual, coarse_update;
    };

    /** Gives a function the interface that deal.II's solvers expect of a matrix. */
    struct BlockAction
    {
      std::function<void(BlockVector &, const BlockVector &)> vmult;
    };

    /** Stops at a reduction, or where round-off ends the progress, as it may on a graded mesh. */
    class Control : public dealii::ReductionControl
    {
    public:
      explicit Control(const double reduction)
        : dealii::ReductionControl(2000, 0, reduction, false, false)
      {}

      State check(const unsigned int step, const double value) override
      {
        if (step == 0 || value < last_halving.second / 2)
          last_halving = {step, value};
        const State state = dealii::ReductionControl::check(step, value);
        return state == iterate && step >= last_halving.first + 4 && value < 1e-7 * initial_value()
                 ? success
                 : state;
      }

    private:
      std::pair<unsigned int, double> last_halving;
    };

    class MultigridSolver : public ShiftedSolver<double>
    {
    public:
      MultigridSolver(const Matrices &matrices, std::shared_ptr<const Cycle> cycle,
                      const Complex<double> &shift, const double tolerance,
                      KrylovStatistics &statistics)
        : matrices(matrices)
        , cycle(std::move(cycle))
        , shift(shift)
        , tolerance(std::max(tolerance, 1e-13))
        , statistics(statistics)
      {}

      void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override
      {
        BlockVector rhs({matrices.owned, matrices.owned}, matrices.communicator), solution(rhs);
        for (std::size_t i = 0; i < b.re.size(); ++i)
        {
          matrices.local(rhs.block(0), i) = b.re[i];
          matrices.local(rhs.block(1), i) = b.im.empty() ? 0 : b.im[i];
        }
        rhs.block(0).scale(matrices.mass);
        rhs.block(1).scale(matrices.mass);
        if (const double norm = rhs.l2_norm(); norm > 0)
        {
          rhs /= norm;
          iterate(solution, rhs);
          solution *= norm;
        }
        x.re.resize(b.re.size());
        x.im.resize(b.re.size());
        for (std::size_t i = 0; i < b.re.size(); ++i)
        {
          x.re[i] = matrices.local(solution.block(0), i);
          x.im[i] = matrices.local(solution.block(1), i);
        }
      }

    private:
      void iterate(BlockVector &solution, const BlockVector &rhs) const
      {
        Vector work(matrices.mass);
        const BlockAction system{[&](BlockVector &y, const BlockVector &x) {
          for (unsigned int part = 0; part < 2; ++part)
          {
            work.equ(shift.re, x.block(part));
            work.add(part == 0 ? -shift.im : shift.im, x.block(1 - part));
            work.scale(matrices.mass);
            matrices.stiffness.vmult(y.block(part), x.block(part));
            y.block(part) += work;
          }
        }};
        const BlockAction preconditioner{[&](BlockVector &x, const BlockVector &b) {
          work = b.block(0);
          work += b.block(1);
          cycle->vmult(x.block(0), work);
          work = x.block(0);
          work.scale(matrices.mass);
          work.sadd(-shift.im, 1, b.block(1));
          cycle->vmult(x.block(1), work);
          x.block(0) -= x.block(1);
        }};

        // With the preconditioner on the left, the residual measures the error whatever the mesh.
        constexpr unsigned int basis_size = 38;
        Control control(tolerance);
        dealii::SolverGMRES<BlockVector> gmres(
          control, restarted_after<dealii::SolverGMRES<BlockVector>>(basis_size));
        try
        {
          gmres.solve(system, solution, rhs, preconditioner);
        }
        catch (const dealii::SolverControl::NoConvergence &)
        {
          throw std::runtime_error("GMRES with algebraic multigrid stalls at a residual of " +
                                   scientific(control.last_value() / control.initial_value(), 1) +
                                   ". Run on one process with 'Time/Solver = direct'.");
        }
        ++statistics.solves;
        statistics.iterations += control.last_step();
      }

      const Matrices &matrices;
      std::shared_ptr<const Cycle> cycle;
      Complex<double> shift;
      double tolerance;
      KrylovStatistics &statistics;
    };

    class MultigridResolvent : public Resolvent<double>
    {
    public:
      template <typename Number>
      MultigridResolvent(const Space<Number> &space, const SystemMatrix<Number> &system,
                         const SolverSettings &settings)
        : matrices(space, system)
        , tolerance(settings.tolerance)
        , statistics(*settings.statistics)
      {}

      /** The shifts of one step are alike in size, and share one cycle. */
      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
      {
        const double gamma = shift.re + shift.im;
        std::shared_ptr<const Cycle> cycle = latest_cycle.lock();
        if (!cycle || std::abs(std::log2(gamma / cycle->gamma)) > 0.9)
          latest_cycle = cycle = std::make_shared<const Cycle>(matrices, gamma);
        return std::make_unique<MultigridSolver>(matrices, cycle, shift, tolerance, statistics);
      }

    private:
      Matrices matrices;
      double tolerance;
      KrylovStatistics &statistics;
      mutable std::weak_ptr<const Cycle> latest_cycle;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_multigrid_resolvent(const Space<Number> &space,
                                                              const SystemMatrix<Number> &system,
                                                              const SolverSettings &settings)
  {
    require_mpi(); // Trilinos needs it on one process too
    return std::make_unique<MultigridResolvent>(space, system, settings);
  }
#else
  template <typename Number>
  std::unique_ptr<Resolvent<double>>
  make_multigrid_resolvent(const Space<Number> & /*space*/, const SystemMatrix<Number> & /*system*/,
                           const SolverSettings & /*settings*/)
  {
    throw InputError(
      "Time steps on a distributed mesh need Trilinos, and this SuperLDG was built without it.");
  }
#endif

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Resolvent<double>> make_multigrid_resolvent(                            \
    const Space<Number> &, const SystemMatrix<Number> &, const SolverSettings &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
