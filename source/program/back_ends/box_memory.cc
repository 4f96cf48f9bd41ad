#include <superldg/numerics/by_digits.h>
#include <superldg/program/back_ends/box_back_end.h>
#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The parts of a run, in bytes. The plain numbers are fits to measured runs. */
    struct RunSize
    {
      RunSize(const Problem &problem, const MeshFamily &mesh, const double n_cells,
              const unsigned int degree, const unsigned int digits, const unsigned int n_processes)
        : problem(problem)
        , dim(problem.dim)
        , m(problem.n_unknowns())
        , n(degree + 1)
        , dofs(std::pow(n, dim))
        , cells(n_cells / n_processes)
        , cells_on_axis(std::pow(n_cells, 1 / dim))
        , number(by_digits(digits, sizeof(double), sizeof(DoubleDouble), sizeof(Float100)))
        , shifts(by_digits(digits, 4, 8, 16))
        , stages(digits / 2. + 2)
        , varies(!problem.has_constant_coefficients() || !problem.has_constant_jacobian)
        , cells_differ(varies || mesh.mapping[0] || !mesh.perturbation.is_zero())
      {}

      double system_per_cell() const
      {
        const double mesh = 600 * dim;
        const double vectors_of_data =
          problem.source[0].depends_on(time_variable) ? 6 * shifts + 4 : 0;
        // Those of two collocation methods, with their data and residuals
        const double vectors_of_stages = problem.has_constant_jacobian ? 0 : 8 * stages;
        const double vectors = 16 + vectors_of_data + vectors_of_stages;
        const double blocks = varies ? 9 * dim * m * m : 0;
        return mesh + (vectors * m * dofs + blocks * dofs * dofs) * number;
      }

      double chain_per_cell() const
      {
        const double sweeps = 6 * shifts + 8;
        const double factors = shifts * (2 * n * n + 16 * n + 8) + 12 * n * n;
        return (sweeps + (cells_differ ? factors : 0)) * number;
      }

      double band_per_cell() const
      {
        const double entries = 5 * m * m * n * n;
        const double complex_factors = 48 * (problem.has_constant_jacobian ? shifts : stages);
        return entries * (2 * number + complex_factors);
      }

      double recycled_per_unknown() const
      {
        const double rounded_copy = number == sizeof(double) ? 8 : 16;
        return (number + rounded_copy) * static_cast<double>(recycled_vectors(m * dofs * cells));
      }

      double multigrid_per_cell() const
      {
        const double coarse_problem = 700 * dim;
        const double vectors = 16. * gmres_vectors(dofs * cells) + 150 + recycled_per_unknown();
        const double blocks = varies ? 2 * dim + 2 : 2;
        return coarse_problem + dofs * vectors +
               (cells_differ ? blocks * sizeof(double) * dofs * dofs : 0);
      }

      double kronecker_per_cell() const { return 100 * dofs; }

      double krylov_per_cell() const
      {
        const double vectors = 600 + recycled_per_unknown();
        const double row = varies ? sizeof(double) * m * (2 * dim + 1) * dofs : 0;
        return m * dofs * (vectors + row);
      }

      double axis_transforms() const { return 80 * m * dim * std::pow(n * cells_on_axis, 2); }

      const Problem &problem;
      const double dim, m, n; ///< m unknowns, with n modes along each axis.
      const double dofs, cells, cells_on_axis, number;
      const double shifts, stages; ///< Of a linear and of a nonlinear step.
      const bool varies, cells_differ;
    };
  } // namespace

  double BoxBackEnd::memory(const Settings &settings, const double n_cells,
                            const unsigned int degree, const unsigned int digits,
                            const unsigned int n_processes) const
  {
    const RunSize run(lowered, mesh, n_cells, degree, digits, n_processes);
    const double of_system = run.cells * run.system_per_cell();
    switch (expected_solver(settings, n_processes))
    {
      case SolverKind::band:
        return of_system + run.cells * (lowered.is_classical() && lowered.has_constant_jacobian
                                          ? run.chain_per_cell()
                                          : run.band_per_cell());
      case SolverKind::multigrid:
        return of_system + run.cells * run.multigrid_per_cell();
      case SolverKind::kronecker:
        return of_system + run.cells * run.kronecker_per_cell() + run.axis_transforms();
      default:
        return of_system + run.cells * run.krylov_per_cell() + run.axis_transforms();
    }
  }

  double BoxBackEnd::memory_of_run(const Settings &settings, const RunKey &key,
                                   const unsigned int digits, const unsigned int n_processes) const
  {
    const double n_cells = std::pow(key.cells, mesh.dim);
    double bytes = memory(settings, n_cells, key.degree, digits, n_processes);
    if (settings.needs_references()) // two references at a time, mostly the first two
      bytes += 2 * memory(settings, n_cells, references(settings, key, single_process()).degrees[1],
                          digits, n_processes);
    // The corrections sample all mixed derivatives on the quadrature points of a cell.
    const double samples_per_axis = (key.degree + 2.) * (key.degree + 12.);
    const double bytes_per_sample = digits == 15 ? 40 : 400;
    return bytes + bytes_per_sample * std::pow(samples_per_axis, settings.problem.dim);
  }
} // namespace SuperLDG::internal
