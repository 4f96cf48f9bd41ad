// Digits = auto.

#include <superldg/measures/theory.h>
#include <superldg/study/memory.h>
#include <superldg/study/run.h>

namespace SuperLDG::internal
{
  namespace
  {
    RunResult compute_in(const unsigned int digits, const RunContext &context)
    {
      return (digits == 15
                ? compute_run<double>
                : (digits == 30 ? compute_run<DoubleDouble> : compute_run<Float100>))(context);
    }

    /** Whether the space holds the exact solution at all times, so that every error is round-off.
     */
    bool is_reproduced(const Problem &problem, const unsigned int degree)
    {
      bool polynomial = problem.exact_solution && problem.exact_solution->is_smooth();
      for (unsigned int d = 0; d < problem.dim && polynomial; ++d)
        polynomial = problem.exact_solution->derivative(d, degree + 1).is_zero();
      return polynomial;
    }

    /**
     * How far down a true error can plausibly lie: the smallest fall like h^(2k+1), which is no
     * faster than the square of the largest. Zero if all are lost in round-off.
     */
    double least_plausible_error(const Row &row, const double scale)
    {
      double least = HUGE_VAL, largest = 0, largest_of_any = 0;
      for (const auto &[name, error] : row.errors)
        if (error.is_reliable())
        {
          least = std::min(least, error.value);
          largest_of_any = std::max(largest_of_any, error.value);
          if (name[0] == 'u' && name != "u_dx_radau")
            largest = std::max(largest, error.value);
        }
      if (largest == 0)
        largest = largest_of_any;
      return 1e-4 * std::min(least, largest * largest / std::max(scale, largest + 1e-300));
    }

    bool is_limited_by_resolution(const Row &row)
    {
      return std::any_of(row.errors.begin(), row.errors.end(), [](const auto &entry) {
        return !entry.second.is_reliable() && entry.second.unresolved > entry.second.round_off;
      });
    }

    bool needs_more_digits(const Problem &problem, const RunResult &result)
    {
      for (const Row &row : result.rows)
        for (const auto &[name, error] : row.errors)
        {
          const std::size_t underscore = name.find('_');
          const int component =
            name[0] == 'u' ? solution_component : (underscore == 1 ? 0 : name[1] - 'x');
          if (error.is_reliable() || error.unresolved > error.round_off ||
              vanishes_by_construction(problem, name.substr(underscore + 1), component))
            continue;
          if (error.value < error.round_off && is_limited_by_resolution(row))
            continue;
          // What lies within its own round-off may be an exact zero. In 1D a second look is cheap.
          const bool may_be_zero =
            error.value < error.round_off && (row.digits > 15 || problem.dim > 1);
          if (!may_be_zero || error.round_off > least_plausible_error(row, result.scale))
            return true;
        }
      return false;
    }

    bool reveals_more(const RunResult &wider, const RunResult &result)
    {
      for (std::size_t i = 0; i < result.rows.size(); ++i)
        for (const auto &[name, error] : wider.rows[i].errors)
          if (error.is_reliable() && !result.rows[i].errors.at(name).is_reliable())
            return true;
      return false;
    }

    bool fits_in_memory(const RunContext &context, const unsigned int digits)
    {
      const double needed =
        estimate_memory(context.settings, context.key, digits, context.communicator.size());
      return context.communicator.max(needed / available_memory()) <= 1;
    }

    /** A graded mesh may have cells that a double cannot place. */
    unsigned int digits_for_mesh(const RunContext &context)
    {
      const Axes<DoubleDouble> axes =
        context.settings.mesh.axes<DoubleDouble>(context.key.cells, context.key.degree);
      for (const auto &axis : axes)
        for (const auto &[lower, width] : axis)
          if (width.hi < 1e-10 * (magnitude(lower) + magnitude(axis.front().lower)))
            return 30;
      return 15;
    }
  } // namespace

  RunResult compute_run_in_due_precision(const RunContext &context)
  {
    const Settings &settings = context.settings;
    if (settings.digits != 0)
      return compute_in(settings.digits, context);

    // Few errors need all of 100 digits, and half as many take a fraction of the time steps.
    constexpr std::array<std::pair<unsigned int, double>, 4> attempts = {
      {{15, 0}, {30, 0}, {100, 1e-52}, {100, 0}}};
    const unsigned int least_digits = digits_for_mesh(context);
    std::optional<RunResult> cheapest;
    for (const auto &[digits, tolerance] : attempts)
    {
      if (digits < least_digits ||
          (tolerance > 0 && (settings.method != "auto" || settings.write_coefficients)))
        continue;
      if (cheapest && !fits_in_memory(context, digits))
        break;
      RunContext attempt = context;
      attempt.tolerance = tolerance;
      const RunResult result = compute_in(digits, attempt);
      if (!cheapest || reveals_more(result, *cheapest))
        cheapest = result;

      const bool limited_by_tolerance =
        settings.method == "auto" &&
        settings.tolerance > std::max(tolerance, std::pow(10., -1. * digits));
      if (limited_by_tolerance || !needs_more_digits(settings.problem, result) ||
          is_reproduced(settings.problem, context.key.degree))
        break;
    }
    return *cheapest;
  }
} // namespace SuperLDG::internal
