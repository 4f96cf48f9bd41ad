#include "following_approximation.h"

#include <superldg/numerics/by_digits.h>

#include "given_nodes.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Ascending, with the ends of the domain, and without those that are meant to be the same. */
    std::vector<Float100> with_break_points(const Problem &problem,
                                            const std::vector<Float100> &places)
    {
      constexpr double least_distance = 1e-13;
      std::vector<Float100> nodes =
        mapped<Float100>(problem.domain.break_points[0], constant_value<Float100>);
      const Float100 least = least_distance * (nodes.back() - nodes.front());
      for (const Float100 &place : places)
        if (const auto next = std::upper_bound(nodes.begin(), nodes.end(), place);
            next != nodes.begin() && next != nodes.end() && *next - place > least &&
            place - next[-1] > least)
          nodes.insert(next, place);
      return nodes;
    }

    /** Cells that move have plain Gauss rules, so none may span a narrow feature of a coefficient.
     * Empty if that takes too many nodes. */
    std::optional<std::vector<Float100>> pins_of(const Settings &settings)
    {
      constexpr std::size_t most_pins = 60;
      constexpr double negligible_share = 1e-15, blur_of_kink = 1e-12, narrowest = 1e-6;
      const Problem &problem = settings.problem;
      Box box = problem.domain.box();
      const auto [lower, upper] = box[0];
      std::vector<Float100> pins = with_break_points(problem, lasting_nodes(settings, 0, box[0]));
      for (const Expression &coefficient : problem.coefficients)
      {
        if (!coefficient.depends_on(0))
          continue;
        const FeatureFinder features(with_fields(coefficient, problem.survey.typical_values, 0));
        const auto hidden_between =
          [&, margin = blur_of_kink * (std::abs(lower) + std::abs(upper))](const Float100 &a,
                                                                           const Float100 &b) {
            box[0] = {to_double(a) + margin, to_double(b) - margin};
            return features.hidden_size(box, 0, visible_steepness);
          };
        const double whole = hidden_between(pins.front(), pins.back());
        for (std::size_t i = 0; i + 1 < pins.size() && pins.size() <= most_pins;)
          if (hidden_between(pins[i], pins[i + 1]) <=
              (std::isfinite(whole) ? negligible_share * whole : 0))
            ++i;
          else if (pins[i + 1] - pins[i] < narrowest * (upper - lower))
            return std::nullopt;
          else
            pins.insert(pins.begin() + i + 1, (pins[i] + pins[i + 1]) / 2);
      }
      return pins.size() <= most_pins ? std::optional(pins) : std::nullopt;
    }

    class FollowingApproximation : public Approximation
    {
    public:
      FollowingApproximation(const Settings &settings, std::unique_ptr<Approximation> fixed)
        : settings(settings)
        , problem(settings.problem)
        , fixed(std::move(fixed))
      {}

      std::unique_ptr<Approximation> clone() const override
      {
        auto copy = std::make_unique<FollowingApproximation>(*this);
        copy->fixed = fixed->clone();
        return copy;
      }

      unsigned int degree() const override { return tolerance ? k : fixed->degree(); }
      double n_cells() const override
      {
        return tolerance ? static_cast<double>(most_cells) : fixed->n_cells();
      }
      double finest_share() const override { return tolerance ? 1 : fixed->finest_share(); }
      std::optional<double> own_tolerance() const override { return tolerance; }

      std::unique_ptr<Discretization> discretize(const SolveOptions &options) override
      {
        if (!tolerance)
          return fixed->discretize(options);
        const auto in_digits =
          by_digits(options.digits, discretize_following<double>,
                    discretize_following<DoubleDouble>, discretize_following<Float100>);
        constexpr double least_share =
          1e-3; // of the size that the data suggest, which may be far too large
        return in_digits(settings, nodes, pins, k,
                         std::max(size_of_u, least_share * problem.survey.scales.size), options);
      }

      void note_trial(const double size, const std::size_t n) override
      {
        size_of_u = size;
        most_cells = n;
      }

      /** A mesh that has followed the solution leaves it to the fixed ones. */
      void split_all() override
      {
        if (tolerance)
          tolerance.reset();
        else
          fixed->split_all();
      }

      void split_above(const std::vector<ErrorIndicator> &indicators,
                       const double threshold) override
      {
        constexpr unsigned int most_unresolved = 2;
        if (tolerance && ++n_unresolved > most_unresolved)
          tolerance.reset();
        else if (tolerance)
          aim_at(*tolerance / least_fall());
        else
        {
          fixed->split_above(indicators, threshold);
          if (!has_followed && shows_travel(indicators, threshold))
            start_following();
        }
      }

      void improve(const std::vector<ErrorIndicator> &indicators, const double negligible,
                   const double factor) override
      {
        if (!tolerance)
        {
          fixed->improve(indicators, negligible, factor);
          if (!has_followed && problem.has_constant_jacobian && linear_problem_travels(false))
            start_following();
          return;
        }

        constexpr double greatest_fall = 1e3;
        aim_at(*tolerance / std::clamp(factor, least_fall(), greatest_fall));
      }

    private:
      /** Of the tolerance, from one trial to the next. Less might not lower the error at all. At a
       * kink, values converge faster than the tolerance falls. */
      double least_fall() const { return problem.survey.has_fronts ? 3 : 15; }

      /** Its steps cost little on a fixed mesh, until that has many cells. */
      bool linear_problem_travels(const bool is_at_start) const
      {
        constexpr double many_cells = 200, many_widths = 20;
        const auto [least, greatest] = problem.survey.convection_range[0];
        const double distance = std::max(-least, greatest) * problem.survey.scales.duration;
        const auto [lower, upper] = problem.domain.box()[0];
        if (is_at_start)
          return distance >
                 many_widths * fixed->finest_share() * (std::abs(lower) + std::abs(upper));
        const auto may_travel = [](const Expression &source) {
          return source.depends_on(0) && source.depends_on(time_variable);
        };
        return fixed->n_cells() > many_cells &&
               (distance > 0 || any_of(problem.source, may_travel));
      }

      bool shows_travel(const std::vector<ErrorIndicator> &indicators, const double threshold) const
      {

        const bool is_of_start = !std::isfinite(indicators[0].at_first_look);
        if (problem.has_constant_jacobian)
          return linear_problem_travels(is_of_start);
        constexpr double clear_rise = 3;
        return is_of_start || problem.survey.has_fronts ||
               any_of(indicators, [threshold](const ErrorIndicator &own) {
                 return own.size > std::max(threshold, clear_rise * own.at_first_look);
               });
      }

      void start_following()
      {
        constexpr double share_of_accuracy = 0.3, loosest = 3e-5, loosest_at_front = 1e-4;
        has_followed = true;
        const std::optional<std::vector<Float100>> lasting = pins_of(settings);
        if (!lasting)
          return;
        std::vector<Float100> places = pins = *lasting;
        append_range(places, given_nodes(settings, 0, problem.domain.box()[0]));
        nodes = with_break_points(problem, places);
        aim_at(std::min(problem.survey.has_fronts ? loosest_at_front : loosest,
                        share_of_accuracy * settings.accuracy));
      }

      void aim_at(const double new_tolerance)
      {
        constexpr double degrees_per_digit = 0.95, degrees_per_digit_at_front = 0.5;
        constexpr unsigned int highest = 48, lowest = 3;
        tolerance = std::max(new_tolerance, settings.back_end->capabilities.least_tolerance);
        const double wanted =
          -std::log10(*tolerance) *
          (problem.survey.has_fronts ? degrees_per_digit_at_front : degrees_per_digit);
        k = std::max({std::min(static_cast<unsigned int>(std::lround(wanted)), highest), lowest,
                      problem.scheme.least_degree.value_or(problem.traits.order) + 1,
                      settings.runs.front().degree});
      }

      const Settings &settings;
      const Problem &problem;
      std::shared_ptr<Approximation> fixed;
      std::optional<double> tolerance; ///< Set while the mesh follows the solution.
      bool has_followed = false;
      double size_of_u = 0;       ///< In the last trial.
      std::size_t most_cells = 0; ///< Likewise.
      unsigned int k = 0, n_unresolved = 0;
      std::vector<Float100> nodes, pins; ///< As in FollowingSolution.
    };
  } // namespace

  std::unique_ptr<Approximation> with_following_mesh(const Settings &settings,
                                                     std::unique_ptr<Approximation> fixed)
  {
    const Problem &problem = settings.problem;
    const bool can_follow = problem.dim == 1 && !problem.is_steady && problem.border.is_empty() &&
                            !problem.domain.frame && !problem.domain.is_unbounded() &&
                            problem.point_masses.empty() &&
                            settings.quantities.wanted_modes.empty();
    if (!can_follow)
      return fixed;
    return std::make_unique<FollowingApproximation>(settings, std::move(fixed));
  }
} // namespace SuperLDG::internal
