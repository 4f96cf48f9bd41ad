#include <superldg/accuracy/digits.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/numerics/precision.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** A first, cheap run with this tolerance tells what the errors need. */
    constexpr double pilot_tolerance = 1e-9, pilot_tolerance_with_kinks = 1e-6,
                     pilot_tolerance_of_large_errors = 3e-8;
    /** The next attempt aims at an uncertainty this far below an error. */
    constexpr double aim = 3e-5;
    /** That of a reliable value may be so many times larger. */
    constexpr double room_above_aim = 30;
    /** A run of more steps is not repeated only to confirm that a value is zero. */
    constexpr std::size_t many_steps = 500;
    /** The step, where nothing tells how small the errors are. */
    constexpr double blind_reduction = 1e-12;

    double least_tolerance(const unsigned int digits)
    {
      constexpr double roundings = 256; // what the steps of a run add up to
      return roundings * epsilon_of(digits);
    }

    bool is_limited_by_resolution(const Row &row)
    {
      return any_of(row.errors, [](const auto &entry) {
        return !entry.second.is_reliable() && entry.second.unresolved > entry.second.round_off;
      });
    }
  } // namespace

  Row AccuracyPolicy::without_units(Row row) const
  {
    for (auto &[name, error] : row.errors)
      for (double *size : {&error.value, &error.round_off, &error.unresolved})
        *size = std::abs(*size) / column_units.at(name);
    return row;
  }

  /**
   * How far down a true error can plausibly lie: the smallest fall like h^(2k+1), which is no
   * faster than the square of the largest. Zero if all are lost in round-off.
   */
  double AccuracyPolicy::least_plausible_error(const Row &row, const double scale) const
  {
    double least = HUGE_VAL, largest = 0, largest_of_any = 0;
    for (const auto &[name, error] : row.errors)
      if (error.is_reliable())
      {
        least = std::min(least, error.value);
        largest_of_any = std::max(largest_of_any, error.value);
        if (value_columns.count(name) != 0)
          largest = std::max(largest, error.value);
      }
    if (largest == 0)
      largest = largest_of_any;
    constexpr double share_of_error = 1e-4; // a tenth of what a reliable value tolerates
    return share_of_error *
           std::min(least, largest * (largest / std::max(scale, largest + almost_zero)));
  }

  /**
   * The steps of a loose tolerance are mostly far better than their bound, so a value tells what
   * to aim at. If it is round-off, the largest error does: that is of order k+1, and none is
   * beyond 2k+1.
   */
  double AccuracyPolicy::likely_error(const Row &row, const double value, const double scale) const
  {
    double largest = 0;
    for (const auto &[name, error] : row.errors)
      largest = std::max(largest, value_columns.count(name) != 0 ? error.value : 0);
    constexpr double above_round_off = 10, clearly_larger = 30; // ratios
    if (value > above_round_off * least_tolerance(row.digits) * scale)
      return value;
    if (!(largest > clearly_larger * value && largest < scale))
      return 0;
    const double ratio_of_orders = 2 - 1 / (row.degree + 1.); // (2k + 1) / (k + 1)
    return std::min(value, scale * std::pow(largest / scale, ratio_of_orders));
  }

  /** The factor by which the round-off of a row should fall; 1 if it need not. */
  double AccuracyPolicy::needed_reduction(const Row &row, const double scale,
                                          const bool seeks_means) const
  {
    const auto shows_value = [this](const auto &entry) {
      return value_columns.count(entry.first) != 0 && entry.second.is_reliable();
    };
    if (row.time_steps == 0 && holds_initial_value && !any_of(row.errors, shows_value))
      return 1;
    const double plausible = least_plausible_error(row, scale);
    double reduction = 1;
    for (const auto &[name, error] : row.errors)
    {
      constexpr double near_underflow = 1e8 * least_accurate_size; // more digits gain nothing
      const bool is_mean = name.find("domain_average") != std::string::npos;
      if (error.is_reliable() || error.unresolved > error.round_off || (is_mean && !seeks_means) ||
          vanishing_columns.count(name) != 0 || error.round_off < near_underflow)
        continue;
      if (error.value >= error.round_off)
      {
        reduction = std::min(reduction, aim * error.value / error.round_off);
        continue;
      }
      // What lies within its own round-off may be an exact zero, as a conserved mean is.

      const bool is_costly = loosening_pays || row.time_steps > many_steps;
      const bool deserves_second_look = row.digits == 15 && is_line && !is_costly;
      if (is_limited_by_resolution(row) ||
          (!deserves_second_look &&
           (error.round_off <= plausible || (is_mean && is_costly && plausible > 0))))
        continue;
      double hinted = 0;
      if (loosening_pays)
        hinted = is_mean ? aim : aim * likely_error(row, error.value, scale) / error.round_off;
      reduction =
        std::min({reduction, 0.5,
                  std::max(hinted, plausible > 0 ? plausible / error.round_off / room_above_aim
                                                 : blind_reduction)});
    }
    return reduction;
  }

  Attempt AccuracyPolicy::first(const unsigned int least_digits) const
  {
    const double of_smooth_data =
      expects_large_errors ? pilot_tolerance_of_large_errors : pilot_tolerance;
    Attempt attempt{digits == 0 ? least_digits : digits, 0};
    if (may_loosen && loosening_pays && tolerance == 0)
      attempt.tolerance = is_smooth ? of_smooth_data : pilot_tolerance_with_kinks;
    return attempt;
  }

  std::optional<Attempt> AccuracyPolicy::next(const Attempt &last, const RunResult &result) const
  {
    double reduction = 1;
    for (std::size_t i = 0; i + result.n_settled < result.rows.size(); ++i)
      reduction = std::min(reduction, needed_reduction(without_units(result.rows[i]), result.scale,
                                                       !result.had_costly_references));
    if (reduction == 1 || tolerance > std::max(last.tolerance, std::pow(10., -1. * last.digits)))
      return std::nullopt;

    const double floor = least_tolerance(last.digits);
    const bool is_at_floor = last.tolerance <= floor || result.time_share < 0.5;
    constexpr double least_reduction = 1e-2; // less is not worth another attempt
    const double wanted =
      (is_at_floor ? floor / 10 : last.tolerance) * std::min(reduction, least_reduction);
    // No tolerance lowers the round-off itself, and it must leave half of what is allowed.
    const double allowed_share = room_above_aim * reduction;
    const bool round_off_leaves_room = 1 - result.time_share < allowed_share / 2;
    const bool has_more_digits = digits == 0 && last.digits < 100;
    if (wanted >= floor && (round_off_leaves_room || !has_more_digits))
      return Attempt{last.digits, wanted};
    if (!has_more_digits)
      return is_at_floor ? std::nullopt : std::optional(Attempt{last.digits, 0});
    const unsigned int more = last.digits == 15 ? 30 : 100;
    // Without a pilot, a tolerance saves time only in 100 digits, few errors needing all of them.
    if (!may_loosen || (more == 30 && !loosening_pays))
      return Attempt{more, 0};
    return Attempt{more, std::max(wanted, least_tolerance(more))};
  }

  bool reveals_more(const RunResult &later, const RunResult &earlier)
  {
    for (std::size_t i = 0; i < std::min(later.rows.size(), earlier.rows.size()); ++i)
      for (const auto &[name, error] : later.rows[i].errors)
        if (const auto before = earlier.rows[i].errors.find(name);
            error.is_reliable() &&
            (before == earlier.rows[i].errors.end() || !before->second.is_reliable()))
          return true;
    return false;
  }
} // namespace SuperLDG::internal
