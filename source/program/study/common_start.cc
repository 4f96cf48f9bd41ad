#include "common_start.h"

#include <superldg/base/ranges.h>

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

  CommonStart::CommonStart(std::vector<RunResult> runs, std::vector<std::string> norms)
    : own(std::move(runs))
    , norms(std::move(norms))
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
      reason =
        "a degree has one start, and on N = " + std::to_string(own[decisive].rows[0].cells) + " " +
        reason +
        (decisive + 1 < own.size() ? ". Leave out the meshes up to that one for the better start"
                                   : "");

    std::map<std::size_t, StartChoice> open;
    for (std::size_t run = 0; run < own.size(); ++run)
      if (by_start[run].count(start_of(decisive)) == 0)
        open[run] = {start_of(decisive), reason};
    return open;
  }

  bool CommonStart::is_ruined(const RunResult &repeat, const RunResult &first) const
  {
    constexpr double tolerated_ratio = 3;
    if (!repeat.breakdown.empty() || repeat.scale > tolerated_ratio * first.scale)
      return true;

    for (std::size_t time = 0; time < first.rows.size(); ++time)
    {
      std::vector<double> of_norms, of_others;
      for (const auto &[name, error] : repeat.rows[time].errors)
        if (const auto before = first.rows[time].errors.find(name);
            before != first.rows[time].errors.end() && error.is_reliable())
        {
          const Error &other = before->second;
          const double bound = std::abs(other.value) + other.round_off + other.unresolved;
          (contains(norms, name) ? of_norms : of_others).push_back(std::abs(error.value) / bound);
        }

      // Another measure may be small by chance, so there it takes most of them.
      const auto is_large = [](const double ratio) { return ratio > tolerated_ratio; };
      const auto n_large =
        static_cast<std::size_t>(std::count_if(of_others.begin(), of_others.end(), is_large));
      if (of_norms.empty() ? 2 * n_large > of_others.size() : any_of(of_norms, is_large))
        return true;
    }
    return false;
  }

  void CommonStart::add(const std::size_t run, const std::string &start, RunResult result)
  {
    if (is_plainer(start_of(run), start))
    {
      if (is_ruined(result, own[run]) && is_plainer(start_of(run), start_of(decisive)))
        decisive = run;
      result.remarks.push_back("the start is that of the finer meshes, although " +
                               own[run].start_reason);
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
