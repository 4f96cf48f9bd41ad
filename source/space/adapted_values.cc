#include <superldg/base/by_dimension.h>
#include <superldg/base/interruption.h>
#include <superldg/space/adapted_values.h>
#include <superldg/space/quadrature.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /** By so much an interval bound may exceed what it bounds. */
    constexpr double overestimate = 4;

    /** With the ends, so that the interpolant can be held against them. */
    const IntervalRule<double> &rule_of_panels(const unsigned int n)
    {
      constexpr unsigned int fewest_points = 9;
      const unsigned int count = std::max(n, fewest_points);
      return *gauss_interval_rule<double>(count, count - 1);
    }

    void set_shape_values(const double x, std::vector<double> &values)
    {
      double value = 1, before = 0;
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        const auto l = static_cast<double>(i);
        values[i] = std::sqrt(2 * l + 1) * value;
        before = std::exchange(value, ((2 * l + 1) * (2 * x - 1) * value - l * before) / (l + 1));
      }
    }

    std::vector<double> along_each_axis(const Matrix<double> &matrix, const unsigned int dim,
                                        const std::vector<double> &given)
    {
      std::array<const Matrix<double> *, 3> matrices{};
      std::fill_n(matrices.begin(), dim, &matrix);
      std::vector<double> image(given.size());
      tensor_multiply_add(matrices, given.data(), image.data());
      return image;
    }

    /** The entries of a tensor of @p n in each direction, with the axes 0 and @p d exchanged. */
    std::vector<double> with_axis_first(const std::vector<double> &given, const unsigned int n,
                                        const unsigned int d)
    {
      const std::size_t stride = integer_power(n, d);
      std::vector<double> result(given.size());
      for (std::size_t i = 0; i < given.size(); ++i)
      {
        const std::size_t first = index_along(i, n, 0), other = index_along(i, n, d);
        result[i - first - other * stride + other + first * stride] = given[i];
      }
      return result;
    }

    /** That along which the values at the points of a tensor rule vary most. */
    unsigned int steepest_axis(const std::vector<double> &values, const unsigned int n,
                               const unsigned int dim)
    {
      std::vector<double> variations(dim);
      for (unsigned int d = 0; d < dim; ++d)
        for (std::size_t i = 0; i < values.size(); ++i)
          if (index_along(i, n, d) > 0)
            variations[d] += std::abs(values[i] - values[i - integer_power(n, d)]);
      return std::max_element(variations.begin(), variations.end()) - variations.begin();
    }

    /** The first @p n rows and columns. */
    Matrix<double> square_part(const Matrix<double> &matrix, const unsigned int n)
    {
      Matrix<double> part(n, n);
      for (unsigned int ij = 0; ij < n * n; ++ij)
        part(ij / n, ij % n) = matrix(ij / n, ij % n);
      return part;
    }

    /** The most by which the interpolants of these columns miss the ends, where they are finite. */
    double mismatch_at_ends(const IntervalRule<double> &rule, const std::vector<double> &by_point)
    {
      const std::size_t width = by_point.size() / rule.points.size();
      std::vector<double> coefficients(rule.moments.rows() * width), values(by_point.size());
      std::vector<double> inner = by_point;
      std::fill(inner.end() - static_cast<long>(2 * width), inner.end(), 0.);
      rule.moments.multiply_add(inner.data(), coefficients.data(), width);
      rule.values.multiply_add(coefficients.data(), values.data(), width);
      double largest = 0;
      for (std::size_t i = values.size() - 2 * width; i < values.size(); ++i)
        if (std::isfinite(by_point[i]))
          largest = std::max(largest, std::abs(values[i] - by_point[i]));
      return largest;
    }
  } // namespace

  struct AdaptedValues::Integral
  {
    void add(const Integral &part)
    {
      add_scaled(1., part.moments, moments);
      modulus += part.modulus;
      error += part.error;
      met_size = std::max(met_size, part.met_size);
      met_jumps |= part.met_jumps;
    }

    std::vector<double> moments; ///< Against the shape functions.
    double modulus = 0, error = 0;
    /** The steep parts and the jumps that its samples have met. */
    double met_size = 0;
    std::uint64_t met_jumps = 0;
  };

  struct AdaptedValues::Panel
  {
    double begin, width;
    Integral integral;    ///< Its error is that of the inner integrals.
    double own_error = 0; ///< What halving it may remove.
  };

  AdaptedValues::AdaptedValues(const Expression &given, const unsigned int dim,
                               const unsigned int n_points, const double tolerance)
    : function(given.substitute({{0, variable_for(Variable::position, 0)},
                                 {1, variable_for(Variable::position, 1)},
                                 {2, variable_for(Variable::position, 2)}}))
    , dim(dim)
    , n(n_points)
    , tolerance(std::max(tolerance, few_roundings<double> * n_points))
    , features(function)
    , evaluator(function)
    , inputs(mapped<Variable>(evaluator.state_variables(), Variable::with_number))
    , heights(integer_power(n, dim), 1.)
  {
    SUPERLDG_ASSERT(dim >= 1 && dim <= 3 && n > 1, "no such rule");
    for (std::size_t mode = 0; mode < heights.size(); ++mode)
      for (unsigned int d = 0; d < dim; ++d)
        heights[mode] *= std::sqrt(2 * index_along(mode, n, d) + 1);
    const IntervalRule<double> &rule = *gauss_interval_rule<double>(n, n - 1);
    for (unsigned int half = 0; half < 2; ++half)
      to_halves[half] =
        rule.moments * legendre_values(n - 1, mapped<double>(rule.points, [half](const double x) {
                                         return (x + half) / 2;
                                       }));
  }

  std::vector<double> AdaptedValues::plain(const Samples<double> &values, const double time)
  {
    SUPERLDG_ASSERT(values.size() == inputs.size() && !values.empty(), "wrong number of variables");
    evaluator.state = values;
    points[0].resize(values[0].size());
    evaluator.evaluate(points, time, samples);
    return samples[0];
  }

  /** A polynomial lies within the sum of its coefficients, times the heights, of its mean. */
  PathBounds AdaptedValues::bounds_of(const Samples<double> &polynomials, const unsigned int d,
                                      const unsigned int along, const double time,
                                      const double reach) const
  {
    const std::size_t stride = integer_power(n, along), size = integer_power(n, d);
    std::vector<Span> spans(time_variable + 1);
    spans[time_variable].values = {time, time};
    for (const std::vector<double> &coefficients : polynomials)
    {
      double radius = 0, spread = 0;
      for (std::size_t mode = 1; mode < size; ++mode)
      {
        const auto power = static_cast<double>(mode / stride % n);
        const double height = heights[mode] * std::abs(coefficients[mode]);
        radius += reach * height;
        spread += mode == stride ? 0 : power * (power + 1) * height;
      }
      const double change = 2 * heights[stride] * coefficients[stride];
      spans.push_back(
        {{coefficients[0] - radius, coefficients[0] + radius}, {change - spread, change + spread}});
    }
    return features.bounds_along(spans);
  }

  /**
   * The mean of what a panel may hide from its @p inner integrals. A jump that they cross leaves
   * them smooth. The bounds become sharp only as the inner directions are halved too.
   */
  double AdaptedValues::unmet_in(Samples<double> polynomials, const unsigned int d,
                                 const double width, const double time, const Integral &inner) const
  {
    constexpr std::size_t most_parts = 8;
    const Matrix<double> identity = Matrix<double>::identity(n);
    std::vector<Samples<double>> parts = {std::move(polynomials)};
    for (unsigned int level = 0;; ++level)
    {
      double sum = 0;
      std::vector<Samples<double>> suspects;
      for (Samples<double> &part : parts)
        if (const PathBounds bounds = bounds_of(part, d, d - 1, time);
            bounds.hidden > overestimate * inner.met_size || (bounds.jumps & ~inner.met_jumps) != 0)
        {
          sum += std::ldexp(bounds.hidden, -static_cast<int>(level));
          suspects.push_back(std::move(part));
        }
      if (suspects.empty() || suspects.size() >= most_parts ||
          std::ldexp(width, static_cast<int>(level / (d - 1))) >= 1)
        return sum;
      parts.clear();
      for (const Samples<double> &suspect : suspects)
        for (const Matrix<double> &to_half : to_halves)
        {
          std::array<const Matrix<double> *, 3> matrices{};
          std::fill_n(matrices.begin(), d, &identity);
          matrices[level % (d - 1)] = &to_half;
          Samples<double> &half =
            parts.emplace_back(suspect.size(), std::vector<double>(integer_power(n, d)));
          for (std::size_t v = 0; v < half.size(); ++v)
            tensor_multiply_add(matrices, suspect[v].data(), half[v].data());
        }
    }
  }

  auto AdaptedValues::panel_of(const Samples<double> &polynomials, const unsigned int d,
                               const double begin, const double width, const double time,
                               const double floor) -> Panel
  {
    const IntervalRule<double> &rule = rule_of_panels(n);
    const std::size_t count = rule.points.size(), inner = integer_power(n, d - 1);
    Matrix<double> shapes(count, n);
    std::vector<double> row(n);
    for (std::size_t q = 0; q < count; ++q)
    {
      set_shape_values(begin + width * rule.points[q], row);
      for (unsigned int i = 0; i < n; ++i)
        shapes(q, i) = row[i];
    }
    Samples<double> slices(polynomials.size(), std::vector<double>(count * inner));
    Samples<double> local(polynomials.size(), std::vector<double>(rule.moments.rows() * inner));
    for (std::size_t v = 0; v < polynomials.size(); ++v)
    {
      shapes.multiply_add(polynomials[v].data(), slices[v].data(), inner);
      rule.moments.multiply_add(slices[v].data(), local[v].data(), inner);
    }

    Panel panel{begin, width, {std::vector<double>(n * inner)}};
    Integral &sum = panel.integral;
    std::vector<double> by_point = d == 1 ? plain(slices, time) : std::vector<double>();
    for (std::size_t q = 0; q < count; ++q)
    {
      const double weight = width * rule.weights[q];
      if (d > 1)
      {
        const auto slice = mapped<std::vector<double>>(slices, [&](const std::vector<double> &all) {
          return std::vector<double>(all.data() + q * inner, all.data() + (q + 1) * inner);
        });
        const Integral part = integrate(slice, d - 1, time, floor);
        append_range(by_point, part.moments);
        sum.error += weight > 0 ? weight * part.error : 0;
        sum.met_size = std::max(sum.met_size, part.met_size);
        sum.met_jumps |= part.met_jumps;
        sum.modulus += weight > 0 ? weight * part.modulus : 0;
      }
      else if (weight > 0)
        sum.modulus += weight * std::abs(by_point[q]);
      for (std::size_t mode = 0; mode < n * inner && weight > 0; ++mode)
        sum.moments[mode] += weight * shapes(q, mode / inner) * by_point[q * inner + mode % inner];
    }

    constexpr double widest_witness = 0.25;
    const PathBounds bounds = bounds_of(local, d, d - 1, time);
    const double hidden = std::isfinite(bounds.hidden) ? bounds.hidden : max_norm(by_point) + 1;
    const double unmet =
      d > 1 && hidden > 0 ? std::min(hidden, unmet_in(local, d, width, time, sum)) : hidden;
    panel.own_error = width * std::max(unmet, mismatch_at_ends(rule, by_point));
    const auto [least, greatest] = std::minmax_element(by_point.begin(), by_point.end());
    if (width <= widest_witness && hidden <= overestimate * (*greatest - *least))
      sum.met_size = std::max(sum.met_size, hidden);
    sum.met_jumps |= bounds.jumps;
    return panel;
  }

  auto AdaptedValues::integrate(const Samples<double> &polynomials, const unsigned int d,
                                const double time, const double floor) -> Integral
  {
    constexpr double share_for_inner = 0.1, narrowest = 1e-15;
    const std::size_t most_panels = d == 1 ? by_dimension<unsigned int>(dim, 2000, 200, 40)
                                           : by_dimension<unsigned int>(dim, 0, 100, 4);
    const double allowed_share = tolerance * std::pow(share_for_inner, dim - d);
    allow_interruption();
    std::multimap<double, Panel> panels;
    double modulus = 0, met_size = 0;
    const auto add_panel = [&](const double begin, const double width) {
      Panel panel = panel_of(polynomials, d, begin, width, time, floor);
      modulus += panel.integral.modulus;
      met_size = std::max(met_size, panel.integral.met_size);
      panels.emplace(panel.own_error, std::move(panel));
    };
    add_panel(0, 1);
    while (panels.size() < most_panels && std::isfinite(modulus) &&
           panels.rbegin()->first > allowed_share * std::max(modulus, floor) &&
           panels.rbegin()->second.width > narrowest)
    {
      const Panel worst = std::move(panels.extract(std::prev(panels.end())).mapped());
      modulus -= worst.integral.modulus;
      add_panel(worst.begin, worst.width / 2);
      add_panel(worst.begin + worst.width / 2, worst.width / 2);
    }
    Integral sum{std::vector<double>(integer_power(n, d)), 0, 0, met_size};
    for (const auto &[own_error, panel] : panels)
    {
      sum.add(panel.integral);
      sum.error += own_error;
    }
    return sum;
  }

  auto AdaptedValues::adapted(const Samples<double> &values, const double time, const double size)
    -> std::optional<Result>
  {
    constexpr double share_of_size = 1e-3; // the mean of a narrow feature is far below its height
    const double floor = share_of_size * size;
    const IntervalRule<double> &rule = *gauss_interval_rule<double>(n, n - 1);
    const Matrix<double> moments = square_part(rule.moments, n);
    auto polynomials = mapped<std::vector<double>>(
      values, [&](const std::vector<double> &own) { return along_each_axis(moments, dim, own); });
    bool is_steep = false;
    for (unsigned int d = 0; d < dim && !is_steep; ++d)
      is_steep = bounds_of(polynomials, dim, d, time).hidden > tolerance * floor;
    if (!is_steep)
      return std::nullopt;
    const PathBounds closed = bounds_of(polynomials, dim, 0, time, 1 / just_inside);
    if (!std::isfinite(closed.upper - closed.lower) && closed.jumps == 0)
      return std::nullopt;
    // The inner integrals should cross a feature. Along it, the bounds are far from sharp.
    const unsigned int across = steepest_axis(plain(values, time), n, dim);
    for (std::vector<double> &coefficients : polynomials)
      coefficients = with_axis_first(coefficients, n, across);
    const Integral integral = integrate(polynomials, dim, time, floor);
    if (!std::isfinite(integral.modulus))
      return std::nullopt;
    return Result{along_each_axis(square_part(rule.values, n), dim,
                                  with_axis_first(integral.moments, n, across)),
                  integral.error};
  }

  double AdaptedValues::adapt_all(const Samples<double> &values, const double *weights,
                                  const double time, const double size,
                                  std::vector<double> &plain_values)
  {
    const std::size_t count = heights.size();
    double error = 0;
    for (std::size_t first = 0; first < plain_values.size() && std::isfinite(size); first += count)
    {
      const auto own = mapped<std::vector<double>>(values, [&](const std::vector<double> &all) {
        return std::vector<double>(all.data() + first, all.data() + first + count);
      });
      if (const std::optional<Result> result = adapted(own, time, size))
      {
        std::copy(result->values.begin(), result->values.end(), &plain_values[first]);
        error += result->error * std::accumulate(weights + first, weights + first + count, 0.);
      }
    }
    return error;
  }

  bool may_have_features(const Expression &function)
  {
    const std::vector<Node> &nodes = function.nodes();
    const auto varies = [](const Node &node) {
      return (node.variables & (space_bits | state_bit)) != 0;
    };
    return any_of(nodes, [&](const Node &node) {
      return node.operation == Operation::divide
               ? varies(nodes[node.operands[1]])
               : node.operation > Operation::divide && varies(node);
    });
  }
} // namespace SuperLDG::internal
