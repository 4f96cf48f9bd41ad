#pragma once

#include <superldg/accuracy/results.h>

#include <set>

namespace SuperLDG::internal
{
  /** A working precision, and a tolerance in time; 0 is that of the precision. */
  struct Attempt
  {
    unsigned int digits;
    double tolerance;
  };

  /**
   * Chooses the attempts of a run, each from the result of the last, until its errors are
   * reliable.
   */
  struct AccuracyPolicy
  {
    unsigned int digits = 0; ///< Zero for auto.
    double tolerance = 0;    ///< The user's.
    /** Whether a looser tolerance than the precision's may be used, and whether it saves much. */
    bool may_loosen = false, loosening_pays = false;
    bool is_smooth = true;
    bool is_line = true;              ///< In 1D a second look is cheap.
    bool holds_initial_value = false; ///< Whether the space does, so that it may have no error.
    std::set<std::string> vanishing_columns; ///< Zero whatever the solution.
    std::set<std::string> value_columns;     ///< Of u, not of a derivative.
    /** What each column is divided by, to compare it with the others whatever the units. */
    std::map<std::string, double> column_units;
    /** Then a loose first attempt mostly suffices. */
    bool expects_large_errors = false;

    Attempt first(unsigned int least_digits) const;
    /** Nothing if more accuracy is not needed, or cannot help. */
    std::optional<Attempt> next(const Attempt &last, const RunResult &result) const;

  private:
    Row without_units(Row row) const;
    double least_plausible_error(const Row &row, double scale) const;
    double likely_error(const Row &row, double value, double scale) const;
    double needed_reduction(const Row &row, double scale, bool seeks_means) const;
  };

  /** Whether @p later has a reliable error where @p earlier has none. */
  bool reveals_more(const RunResult &later, const RunResult &earlier);
} // namespace SuperLDG::internal
