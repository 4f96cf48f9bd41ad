#include <superldg/expression/graph.h>
#include <superldg/expression/pulses.h>

namespace SuperLDG::internal
{
  namespace
  {
    double value_of(Evaluator<double> &evaluator, const PulseFinder::Point &point)
    {
      for (std::size_t v = 0; v < evaluator.state.size(); ++v)
        evaluator.state[v].assign(1, point[time_variable + 1 + v]);
      return evaluator({{point[0], point[1], point[2], point[time_variable]}});
    }
  } // namespace

  PulseFinder::PulseFinder(const Expression &function)
    : function(function)
    , features(function)
    , evaluator(function)
  {}

  double PulseFinder::value_at(const Point &from, const Point &to, const double share)
  {
    Point point = from;
    for (std::size_t v = 0; v < point.size(); ++v)
      point[v] += share * (to[v] - from[v]);
    return value_of(evaluator, point);
  }

  /** The lesser of the two sides, so that a jump close by does not count. */
  double PulseFinder::slope_at(const Point &from, const Point &to, const double share,
                               const double value)
  {
    constexpr double distance = 1e-4;
    return std::fmin(std::abs(value_at(from, to, share - distance) - value),
                     std::abs(value_at(from, to, share + distance) - value)) /
           distance;
  }

  PathBounds PulseFinder::bounds_on(const Point &from, const Point &to, const Part &part) const
  {
    std::vector<Span> spans;
    for (std::size_t v = 0; v < from.size(); ++v)
    {
      const double whole = to[v] - from[v], change = (part.end - part.begin) * whole;
      spans.push_back(
        {{from[v] + part.begin * whole, from[v] + part.end * whole}, {change, change}});
    }
    return features.bounds_along(spans);
  }

  /** Of a pulse that has this @p value in the middle of a part, and rises by this @p height. */
  double PulseFinder::width_at(const Point &from, const Point &to, const Part &part,
                               const double value, const double height)
  {
    const double middle = (part.begin + part.end) / 2;
    const auto is_outside = [&](const double share) {
      return std::abs(value_at(from, to, share) - value) > height / 2;
    };
    double width = part.end - part.begin;
    while (middle + width / 4 > middle && is_outside(middle - width / 4) &&
           is_outside(middle + width / 4))
      width /= 2;
    return width;
  }

  /**
   * A kink or a smooth extremum leaves the values at the ends of a part by no more than its length
   * times the slopes that the ends of the path show. A pulse leaves them by far more.
   */
  auto PulseFinder::examine(const Point &from, const Point &to) -> Finding
  {
    constexpr double explained_slopes = 4;
    constexpr double negligible_share = 1e-10; // of the values, for the mean of a pulse
    constexpr unsigned int most_parts = 200;
    SUPERLDG_ASSERT(from.size() == to.size(), "the points differ in kind");
    if (bounds_on(from, to, {0, 1, 0, 0}).hidden == 0)
      return {};
    const Part whole{0, 1, value_at(from, to, 0), value_at(from, to, 1)};
    const double change = std::abs(whole.last - whole.first);
    if (!std::isfinite(change))
      return {};
    const double negligible =
      negligible_share * std::max(std::abs(whole.first), std::abs(whole.last));
    const double slope_at_ends =
      std::max(slope_at(from, to, 0, whole.first), slope_at(from, to, 1, whole.last));
    const double explained = explained_slopes * std::max(slope_at_ends, change);

    Finding finding;
    finding.is_rough = true;
    finding.jumps = change > explained_slopes * slope_at_ends + negligible;
    std::multimap<double, Part> by_promise = {{0, whole}};
    for (unsigned int count = 0; count < most_parts && !by_promise.empty(); ++count)
    {
      const Part part = by_promise.extract(std::prev(by_promise.end())).mapped();
      const PathBounds bounds = bounds_on(from, to, part);
      const auto [least, greatest] = std::minmax(part.first, part.last);
      const double length = part.end - part.begin, middle = part.begin + length / 2;
      const double room =
        std::min(bounds.hidden, std::max(least - bounds.lower, bounds.upper - greatest));
      if (!(room * length > negligible && room > explained * length && middle > part.begin))
        continue;
      const double value = value_at(from, to, middle);
      const double height = std::max(least - value, value - greatest);
      // A cusp is steep at all scales, but no higher than the ends of the path let expect.
      const double reach = std::isfinite(bounds.slope) ? length : 1;
      if (height > explained * reach && height * length > negligible)
        return {width_at(from, to, part, value, height), middle, true, finding.jumps};
      if (std::isfinite(value))
        for (const Part &half : {Part{part.begin, middle, part.first, value},
                                 Part{middle, part.end, value, part.last}})
          by_promise.emplace(room * length, half);
    }
    return finding;
  }

  std::optional<Expression> PulseFinder::switch_between(const Point &from, const Point &to) const
  {
    Graph graph;
    const int root = graph.insert(function);
    for (int n = 0; n <= root; ++n)
    {
      if (!graph[n].is_switch() || graph[n].operation == Operation::abs || graph[n].table ||
          (graph[n].variables & (state_bit | bound_bits)) != state_bit)
        continue;
      // The function stands beside it, so that the evaluator takes the same variables.
      Evaluator<double> verdict({graph.extract(n), function});
      if (value_of(verdict, from) != value_of(verdict, to))
        return graph.extract(n);
    }
    return std::nullopt;
  }

  std::vector<PulseFinder::Point> in_order_of_state(std::vector<PulseFinder::Point> samples)
  {
    std::sort(samples.begin(), samples.end(),
              [](const PulseFinder::Point &a, const PulseFinder::Point &b) {
                return a.at(time_variable + 1) < b.at(time_variable + 1);
              });
    return samples;
  }

  std::vector<Span> spans_among(const std::vector<PulseFinder::Point> &points)
  {
    std::vector<Span> spans(points.at(0).size(), {{HUGE_VAL, -HUGE_VAL}, {}});
    for (std::size_t v = 0; v < spans.size(); ++v)
    {
      auto &[least, greatest] = spans[v].values;
      for (const PulseFinder::Point &point : points)
      {
        least = std::min(least, point[v]);
        greatest = std::max(greatest, point[v]);
      }
      spans[v].changes = {least - greatest, greatest - least};
    }
    return spans;
  }
} // namespace SuperLDG::internal
