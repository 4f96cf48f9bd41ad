#pragma once

#include <superldg/accuracy/results.h>

namespace SuperLDG::internal
{
  /**
   * Gives the runs of one degree the same start, after `auto` has judged each mesh alone. It is
   * that of the finest mesh, unless that makes the error on a coarser one much larger.
   */
  class CommonStart
  {
  public:
    /**
     * From coarse to fine, each with its own choice. All must have rows. The @p norms are the
     * columns that judge a start best, if the rows have them.
     */
    CommonStart(std::vector<RunResult> runs, std::vector<std::string> norms);

    /** The runs that are still to be repeated, each with its start. */
    std::map<std::size_t, StartChoice> open_runs() const;

    /** Take the repeat of a run. If that is ruined, the run's own start becomes the common one. */
    void add(std::size_t run, const std::string &start, RunResult result);

    /** Once none is open. */
    const RunResult &result(const std::size_t run) const
    {
      return by_start[run].at(start_of(decisive));
    }

    /** The starts that a run has had in vain. */
    std::vector<std::string> discarded_starts(std::size_t run) const;

  private:
    const std::string &start_of(const std::size_t run) const
    {
      return own[run].rows[0].initial_data;
    }

    bool is_ruined(const RunResult &repeat, const RunResult &first) const;

    const std::vector<RunResult> own;
    const std::vector<std::string> norms;
    std::vector<std::map<std::string, RunResult>> by_start;
    std::size_t decisive; ///< The run whose own start is the common one.
  };
} // namespace SuperLDG::internal
