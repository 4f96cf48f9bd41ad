#include <superldg/base/text.h>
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
  } // namespace

  double memory_of_degree(const Settings &settings, const unsigned int n_cells,
                          const unsigned int degree, const unsigned int digits,
                          const unsigned int n_processes)
  {
    const Problem &problem = settings.problem;
    const double dim = problem.dim, n = degree + 1, dofs = std::pow(n, dim),
                 cells = std::pow(n_cells, dim) / n_processes;
    const double number =
      digits == 15 ? sizeof(double) : (digits == 30 ? sizeof(DoubleDouble) : sizeof(Float100));
    const double shifts = digits == 15 ? 4 : (digits == 30 ? 8 : 16);
    const double vectors = 16 + (problem.source[0].depends_on(time_variable) ? 6 * shifts + 4 : 0);
    const double m = problem.n_unknowns();
    const bool varies = !problem.has_constant_coefficients() || !problem.is_fixed,
               is_plain = problem.is_classical() && problem.is_fixed;
    const bool cells_differ =
      varies || settings.mesh.mapping[0] || !settings.mesh.perturbation.is_zero();
    const double recycled =
      (number + (digits == 15 ? 8 : 16)) * static_cast<double>(recycled_vectors(m * dofs * cells));
    // The stages of two collocation methods, with their data and residuals
    const double stages = problem.is_fixed ? 0 : 8 * (digits / 2. + 2);
    double per_cell = 600 * dim + (vectors + stages) * m * dofs * number +
                      (varies ? 9 * dim * m * m * dofs * dofs * number : 0),
           fixed = 0;
    if (problem.dim == 1 && is_plain)
      per_cell += (6 * shifts + 8) * number +
                  (cells_differ ? (shifts * (2 * n * n + 16 * n + 8) + 12 * n * n) * number : 0);
    else if (problem.dim == 1) // a band of five blocks on each side, and its complex factors
      per_cell +=
        5 * m * m * n * n * (2 * number + 48 * (problem.is_fixed ? shifts : digits / 2. + 2));
    else if (n_processes > 1 || settings.solver == "amg")
      per_cell += 700 * dim + dofs * (16. * gmres_vectors(dofs * cells) + 150 + recycled) +
                  (cells_differ ? (varies ? 2 * dim + 2 : 2) * 8 * dofs * dofs : 0);
    else
    {
      per_cell +=
        m * dofs *
        (varies || m > 1 ? 600 + recycled + (varies ? 8 * m * (2 * dim + 1) * dofs : 0) : 100);
      fixed = 80 * m * dim * std::pow(n * n_cells, 2);
    }
    return fixed + cells * per_cell;
  }

  double estimate_memory(const Settings &settings, const RunKey &key, const unsigned int digits,
                         const unsigned int n_processes)
  {
    double bytes = memory_of_degree(settings, key.cells, key.degree, digits, n_processes);
    if (settings.needs_references()) // two references at a time, mostly the first two
      bytes += 2 * memory_of_degree(settings, key.cells, reference_degrees(settings, key.degree)[1],
                                    digits, n_processes);
    // The corrections sample all mixed derivatives on the quadrature points of a cell.
    return bytes + 4e2 * std::pow((key.degree + 2.) * (key.degree + 12.), settings.problem.dim) /
                     (digits == 15 ? 10 : 1);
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
