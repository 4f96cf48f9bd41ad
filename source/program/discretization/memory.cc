#include <superldg/base/communicator.h>
#include <superldg/base/text.h>
#include <superldg/program/discretization/memory.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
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
            (!controllers.empty() && !contains(controllers, "memory")))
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
