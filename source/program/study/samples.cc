#include <superldg/base/text.h>
#include <superldg/program/study/samples.h>

namespace SuperLDG::internal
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

  std::vector<double> largest_differences(const SolutionSample &a, const SolutionSample &b)
  {
    std::vector<double> largest(a.values.size());
    for (std::size_t c = 0; c < largest.size(); ++c)
      for (std::size_t i = 0; i < a.values[c].size(); ++i)
        largest[c] = std::max(largest[c], magnitude(a.values[c][i] - b.values[c][i]));
    return largest;
  }

  SolutionPicture picture_of(const Problem &problem, const std::vector<SolutionSample> &samples)
  {
    SolutionPicture picture;
    picture.names.assign(problem.unknowns.begin(),
                         problem.unknowns.begin() + problem.n_stated_unknowns());
    for (const SolutionSample &sample : samples)
    {
      picture.x = sample.points[0];
      picture.y = problem.dim > 1 ? sample.points[1] : std::vector<double>();
      picture.times.push_back(sample.time);
      for (const std::vector<Float100> &values : sample.values)
        picture.values.emplace_back(values.begin(), values.end());
    }
    return picture;
  }

  std::string csv_text(const Problem &problem, const std::vector<SolutionSample> &samples)
  {
    std::string text = "time";
    for (unsigned int d = 0; d < problem.dim; ++d)
      text += std::string(",") + "xyz"[d];
    for (unsigned int c = 0; c < problem.n_stated_unknowns(); ++c)
      text += "," + problem.unknowns[c] + "," + problem.unknowns[c] + "_uncertainty";
    for (const SolutionSample &sample : samples)
      for (std::size_t i = 0; i < sample.values[0].size(); ++i)
      {
        if (!is_finite(sample.values[0][i])) // outside a general mesh
          continue;
        text += "\n" + general(sample.time, 15);
        for (std::size_t d = 0, rest = i; d < problem.dim; rest /= sample.points[d++].size())
          text += "," + general(sample.points[d][rest % sample.points[d].size()], 15);
        for (std::size_t c = 0; c < sample.values.size(); ++c)
        {
          const StatedValue stated = state_value(sample.values[c][i], sample.uncertainties[c]);
          text += "," + stated.value + "," + stated.uncertainty;
        }
      }
    return text + "\n";
  }

#define INSTANTIATE(Number)                                                                        \
  template TensorPoints<Number> sample_points(const Space<Number> &);                              \
  template std::vector<Float100> values_at(const Space<Number> &, const Field<Number> &,           \
                                           const TensorPoints<Number> &, const Number &);          \
  template SolutionSample sample_of(const Space<Number> &, const std::vector<Field<Number>> &,     \
                                    const Number &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
