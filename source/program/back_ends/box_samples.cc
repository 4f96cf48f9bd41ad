#include "box_samples.h"

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    TensorPoints<Number> sample_points(const Space<Number> &space)
    {
      const unsigned int dim = space.grid->dim, n_intervals = dim == 1 ? 200 : 40;
      TensorPoints<Number> points = tensor_points<Number>(dim, {});
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int i = 0; i <= n_intervals; ++i)
          if (d < 2 || 2 * i == n_intervals)
            points[d].push_back(space.axes[d][0].lower + space.length(d) * i / n_intervals);
      return points;
    }
  } // namespace

  template <typename Number>
  std::vector<Float100> values_at(const Space<Number> &space, const Field<Number> &field,
                                  const TensorPoints<Number> &points, const Number &time)
  {
    // For each axis and interval, its first point
    std::array<std::vector<std::size_t>, 3> first;
    for (unsigned int d = 0; d < space.grid->dim; ++d)
    {
      for (const Interval<Number> &interval : space.axes[d])
        first[d].push_back(
          first[d].empty() ? 0
                           : std::upper_bound(points[d].begin(), points[d].end(), interval.lower) -
                               points[d].begin());
      first[d].push_back(points[d].size());
    }

    const Sampler<Number> sampler = field({MultiIndex{}});
    std::vector<Float100> values(points[0].size() * points[1].size() * points[2].size());
    Samples<Number> samples;
    for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
    {
      TensorPoints<Number> own = tensor_points<Number>(space.grid->dim, {});
      std::array<std::size_t, 3> start{};
      for (unsigned int d = 0; d < space.grid->dim; ++d)
      {
        const unsigned int j = space.grid->cells[cell].interval[d];
        start[d] = first[d][j];
        for (std::size_t i = start[d]; i < first[d][j + 1]; ++i)
          own[d].push_back(std::clamp<Number>(
            (points[d][i] - space.axes[d][j].lower) / space.axes[d][j].width, 0, 1));
      }
      if (own[0].empty() || own[1].empty() || own[2].empty())
        continue;
      sampler(cell, own, time, samples);
      for (std::size_t i = 0; i < samples[0].size(); ++i)
      {
        const std::size_t x = i % own[0].size();
        const std::size_t y = i / own[0].size() % own[1].size();
        const std::size_t z = i / own[0].size() / own[1].size();
        values[start[0] + x +
               points[0].size() * (start[1] + y + points[1].size() * (start[2] + z))] =
          widen(samples[0][i]);
      }
    }
    return values;
  }

  template <typename Number>
  SolutionSample sample_of(const Space<Number> &space, const std::vector<Field<Number>> &unknowns,
                           const Number &time)
  {
    const TensorPoints<Number> points = sample_points(space);
    SolutionSample sample{to_double(time), {}};
    for (unsigned int d = 0; d < 3; ++d)
      sample.points[d] = std::vector<double>(points[d].begin(), points[d].end());
    for (const Field<Number> &unknown : unknowns)
      sample.values.push_back(values_at(space, unknown, points, time));
    sample.uncertainties.resize(unknowns.size());
    return sample;
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(values_at<Number>);                                                         \
  SUPERLDG_INSTANTIATE(sample_of<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
