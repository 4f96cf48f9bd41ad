#include <superldg/base/by_dimension.h>
#include <superldg/base/memo.h>
#include <superldg/space/quadrature.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /** Of a cell: a piece that has closed in on a singular point. */
    constexpr double tiny_share = 1e-6;

    template <typename Number>
    using RulePointer = std::shared_ptr<const IntervalRule<Number>>;

    /** From values at n Gauss points and both ends to the interpolant's error at the ends. */
    template <typename Number>
    const Matrix<Number> &end_mismatch(const unsigned int n)
    {
      static Memo<unsigned int, Matrix<Number>> tables;
      return tables.get(n, [n] {
        const std::vector<Number> &x = gauss_rule<Number>(n).points;
        Matrix<Number> table(2, n + 2);
        for (unsigned int i = 0; i < n; ++i)
        {
          Number numerator = 1, denominator = 1;
          for (unsigned int j = 0; j < n; ++j)
            if (j != i)
            {
              numerator *= x[j] * 4;
              denominator *= (x[j] - x[i]) * 4;
            }
          table(0, i) = table(1, n - 1 - i) = numerator / denominator;
        }
        table(0, n) = table(1, n + 1) = -1;
        return table;
      });
    }

    /** Judges rules for one function by sampling it along a line through each cell. */
    template <typename Number>
    class Probe
    {
    public:
      Probe(const Space<Number> &space, const Field<Number> &field, const Number &time,
            const int face)
        : space(space)
        , sampler(field({MultiIndex{}}))
        , field(field)
        , face(face)
        , time(time)
        , base_point(tensor_points<Number>(space.grid->dim, {off_symmetry}))
      {
        if (face >= 0)
          base_point[direction_of(face)][0] = face % 2;
      }

      /** Second differences over a tiny distance hold nothing but round-off. */
      void find_scale_and_noise(const std::vector<std::size_t> &cells, const unsigned int d)
      {
        const std::size_t stride =
          cells.size() / (field.sampling == Sampling::integrand ? 16 : 64) + 1;
        for (std::size_t i = 0; i < cells.size(); i += stride)
        {
          const auto &[lower, width] = space.interval(cells[i], d);
          const double resolution =
            Precision<Number>::epsilon * magnitude(lower) / to_double(width);
          // The second difference over it is round-off alone, and the places still differ.
          constexpr double least_roundings = 37, longest_distance = 0.01;
          const double distance =
            std::min(std::max(well_above_round_off<Number>(), least_roundings * resolution),
                     longest_distance);
          constexpr std::array<double, 4> without_pattern = {{0.0123, 0.3571, 0.6931, 0.9871}};
          std::vector<Number> line;
          for (const double x : without_pattern)
            for (const double offset : {-distance, 0., distance})
              line.push_back(Number(x) + offset);
          const std::vector<Number> &f = along(cells[i], d, line);
          scale = std::max(scale, max_norm(f));
          for (std::size_t j = 0; j < f.size(); j += 3)
            noise = std::max(noise, magnitude(f[j] - f[j + 1] * 2 + f[j + 2]) / 2);
        }
      }

      /** A bound on what samples would miss in a part of a cell, or with -1 in any cell. */
      double hidden(const long cell, const unsigned int d, const Interval<Number> &part,
                    const double steepness) const
      {
        if (!field.features)
          return 0;
        Box box = space.box(cell, to_double(time), to_double(time));
        if (face >= 0)
        {
          auto &[lower, upper] = box[direction_of(face)];
          lower = upper = face % 2 == 0 ? lower : upper;
        }
        const double lower = box[d].first, width = box[d].second - lower;
        box[d] = {lower + width * to_double(part.lower),
                  lower + width * to_double(part.lower + part.width)};
        const double size = field.features->hidden_size(box, d, steepness);
        return std::isfinite(size) ? size : scale + 1;
      }

      /** For each cell, whether it may hide a feature. Empty if none does. */
      std::vector<bool> find_steep_cells(const std::vector<std::size_t> &cells) const
      {
        std::vector<bool> steep;
        for (unsigned int d = 0; d < space.grid->dim && !cells.empty(); ++d)
          if (hidden(-1, d, {0, 1},
                     visible_steepness *
                       to_double(space.length(d) / width_range(space.axes).second)) > 0)
          {
            steep.resize(space.grid->cells.size());
            for (const std::size_t cell : cells)
              steep[cell] =
                steep[cell] || hidden(static_cast<long>(cell), d, {0, 1}, visible_steepness) >
                                 Precision<Number>::epsilon * scale;
          }
        return steep;
      }

      /** The error of n-point interpolation on a part of the unit interval, above round-off. */
      double error(const std::vector<std::size_t> &cells, const unsigned int d,
                   const unsigned int n, const Interval<Number> &part)
      {
        std::vector<Number> line = gauss_interval_rule<Number>(n, space.grid->degree)->points;
        if (part.width != 1)
          for (Number &x : line)
            x = part.lower + part.width * x;
        const double share = to_double(part.width);
        double largest = 0;
        for (const std::size_t cell : cells)
        {
          const std::vector<Number> &f = along(cell, d, line);
          std::array<Number, 2> mismatch = {{0, 0}};
          end_mismatch<Number>(n).multiply_add(f.data(), mismatch.data());
          scale = std::max(scale, max_norm(f) * (field.sampling == Sampling::values ? 1 : share));

          // The rounding of x, times the slope
          const auto &[lower, width] = space.interval(cell, d);
          const auto [least, greatest] = std::minmax_element(f.begin(), f.end());
          const double shifted = magnitude(*greatest - *least) *
                                 (magnitude(lower) / to_double(width) + to_double(part.lower));
          const double round_off =
            4 * std::sqrt(n) * (noise + Precision<Number>::epsilon * (2 * scale + shifted));
          double size = std::max(magnitude(mismatch[0]), magnitude(mismatch[1])) * share;
          if (!steep_cells.empty() && steep_cells[cell])
          {
            // In 2D and 3D the line may pass a feature by.
            const bool is_line = space.grid->dim == 1;
            const double steepness = is_line ? visible_steepness : n / 2.;
            const double weight = field.is_smooth && !is_line ? n * std::sqrt(share) : share;
            size = std::max(size, hidden(static_cast<long>(cell), d, part, steepness) * weight);
          }
          if (size > round_off)
            largest = std::max(largest, size);
          else if (share < tiny_share)
            tolerated = std::max(tolerated, size);
        }
        return largest;
      }

      const std::vector<Number> &latest_values() const { return samples[0]; }

      std::vector<bool> steep_cells;
      /** What is left at a singularity, where the rounding of x ends the subdivision. */
      double tolerated = 0;

      double scale = 0;
      double noise = 0;

    private:
      const std::vector<Number> &along(const std::size_t cell, const unsigned int d,
                                       const std::vector<Number> &line)
      {
        points = base_point;
        points[d] = line;
        sampler(cell, points, time, samples);
        return samples[0];
      }

      const Space<Number> &space;
      Sampler<Number> sampler;
      const Field<Number> &field;
      int face;
      Number time;
      TensorPoints<Number> base_point, points;
      Samples<Number> samples;
    };

    /**
     * Halve the worst panel until all are resolved. Returns the rule and the error that is left.
     */
    template <typename Number>
    std::pair<QuadratureRule<Number>, double>
    composite_rule(Probe<Number> &probe, const std::vector<std::size_t> &cells,
                   const unsigned int d, const unsigned int n, const std::size_t max_panels)
    {
      std::multimap<double, Interval<Number>> panels = {{probe.error(cells, d, n, {0, 1}), {0, 1}}};
      while (panels.rbegin()->first > 0 && panels.size() < max_panels)
      {
        const Interval<Number> worst = panels.extract(std::prev(panels.end())).mapped();
        for (const double start : {0., 0.5})
        {
          const Interval<Number> half{worst.lower + worst.width * start, worst.width / 2};
          panels.emplace(probe.error(cells, d, n, half), half);
        }
      }
      const QuadratureRule<Number> &gauss = gauss_rule<Number>(n);
      std::pair<QuadratureRule<Number>, double> result;
      for (const auto &[error, panel] : panels)
      {
        result.second += error / n;
        for (unsigned int i = 0; i < n; ++i)
        {
          result.first.points.push_back(panel.lower + panel.width * gauss.points[i]);
          result.first.weights.push_back(panel.width * gauss.weights[i]);
        }
      }
      return result;
    }
  } // namespace

  template <typename Number>
  const RulePointer<Number> &gauss_interval_rule(const unsigned int n_points,
                                                 const unsigned int degree)
  {
    SUPERLDG_ASSERT(n_points > 0, "a rule without points");
    static Memo<std::pair<unsigned int, unsigned int>, RulePointer<Number>> rules;
    return rules.get({n_points, degree}, [&] {
      return std::make_shared<const IntervalRule<Number>>(gauss_rule<Number>(n_points), degree);
    });
  }

  template <typename Number>
  IntervalRule<Number>::IntervalRule(QuadratureRule<Number> rule, const unsigned int degree)
    : points(std::move(rule.points))
    , weights(std::move(rule.weights))
  {
    SUPERLDG_ASSERT(points.size() == weights.size(), "wrong number of weights");
    points.insert(points.end(), {Number(0), Number(1)});
    weights.resize(points.size(), Number(0));
    values = legendre_values(degree, points);
    slopes = values * LegendreBasis<Number>::get(degree).derivative;
    slope_moments = moments = Matrix<Number>(degree + 1, points.size());
    for (unsigned int i = 0; i <= degree; ++i)
      for (std::size_t q = 0; q < points.size(); ++q)
      {
        moments(i, q) = weights[q] * values(q, i);
        slope_moments(i, q) = weights[q] * slopes(q, i);
      }
  }

  template <typename Number>
  AdaptedQuadrature<Number>::AdaptedQuadrature(const Space<Number> &space,
                                               const Field<Number> &field, const Number &time,
                                               const int face, const unsigned int min_points,
                                               const double tolerance)
    : grid(space.grid.get())
  {
    std::vector<std::size_t> cells;
    if (face < 0)
    {
      cells.resize(grid->n_owned_cells);
      std::iota(cells.begin(), cells.end(), 0);
    }
    for (const BoundaryFace &boundary : grid->boundary_faces)
      if (static_cast<int>(boundary.face) == face)
        cells.push_back(boundary.cell);

    std::vector<unsigned int> sizes = {std::max(grid->degree + 3, min_points)};
    const double digits = std::min<double>(Precision<Number>::digits,
                                           std::max(15., -std::log10(tolerance + almost_zero)));
    const double most_points = 10 + 0.6 * digits; // beyond them, more panels are cheaper
    while (sizes.back() < most_points)
      sizes.push_back(sizes.back() + 2 + sizes.back() / 8);
    std::size_t max_panels =
      by_dimension<unsigned int>(grid->dim, 100 + 4 * Precision<Number>::digits, 12, 3);
    if (field.is_smooth && field.features)
      max_panels *= by_dimension<unsigned int>(grid->dim, 1, 3, 2);

    Probe<Number> probe(space, field, time, face);
    const auto is_across = [face](const unsigned int d) {
      return face >= 0 && direction_of(face) == d;
    };
    for (unsigned int d = 0; d < grid->dim; ++d)
      if (!is_across(d))
        probe.find_scale_and_noise(cells, d);
    probe.noise = std::max(probe.noise, tolerance * probe.scale);
    probe.steep_cells = probe.find_steep_cells(cells);
    for (unsigned int d = 0; d < grid->dim; ++d)
    {
      if (is_across(d))
        continue;
      std::vector<std::vector<std::size_t>> cells_of(space.axes[d].size());
      for (const std::size_t cell : cells)
        cells_of[grid->cells[cell].interval[d]].push_back(cell);

      std::size_t size = 0;
      for (const std::vector<std::size_t> &group : cells_of)
      {
        if (size > 0 && rules[d].size() % 8 == 0) // neighbors mostly need the same rule
          --size;
        if (!probe.steep_cells.empty() &&
            any_of(group, [&](const std::size_t cell) { return probe.steep_cells[cell]; }))
          size = sizes.size();
        while (size < sizes.size() && probe.error(group, d, sizes[size], {0, 1}) > 0)
          ++size;
        if (size < sizes.size())
        {
          rules[d].push_back(gauss_interval_rule<Number>(sizes[size], grid->degree));
          if (grid->dim == 1 && field.sampling == Sampling::integrand && group.size() == 1)
          {
            known_values.resize(rules[d].size());
            known_values.back() = probe.latest_values();
          }
          continue;
        }
        auto [rule, error] = composite_rule(probe, group, d, sizes.back(), max_panels);
        rules[d].push_back(
          std::make_shared<const IntervalRule<Number>>(std::move(rule), grid->degree));
        unresolved = std::max(unresolved, error);
        size = 0;
      }
    }
    scale = probe.scale;
    noise = probe.noise + probe.tolerated + Precision<Number>::epsilon * scale;
  }

  template <typename Number>
  TensorPoints<Number> AdaptedQuadrature<Number>::points(const std::size_t cell) const
  {
    TensorPoints<Number> result;
    for (unsigned int d = 0; d < 3; ++d)
      result[d] = rules[d].empty() ? std::vector<Number>(1, Number(0)) : rule(cell, d)->points;
    return result;
  }

  template <typename Number>
  double AdaptedQuadrature<Number>::wave_number(const Space<Number> &space) const
  {
    const double thin = to_double(width_range(space.axes).second) / 100;
    double largest = 0;
    for (unsigned int d = 0; d < grid->dim; ++d)
      for (std::size_t j = 0; j < rules[d].size(); ++j)
      {
        // n points resolve sin(w x) if (w h / 4)^n / n! is below the precision.
        const double n =
          std::min<double>(rules[d][j]->points.size() - 2, 2 * Precision<Number>::digits);
        const double width = to_double(space.axes[d][j].width);
        if (width > thin)
          largest = std::max(
            largest,
            4 / width *
              std::pow(Precision<Number>::epsilon * std::tgamma(std::min(n, 150.) + 1), 1 / n));
      }
    return largest;
  }

#define INSTANTIATE(Number)                                                                        \
  template struct IntervalRule<Number>;                                                            \
  SUPERLDG_INSTANTIATE(gauss_interval_rule<Number>);                                               \
  template class AdaptedQuadrature<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
