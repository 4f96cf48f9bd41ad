#pragma once

#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  /** One run of one swept case. */
  struct Job
  {
    std::size_t swept_case;
    RunKey key;
    std::optional<StartChoice> start = std::nullopt; ///< Set if it is repeated with this one.
  };

  /** For the end of a message. */
  inline std::string name_of(const RunKey &key)
  {
    return " (k = " + std::to_string(key.degree) + ", N = " + std::to_string(key.cells) + ")";
  }

  using JobReceiver = std::function<void(std::size_t job, RunResult)>;

  /**
   * Shares the jobs between the threads or the processes. The receiver is called on all processes,
   * and by one thread at a time.
   */
  void do_jobs(const std::vector<Settings> &cases, const std::vector<Job> &jobs,
               const Communicator &world, bool write_files, const JobReceiver &receive);
} // namespace SuperLDG::internal
