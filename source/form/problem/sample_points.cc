#include "sample_points.h"

#include <superldg/base/text.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Two distances from a pole, in lengths of the domain, between which its order shows. */
    constexpr double near_pole = 1e-10;
    constexpr double nearer_pole = 1e-20;
  } // namespace

  SamplePoints::SamplePoints(const unsigned int dim, const Domain &domain)
    : dim(dim)
    , domain(&domain)
  {
    constexpr std::array<double, 4> irrational = {
      {0.6180339887498949, 0.4142135623730951, 0.7320508075688772, 0.1415926535897932}};
    constexpr unsigned int n_even = 160, n_near_ends = 40;
    points.resize(n_even + n_near_ends);
    for (unsigned int v = 0; v < 4; ++v)
    {
      if (v >= dim && v != time_variable)
        continue;
      lower[v] = constant_value<DoubleDouble>(v < dim ? domain.break_points[v].front()
                                                      : domain.initial_time);
      upper[v] =
        constant_value<DoubleDouble>(v < dim ? domain.break_points[v].back() : domain.final_time);
      for (unsigned int i = 0; i < points.size(); ++i)
      {
        double fraction = (i + 1) * irrational[v];
        fraction -= std::floor(fraction);
        if (i >= n_even && v == i / 2 % dim) // into boundary layers
          fraction = std::abs(i % 2 - std::pow(10., -2 - 10 * fraction));
        points[i][v] = lower[v] + (upper[v] - lower[v]) * fraction;
      }
    }
  }

  SamplePoints SamplePoints::pinned(const unsigned int variable, const DoubleDouble &value) const
  {
    SamplePoints result = *this;
    for (Point &point : result.points)
      point[variable] = value;
    return result;
  }

  SamplePoints SamplePoints::on_break_points() const
  {
    SamplePoints result = *this;
    result.points.clear();
    for (unsigned int d = 0; d < dim; ++d)
      for (const Expression &position : domain->break_points[d])
      {
        const auto value = constant_value<DoubleDouble>(position);
        for (unsigned int i = 0; i < 4; ++i)
          result.points.emplace_back(points[i])[d] = value;
      }
    return result;
  }

  SamplePoints SamplePoints::closed() const
  {
    SamplePoints result = on_break_points();
    result.points.insert(result.points.begin(), points.begin(), points.end());
    return result;
  }

  SamplePoints::Point SamplePoints::moved(const std::size_t i, const double fraction,
                                          const unsigned int variables) const
  {
    Point point = points[i];
    for (unsigned int v = 0; v < 4; ++v)
      if ((variables & bit_of(v)) != 0)
        point[v] +=
          (upper[v] - lower[v]) * (point[v] * 2 > lower[v] + upper[v] ? -fraction : fraction);
    return point;
  }

  SampleValues SamplePoints::values(const Expression &expression,
                                    const bool as_boundary_value) const
  {
    Evaluator<DoubleDouble> evaluator(expression);
    SampleValues list;
    for (const Point &point : points)
    {
      Approach approach{{}, as_boundary_value};
      for (unsigned int d = 0; d < 3; ++d)
        approach.inward[d] = point[d] * 2 > lower[d] + upper[d] ? -1 : 1;
      list.push_back(expression.is_constant() && !list.empty() ? list[0]
                                                               : evaluator(point, approach));
    }
    return list;
  }

  void SamplePoints::refuse(const Expression &expression, const std::size_t i,
                            const std::string &addition) const
  {
    throw InputError("The value of " + expression.name() + " is not finite at " + describe(i) +
                     addition + ".");
  }

  SampleValues SamplePoints::finite_values(const Expression &expression,
                                           const bool as_boundary_value) const
  {
    SampleValues list = values(expression, as_boundary_value);
    for (std::size_t i = 0; i < list.size(); ++i)
      if (!is_finite(list[i]))
        refuse(expression, i, "");
    return list;
  }

  SampleValues SamplePoints::integrable_values(const Expression &expression,
                                               const bool as_boundary_value) const
  {
    SampleValues list = values(expression, as_boundary_value);
    std::optional<Evaluator<DoubleDouble>> f;
    for (std::size_t i = 0; i < list.size(); ++i)
    {
      if (is_finite(list[i]))
        continue;
      if (std::isnan(list[i].hi))
        refuse(expression, i, "");
      if (!f)
        f.emplace(expression);
      // Around a set that n variables can leave, it must grow more slowly than distance^-n.
      const unsigned int free_variables =
        as_boundary_value && dim == 1 ? bit_of(time_variable) : 15;
      int n = 0;
      for (unsigned int v = 0; v < 4; ++v)
        n += is_finite((*f)(moved(i, near_pole, bit_of(v) & free_variables))) ? 1 : 0;
      constexpr double margin = 0.8; // so that distance^-n itself fails
      const double allowed_growth = margin * std::pow(near_pole / nearer_pole, std::max(n, 1));
      if (!(magnitude((*f)(moved(i, nearer_pole, free_variables))) <
            allowed_growth * magnitude((*f)(moved(i, near_pole, free_variables)))))
        refuse(expression, i, ", nor integrable there");
      list[i] = 0;
    }
    return list;
  }

  std::string SamplePoints::describe(const std::size_t i) const
  {
    return describe_point({{points[i][0].hi, points[i][1].hi, points[i][2].hi, points[i][3].hi}},
                          dim);
  }

  std::string SamplePoints::mismatch(const SampleValues &a, const SampleValues &b,
                                     const double scale) const
  {
    std::size_t worst = 0;
    for (std::size_t i = 0; i < a.size(); ++i)
      if (abs(a[i] - b[i]) > abs(a[worst] - b[worst]))
        worst = i;
    const double size = magnitude(a[worst] - b[worst]);
    if (size <= mismatch_tolerance * std::max({scale, max_norm(a), max_norm(b)}) + almost_zero)
      return "";
    return scientific(size, 2) + " at " + describe(worst);
  }
} // namespace SuperLDG::internal
