// The system (a + ib - A) x = f is the real block system
//
//   [ a - A    -b   ] [ Re x ]   [ Re f ]
//   [   b     a - A ] [ Im x ] = [ Im f ].
//
// GMRES solves it with Axelsson's PRESB preconditioner: two approximate solves with a + b - A.
// Each is a two-level cycle of block ILU on the LDG space and of algebraic multigrid on the
// continuous multilinear functions, since aggregation alone copes badly with a modal basis.

#include <superldg/base/text.h>
#include <superldg/solvers/resolvents.h>

#include "smoother.h"
#include "vertex_space.h"

#ifdef SUPERLDG_HAS_TRILINOS
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/trilinos_precondition.h>
#endif

namespace SuperLDG::internal
{
#ifdef SUPERLDG_HAS_TRILINOS
  namespace
  {
    using SharedVector = VertexSpace::Vector;

    /** An approximate inverse of gamma - A. */
    class Cycle
    {
    public:
      Cycle(const BlockMatrix &matrix, const VertexSpace &vertices, const double gamma)
        : gamma(gamma)
        , matrix(matrix)
        , vertices(vertices)
        , smoother(matrix, gamma)
        , residual(matrix.grid.n_owned_dofs())
        , coarse_residual(vertices.partitioner)
        , coarse_update(vertices.partitioner)
      {
        for (std::size_t i = 0; i < matrix.n_rows(); ++i)
          if (std::any_of(
                matrix.row(i).begin(), matrix.row(i).end(),
                [&](const BlockMatrix::Entry &entry) { return entry.column >= matrix.n_rows(); }))
            cells_at_cut.push_back(i);
        vertices.assemble(gamma, coarse);
        dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
        settings.aggregation_threshold = 0.02;
        settings.smoother_type = "symmetric Gauss-Seidel";
        settings.smoother_sweeps = 1;
        multigrid.initialize(coarse, settings);
      }

      void apply(const double *b, double *x) const
      {
        std::copy_n(b, residual.size(), x);
        smooth(x);
        update_residual(b, x);
        vertices.restrict_to(coarse_residual, residual.data());
        multigrid.vmult(coarse_update, coarse_residual);
        vertices.prolong(coarse_update, x);
        update_residual(b, x);
        smooth(residual.data());
        for (std::size_t i = 0; i < residual.size(); ++i)
          x[i] += residual[i];
      }

      const double gamma;

    private:
      /** At a cut between processes, both sides would correct the whole jump, and so reverse it. */
      void smooth(double *x) const
      {
        constexpr double damping = 0.6;
        for (const std::size_t cell : cells_at_cut)
          for (std::size_t i = 0; i < matrix.block_size; ++i)
            x[cell * matrix.block_size + i] *= damping;
        smoother.apply(x);
      }

      void update_residual(const double *b, const double *x) const
      {
        for (std::size_t i = 0; i < residual.size(); ++i)
          residual[i] = b[i] - gamma * x[i];
        matrix.add_product(x, residual.data());
      }

      const BlockMatrix &matrix;
      const VertexSpace &vertices;
      Smoother smoother;
      std::vector<std::size_t> cells_at_cut;
      dealii::TrilinosWrappers::SparseMatrix coarse;
      dealii::TrilinosWrappers::PreconditionAMG multigrid;
      mutable std::vector<double> residual;
      mutable SharedVector coarse_residual, coarse_update;
    };

    /** Gives a function the interface that deal.II's solvers expect of a matrix. */
    struct Action
    {
      void vmult(SharedVector &y, const SharedVector &x) const { function(x.begin(), y.begin()); }
      std::function<void(const double *, double *)> function;
    };

    /** Stops at a reduction, or where round-off ends the progress, as it may on a graded mesh. */
    class Control : public dealii::ReductionControl
    {
    public:
      Control(const double enough, const double reduction)
        : dealii::ReductionControl(2000, enough, reduction, false, false)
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

    template <typename Number>
    std::vector<double> volumes_of(const Space<Number> &space)
    {
      std::vector<double> volumes(space.grid->n_owned_cells);
      for (std::size_t cell = 0; cell < volumes.size(); ++cell)
        volumes[cell] = to_double(space.volume(cell));
      return volumes;
    }

