#include "common_start.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Whether the start @p a takes fewer terms of the series. */
    bool is_plainer(const std::string &a, const std::string &b)
    {
      return a != b && (a == "l2" || b == "corrected");
    }
  } // namespace

  CommonStart::CommonStart(std::vector<RunResult> runs)
    : own(std::move(runs))
    , by_start(own.size())
    , decisive(own.size() - 1)
  {
    for (std::size_t run = 0; run < own.size(); ++run)
      by_start[run][start_of(run)] = own[run];
  }

  std::map<std::size_t, StartChoice> CommonStart::open_runs() const
  {
    std::string reason = own[decisive].start_reason;
    if (!reason.empty())
      reason = "a degree has one start, and on N = " + std::to_string(own[decisive].rows[0].cells) +
               " " + reason;

    std::map<std::size_t, StartChoice> open;
    for (std::size_t run = 0; run < own.size(); ++run)
      if (by_start[run].count(start_of(decisive)) == 0)
        open[run] = {start_of(decisive), reason};
    return open;
  }

  void CommonStart::add(const std::size_t run, const std::string &start, RunResult result)
  {
    constexpr double tolerated_growth = 2; // of the size of the solution
    if (is_plainer(start_of(run), start))
    {
      const bool is_ruined =
        !result.breakdown.empty() || result.scale > tolerated_growth * own[run].scale;
      if (is_ruined && is_plainer(start_of(run), start_of(decisive)))
        decisive = run;
      result.remarks.push_back("the start of the finest mesh may be worse than " + start_of(run) +
                               ", because " + own[run].start_reason);
    }
    by_start[run][start] = std::move(result);
  }

  std::vector<std::string> CommonStart::discarded_starts(const std::size_t run) const
  {
    std::vector<std::string> starts;
    for (const auto &entry : by_start[run])
      if (entry.first != start_of(decisive))
        starts.push_back(entry.first);
    return starts;
  }
} // namespace SuperLDG::internal
