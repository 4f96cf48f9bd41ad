#include <superldg/form/problem/inflow.h>

#include "sample_points.h"

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The first point of @p side at which a wave runs against the @p normal. Up to
     * the @p round_off, relative to the speeds in the domain, it runs along the side.
     */
    std::optional<std::size_t> first_crossing(const ExpressionMatrix &speeds,
                                              const SamplePoints &inside, const SamplePoints &side,
                                              const int normal, const double round_off)
    {
      if (speeds.is_zero() || side.points.empty())
        return std::nullopt;
      const Upwinding upwinding(speeds);
      Expression entering, all;
      for (unsigned int c = 0; c < speeds.rows(); ++c)
      {
        entering = entering + upwinding.entering_speed(c, normal);
        all = all + upwinding.modulus(c, c);
      }

      double fastest = 0;
      for (const DoubleDouble &speed : inside.values(all))
        fastest = is_finite(speed) ? std::max(fastest, speed.hi) : fastest;
      const SampleValues values = side.values(entering);
      for (std::size_t i = 0; i < values.size(); ++i)
        if (values[i].hi > round_off * fastest)
          return i;
      return std::nullopt;
    }
  } // namespace

  ExpressionMatrix speeds_on_solution(const Problem &problem, const unsigned int face)
  {
    ExpressionMatrix speeds = problem.traits.speeds(direction_of(face));
    for (Expression &speed : speeds.entries)
      speed = problem.on_solution(speed);
    return speeds;
  }

  bool has_inflow(const ExpressionMatrix &speeds, const unsigned int dim, const Domain &domain,
                  const unsigned int face)
  {
    const SamplePoints points = SamplePoints(dim, domain).closed();
    return first_crossing(speeds, points, points.on_face(face), normal_of(face), mismatch_tolerance)
      .has_value();
  }

  std::optional<std::string> first_inflow(const Problem &problem, const unsigned int face,
                                          const std::vector<std::array<double, 3>> &places)
  {
    constexpr double round_off_of_places = 1e-12;
    const SamplePoints points(problem.dim, problem.domain);
    SamplePoints side = points;
    side.points.clear();
    for (const auto &[x, y, z] : places)
      side.points.push_back({{x, y, z, points.lower[time_variable]}});
    const std::optional<std::size_t> found = first_crossing(
      speeds_on_solution(problem, face), points, side, normal_of(face), round_off_of_places);
    return found ? std::optional(side.describe(*found)) : std::nullopt;
  }
} // namespace SuperLDG::internal
