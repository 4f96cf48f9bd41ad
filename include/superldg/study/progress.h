#pragma once

#include <chrono>
#include <mutex>
#include <vector>

namespace SuperLDG::internal
{
  /** A line on standard error with the time left. It shows after two seconds, on a terminal only.
   */
  class Progress
  {
  public:
    /** @p costs has the relative cost of each run. */
    Progress(std::vector<double> costs, bool enabled);
    ~Progress();

    /** From any thread. */
    void update(std::size_t run, double fraction);

  private:
    using Clock = std::chrono::steady_clock;

    const std::vector<double> costs;
    const bool enabled;
    const Clock::time_point start = Clock::now();
    std::mutex mutex;
    std::vector<double> fractions;
    double next_display = 2;
    bool shown = false;
  };
} // namespace SuperLDG::internal
