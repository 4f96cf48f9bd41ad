#pragma once

#include <superldg/program/answers/answer.h>
#include <superldg/program/answers/trial.h>

#include <deque>

namespace SuperLDG::internal
{
  /** The trials that have resolved the solution, and what their changes tell of the last one. */
  class History
  {
  public:
    void add(Trial trial);
    /** After a trial that has not, the count of those in a row starts anew. */
    void interrupt() { in_a_row.clear(); }

    bool is_empty() const { return in_a_row.empty(); }
    /** Whether there are enough in a row. Until then all uncertainties are infinite. */
    bool gives_bounds() const { return n_missing() == 0; }
    std::size_t n_missing() const { return 3 - in_a_row.size(); }
    const Trial &last() const { return in_a_row.back(); }

    /** Of an event that has not happened, zero if that is certain. */
    double uncertainty_of_quantity(std::size_t time, std::size_t q) const;
    /** What that would be after one more trial that changes nothing, at the most. */
    double forecast_of_quantity(std::size_t time, std::size_t q) const;
    /** Whether its changes have stopped falling, as they do if it is infinite. */
    bool has_stopped_settling(std::size_t time, std::size_t q) const;
    /** For each unknown. */
    std::vector<double> uncertainties_of_sample(const Trial &latest, std::size_t time) const;
    /** For Answer::solution, at the last time that the @p latest has reached. */
    std::function<Answer::Value(const std::vector<double> &, unsigned int)>
    solution_of(const Trial &latest, unsigned int dim) const;

  private:
    double fall_of_indicator() const;

    std::deque<Trial> in_a_row;
    std::vector<std::vector<std::vector<Estimate>>> all_estimates;
  };
} // namespace SuperLDG::internal
