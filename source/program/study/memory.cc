#include <superldg/base/text.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/program/study/memory.h>
#include <superldg/program/study/references.h>
#include <superldg/program/study/run.h>
#include <superldg/solvers/resolvents.h>

#include <fstream>
#include <sys/resource.h>
#include <unistd.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The least limit of this process's control groups and all above them, in version 1 or 2. */
    double limit_of_cgroups(const std::filesystem::path &root)
    {
      double least = HUGE_VAL;
      std::ifstream groups(root / "proc/self/cgroup");
      for (std::string line; std::getline(groups, line);)
      { // "ID:CONTROLLERS:PATH"
        const std::size_t first = line.find(':'), second = line.find(':', first + 1);
        const std::vector<std::string> controllers =
          split_list(line.substr(first + 1, second - first - 1));
        if (second == std::string::npos ||
            (!controllers.empty() &&
             std::count(controllers.begin(), controllers.end(), "memory") == 0))
          continue;
        for (auto group = std::filesystem::path(line.substr(second + 1)).relative_path();;
             group = group.parent_path())
        {
          if (double limit = 0;
              std::ifstream(controllers.empty()
                              ? root / "sys/fs/cgroup" / group / "memory.max"
                              : root / "sys/fs/cgroup/memory" / group / "memory.limit_in_bytes") >>
              limit)
            least = std::min(least, limit);
          if (group.empty())
            break;
        }
      }
      return least;
    }

    /** The parts of a run, in bytes. The plain numbers are fits to measured runs. */
    struct RunSize
    {
      RunSize(const Settings &settings, const unsigned int n_cells, const unsigned int degree,
              const unsigned int digits, const unsigned int n_processes)
        : problem(settings.problem)
        , dim(problem.dim)
        , m(problem.n_unknowns())
        , n(degree + 1)
        , dofs(std::pow(n, dim))
        , cells(std::pow(n_cells, dim) / n_processes)
        , number(by_digits(digits, sizeof(double), sizeof(DoubleDouble), sizeof(Float100)))
        , shifts(by_digits(digits, 4, 8, 16))
        , stages(digits / 2. + 2)
        , varies(!problem.has_constant_coefficients() || !problem.has_constant_jacobian)
        , cells_differ(varies || settings.mesh.mapping[0] || !settings.mesh.perturbation.is_zero())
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

      double axis_transforms(const unsigned int n_cells) const
      {
        return 80 * m * dim * std::pow(n * n_cells, 2);
      }

      const Problem &problem;
      const double dim, m, n; ///< m unknowns, with n modes along each axis.
      const double dofs, cells, number;
      const double shifts, stages; ///< Of a linear and of a nonlinear step.
      const bool varies, cells_differ;
    };
  } // namespace

  double memory_of_degree(const Settings &settings, const unsigned int n_cells,
                          const unsigned int degree, const unsigned int digits,
                          const unsigned int n_processes)
  {
    const RunSize run(settings, n_cells, degree, digits, n_processes);
    const Problem &problem = settings.problem;
    const double of_system = run.cells * run.system_per_cell();
    switch (settings.expected_solver(n_processes))
    {
      case SolverKind::band:
        return of_system + run.cells * (problem.is_classical() && problem.has_constant_jacobian
                                          ? run.chain_per_cell()
                                          : run.band_per_cell());
      case SolverKind::multigrid:
        return of_system + run.cells * run.multigrid_per_cell();
      case SolverKind::kronecker:
        return of_system + run.cells * run.kronecker_per_cell() + run.axis_transforms(n_cells);
      default:
        return of_system + run.cells * run.krylov_per_cell() + run.axis_transforms(n_cells);
    }
  }

  double estimate_memory(const Settings &settings, const RunKey &key, const unsigned int digits,
                         const unsigned int n_processes)
  {
    double bytes = memory_of_degree(settings, key.cells, key.degree, digits, n_processes);
    if (settings.needs_references()) // two references at a time, mostly the first two
      bytes += 2 * memory_of_degree(settings, key.cells, reference_degrees(settings, key.degree)[1],
                                    digits, n_processes);
    // The corrections sample all mixed derivatives on the quadrature points of a cell.
    const double samples_per_axis = (key.degree + 2.) * (key.degree + 12.);
    const double bytes_per_sample = digits == 15 ? 40 : 400;
    return bytes + bytes_per_sample * std::pow(samples_per_axis, settings.problem.dim);
  }

  double available_memory()
  {
    double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
    const char *const root = std::getenv("SUPERLDG_SYSTEM_ROOT"); // for the tests
    bytes =
      std::min(bytes, limit_of_cgroups(root == nullptr ? "/" : root)) / processes_on_this_node();
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    return bytes;
  }
} // namespace SuperLDG::internal
