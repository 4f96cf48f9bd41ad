#include "step_tolerance.h"

namespace SuperLDG::internal
{
  namespace
  {
    constexpr double pilot_tolerance = 1e-5;
    /** Of the accuracy, for the first tolerance after the pilot. The errors of the steps add up. */
    constexpr double tightest_share = 1e-3, loosest_share = 3e-2;
  } // namespace

  double error_of_u(const Settings &settings, const Trial &trial, const std::size_t time)
  {
    double error = 0;
    for (std::size_t c = 0; time < trial.samples.size() && c < trial.samples[time].values.size();
         ++c)
      error = std::max(error, trial.samples[time].uncertainties[c] /
                                settings.problem.survey.scales.unit(c));
    return error;
  }

  StepTolerance::StepTolerance(const Settings &settings)
    : settings(settings)
    , least(settings.back_end->capabilities.least_tolerance)
    , value(pilot_tolerance)
    , on_final_mesh(std::min(pilot_tolerance, tightest_share * settings.accuracy))
  {}

  void StepTolerance::sharpen()
  {
    constexpr double tightening = 1e-3;
    value = std::max(tightening * value, least);
    on_final_mesh = std::min(on_final_mesh, value);
  }

  void StepTolerance::adapt(const Trial &last, const double own_excess, const bool has_bounds)
  {
    constexpr double wanted_share = 0.05, tolerated_share = 0.4; // of the allowed uncertainty
    constexpr double largest_reduction = 1e-30, without_bound = 1e-2;
    if (value > on_final_mesh)
    { // the pilot has measured what a tolerance leaves
      const double measured = value * std::fmin(1, wanted_share / own_excess);
      on_final_mesh =
        std::max(on_final_mesh, std::min(measured, loosest_share * settings.accuracy));
    }
    else if (own_excess > tolerated_share && !last.is_limited_by_quadrature &&
             !may_fall_with_mesh(last, own_excess))
    {
      if (value <= least && has_bounds)
        throw SearchLimit{"Round-off or quadrature leave too much, even in the " +
                          std::to_string(settings.back_end->capabilities.most_digits) +
                          " digits that this mesh can have."};
      if (has_long_been_futile(own_excess) && has_bounds)
        throw SearchLimit{
          "Round-off or quadrature leave too much, and shorter steps do not lower it."};
      on_final_mesh *= std::isfinite(own_excess)
                         ? std::max(wanted_share / own_excess, largest_reduction)
                         : without_bound;
    }
    value = on_final_mesh = std::max(on_final_mesh, least);
  }

  /** A coarse mesh leaves fast waves, which no step follows. Their share of the error falls with
   * the indicator. */
  bool StepTolerance::may_fall_with_mesh(const Trial &last, const double own_excess)
  {
    constexpr double clear_fall = 0.3;
    const double before = std::exchange(own_excess_of_last_mesh, own_excess);
    return !last.samples.empty() && own_excess < clear_fall * before &&
           error_of_u(settings, last, last.samples.size() - 1) <
             last.largest_indicator * last.variation;
  }

  /** Some errors fall with neither the steps nor the mesh, such as that of a band in double. */
  bool StepTolerance::has_long_been_futile(const double own_excess)
  {
    constexpr unsigned int most_futile_trials = 2;
    const bool is_futile = std::isfinite(own_excess) && own_excess > std::max(1., last_own_excess);
    n_futile_trials = is_futile ? n_futile_trials + 1 : 0;
    last_own_excess = own_excess;
    return n_futile_trials > most_futile_trials;
  }
} // namespace SuperLDG::internal
