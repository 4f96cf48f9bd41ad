// GMRES for (shift - A) x = f. Its preconditioner is a two-level cycle of block ILU on the LDG
// space and of algebraic multigrid on the continuous multilinear functions, since aggregation alone
// copes badly with a modal basis.

#include <superldg/base/features.h>
#include <superldg/solvers/resolvents.h>
#include <superldg/solvers/shifted_gmres.h>

#include "smoother.h"
#include "vertex_space.h"

namespace SuperLDG::internal
{
  namespace
  {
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
        , coarse_solver(vertices.solver_for(gamma))
      {
        for (std::size_t i = 0; i < matrix.n_rows(); ++i)
          if (any_of(matrix.row(i), [&](const BlockMatrix::Entry &entry) {
                return entry.column >= matrix.n_rows();
              }))
            cells_at_cut.push_back(i);
      }

      void apply(const double *b, double *x) const
      {
        std::copy_n(b, residual.size(), x);
        smooth(x);
        update_residual(b, x);
        std::vector<double> coarse = vertices.restricted(residual.data());
        coarse_solver(coarse);
        vertices.prolong(coarse, x);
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
      mutable std::vector<double> residual;
      CoarseSpace::Solver coarse_solver;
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

        , tolerance(std::max(settings.tolerance, least_krylov_tolerance))
        , statistics(*settings.statistics)
      {}

      std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
      {
        return std::make_unique<Solver>(*this, shift);
      }

    private:
      struct Solver : IterativeSolver<double>
      {
        Solver(const MultigridResolvent &resolvent, const Complex<double> &shift)
          : resolvent(resolvent)
          , shift(shift)
        {}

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
        constexpr unsigned int most_iterations = 2000;
        const ShiftedSystem system{*matrix.grid.communicator, n, shift,
                                   [&](const double *v, double *image) {
                                     for (std::size_t i = 0; i < n; ++i)
                                     {
                                       image[i] = shift.im * v[n + i] - shift.re * v[i];
                                       image[n + i] = -shift.im * v[i] - shift.re * v[n + i];
                                     }
                                     matrix.add_product(v, image, 2);
                                     std::transform(image, image + 2 * n, image, std::negate<>());
                                   }};
        const Cycle &inverse = cycle_for(shift.re + shift.im);
        const ShiftedSystem::Action preconditioner = system.preconditioner_from(
          [&](const double *v, double *image) { inverse.apply(v, image); },
          [&](const double *v, double *image) { std::copy_n(v, n, image); });

        std::vector<double> vector = b.re;
        append_range(vector, b.im);
        vector.resize(2 * n);
        const std::optional<unsigned int> iterations =
          system.solve(preconditioner, vector, tolerance, enough, most_iterations);
        if (!iterations)
          throw std::runtime_error("GMRES with algebraic multigrid stalls. Run on one process with "
                                   "'Time/Solver = direct'.");
        ++statistics.solves;
        statistics.iterations += *iterations;
        x.re.assign(vector.data(), vector.data() + n);
        x.im.assign(vector.data() + n, vector.data() + 2 * n);
      }

      const Cycle &cycle_for(const double gamma) const
      {
        if (!cycle || !are_alike(gamma, cycle->gamma))
          cycle.emplace(matrix, vertices, gamma);
        return *cycle;
      }

      BlockMatrix matrix;
      VertexSpace vertices;
      std::size_t n;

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
    SUPERLDG_ASSERT(settings.statistics != nullptr, "no counter of iterations");
    if (!has_trilinos())
      throw InputError(
        "Time steps on a distributed mesh need Trilinos, and this SuperLDG was built without it.");
    return std::make_unique<MultigridResolvent>(space, system, settings);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(make_multigrid_resolvent<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