    class MultigridResolvent : public Resolvent<double>
    {
    public:
      template <typename Number>
      MultigridResolvent(const Space<Number> &space, const SystemMatrix<Number> &system,
                         const SolverSettings &settings)
        : matrix(system)
        , vertices(matrix, volumes_of(space))
        , n(space.grid->n_owned_dofs())
        , partitioner(
            std::make_shared<dealii::Utilities::MPI::Partitioner>(2 * n, 0, vertices.communicator))
        , tolerance(std::max(settings.tolerance, 1e-13))
        , statistics(*settings.statistics)
      {}

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
      {
        return std::make_unique<Solver>(*this, shift);
      }

    private:
      struct Solver : ShiftedSolver<double>
      {
        Solver(const MultigridResolvent &resolvent, const Complex<double> &shift)
          : resolvent(resolvent)
          , shift(shift)
        {}
        void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override
        {
          solve_within(0, b, x);
        }
        void solve_within(const double enough, const ComplexVector<double> &b,
                          ComplexVector<double> &x) const override
        {
          resolvent.solve(shift, enough, b, x);
        }

        const MultigridResolvent &resolvent;
        Complex<double> shift;
      };

      void solve(const Complex<double> &shift, const double enough, const ComplexVector<double> &b,
                 ComplexVector<double> &x) const
      {
        SharedVector rhs(partitioner), solution(partitioner);
        std::copy(b.re.begin(), b.re.end(), rhs.begin());
        std::copy(b.im.begin(), b.im.end(), rhs.begin() + n);
        if (const double size = rhs.linfty_norm(); size > 0)
        {
          const double factor = normalizing_factor(size);
          rhs *= factor;
          iterate(shift, enough * factor, rhs, solution);
          solution /= factor;
        }
        x.re.assign(solution.begin(), solution.begin() + n);
        x.im.assign(solution.begin() + n, solution.end());
      }

      /** Shifts that are alike in size share one cycle. */
      const Cycle &cycle_for(const double gamma) const
      {
        if (!cycle || std::abs(std::log2(gamma / cycle->gamma)) > 1.6)
          cycle.emplace(matrix, vertices, gamma);
        return *cycle;
      }

      void iterate(const Complex<double> &shift, const double enough, const SharedVector &rhs,
                   SharedVector &solution) const
      {
        const Action negative_system{[&](const double *x, double *y) {
          for (std::size_t i = 0; i < n; ++i)
          {
            y[i] = shift.im * x[n + i] - shift.re * x[i];
            y[n + i] = -shift.im * x[i] - shift.re * x[n + i];
          }
          matrix.add_product(x, y, 2);
        }};
        const Cycle &inverse = cycle_for(shift.re + shift.im);
        std::vector<double> work(n);
        const Action preconditioner{[&](const double *b, double *x) {
          for (std::size_t i = 0; i < n; ++i)
            work[i] = b[i] + b[n + i];
          inverse.apply(work.data(), x);
          for (std::size_t i = 0; i < n; ++i)
            work[i] = b[n + i] - shift.im * x[i];
          inverse.apply(work.data(), x + n);
          for (std::size_t i = 0; i < n; ++i)
            x[i] -= x[n + i];
        }};

        // With the preconditioner on the left, the residual measures the error whatever the mesh.
        // Its norm understates what gathers at the cuts.
        Control control(enough / (matrix.grid.communicator->size() > 1 ? 4 : 1), tolerance);
        dealii::PrimitiveVectorMemory<SharedVector> memory;
        dealii::SolverGMRES<SharedVector> gmres(
          control, memory,
          restarted_after<dealii::SolverGMRES<SharedVector>>(
            gmres_vectors(matrix.grid.communicator->max(static_cast<double>(n)))));
        try
        {
          gmres.solve(negative_system, solution, rhs, preconditioner);
        }
        catch (const dealii::SolverControl::NoConvergence &)
        {
          throw std::runtime_error("GMRES with algebraic multigrid stalls at a residual of " +
                                   scientific(control.last_value() / control.initial_value(), 1) +
                                   ". Run on one process with 'Time/Solver = direct'.");
        }
        solution *= -1;
        ++statistics.solves;
        statistics.iterations += control.last_step();
      }

      BlockMatrix matrix;
      VertexSpace vertices;
      std::size_t n;
      std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
      double tolerance;
      KrylovStatistics &statistics;
      mutable std::optional<Cycle> cycle;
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
