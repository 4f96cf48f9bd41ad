#include <superldg/base/text.h>
#include <superldg/program/discretization/samples.h>

namespace SuperLDG::internal
{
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
                         problem.unknowns.begin() + problem.n_stated_unknowns);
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
