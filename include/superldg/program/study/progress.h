#pragma once

#include <chrono>
#include <mutex>
#include <vector>

namespace SuperLDG::internal
{
  /**
   * A line on standard error with the time left. A terminal shows it after two seconds, and
   * keeps it current. A file gets one after ten seconds, and then more at growing intervals.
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
    const bool enabled, on_terminal;
    const Clock::time_point start = Clock::now();
    std::mutex mutex;
    std::vector<double> fractions;
    double next_display;
    /**
     * The share of the work that was done when it last grew noticeably, and the seconds until then.
     */
    double last_share = 0, last_advance = 0;
    bool shown = false;
  };
} // namespace SuperLDG::internal
