#include <superldg/base/text.h>
#include <superldg/program/discretization/samples.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** For a domain that moves: an even grid over all that it covers, without values outside it. */
    void put_on_one_grid(const std::vector<SolutionSample> &samples, SolutionPicture &picture)
    {
      double lower = HUGE_VAL, upper = -HUGE_VAL;
      for (const SolutionSample &sample : samples)
        std::tie(lower, upper) = std::pair(std::min(lower, sample.points[0].front()),
                                           std::max(upper, sample.points[0].back()));
      const std::size_t n = picture.x.size();
      for (std::size_t j = 0; j < n; ++j)
        picture.x[j] = j + 1 == n ? upper
                                  : lower + (upper - lower) * static_cast<double>(j) /
                                              static_cast<double>(n - 1);
      const auto resample = [&picture](const std::vector<double> &x, std::vector<double> &values) {
        values = mapped<double>(picture.x, [&](const double place) {
          const std::size_t i = std::upper_bound(x.begin() + 1, x.end() - 1, place) - x.begin();
          const double share = (place - x[i - 1]) / (x[i] - x[i - 1]);
          return share >= 0 && share <= 1 ? values[i - 1] + share * (values[i] - values[i - 1])
                                          : std::nan("");
        });
      };
      for (std::size_t i = 0; i < picture.values.size(); ++i)
        resample(samples[i / picture.names.size()].points[0], picture.values[i]);
      for (SolutionPicture::Mode &mode : picture.modes)
        for (std::vector<double> &values : mode.values)
          resample(samples.back().points[0], values);
    }
  } // namespace

  std::vector<double> largest_differences(const SolutionSample &a, const SolutionSample &b)
  {
    std::vector<double> largest(a.values.size());
    const std::vector<double> &x = b.points[0];
    for (std::size_t c = 0; c < largest.size(); ++c)
      for (std::size_t i = 0; i < a.values[c].size(); ++i)
      {
        double difference = magnitude(a.values[c][i] - b.values[c][i]);
        // Points that move differ too, which counts with the slope.
        if (const std::size_t next = i == 0 ? 1 : i - 1; !a.moving_points.empty())
          difference += std::abs((a.points[0][i] - x[i]) / (x[next] - x[i])) *
                        magnitude(b.values[c][next] - b.values[c][i]);
        largest[c] = std::max(largest[c], difference);
      }
    return largest;
  }

  SolutionPicture picture_of(const Problem &problem, const std::vector<SolutionSample> &samples)
  {
    SolutionPicture picture;
    picture.names.assign(problem.unknowns.begin(),
                         problem.unknowns.begin() + problem.n_stated_unknowns);
    for (const SolutionSample &sample : samples)
    {
      picture.x = sample.points[0];
      picture.y = problem.dim > 1 ? sample.points[1] : std::vector<double>();
      picture.times.push_back(sample.time);
      for (const std::vector<Float100> &values : sample.values)
        picture.values.emplace_back(values.begin(), values.end());
      if (!sample.moving_points.empty())
        picture.moving_points.push_back(sample.moving_points);
      picture.modes = sample.modes;
    }
    if (!picture.moving_points.empty())
      put_on_one_grid(samples, picture);
    return picture;
  }

  std::string csv_text(const Problem &problem, const std::vector<SolutionSample> &samples)
  {
    std::string text = "time";
    for (unsigned int d = 0; d < problem.dim; ++d)
      text += std::string(",") + "xyz"[d];
    for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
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
} // namespace SuperLDG::internal
