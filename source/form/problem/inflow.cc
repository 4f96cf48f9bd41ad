#include <superldg/form/problem/inflow.h>

#include "sample_points.h"

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The first point of @p side at which a wave runs against the @p normal along axis @p d. Up to
     * the @p round_off, relative to the speeds in the domain, it runs along the side.
     */
    std::optional<std::size_t> first_crossing(const Problem &problem, const SamplePoints &inside,
                                              const SamplePoints &side, const unsigned int d,
                                              const int normal, const double round_off)
    {
      const ExpressionMatrix speeds = problem.traits.speeds(d);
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
      for (const DoubleDouble &speed : inside.values(problem.on_solution(all)))
        fastest = is_finite(speed) ? std::max(fastest, speed.hi) : fastest;
      const SampleValues values = side.values(problem.on_solution(entering));
      for (std::size_t i = 0; i < values.size(); ++i)
        if (values[i].hi > round_off * fastest)
          return i;
      return std::nullopt;
    }

    bool is_crossed(const Problem &problem, const Domain &domain, const unsigned int face,
                    const int normal)
    {
      const SamplePoints points = SamplePoints(problem.dim, domain).closed();
      return first_crossing(problem, points, points.on_face(face), direction_of(face), normal,
                            mismatch_tolerance)
        .has_value();
    }
  } // namespace

  bool has_inflow(const Problem &problem, const Domain &domain, const unsigned int face)
  {
    return is_crossed(problem, domain, face, normal_of(face));
  }

  bool has_outflow(const Problem &problem, const Domain &domain, const unsigned int face)
  {
    return is_crossed(problem, domain, face, -normal_of(face));
  }

  std::optional<std::string> first_inflow(const Problem &problem, const Domain &domain,
                                          const unsigned int face,
                                          const std::vector<std::array<double, 3>> &places)
  {
    constexpr double round_off_of_places = 1e-12;
    const SamplePoints points(problem.dim, domain);
    SamplePoints side = points;
    side.points.clear();
    for (const auto &[x, y, z] : places)
      side.points.push_back({{x, y, z, points.lower[time_variable]}});
    const std::optional<std::size_t> found = first_crossing(
      problem, points, side, direction_of(face), normal_of(face), round_off_of_places);
    return found ? std::optional(side.describe(*found)) : std::nullopt;
  }
} // namespace SuperLDG::internal
