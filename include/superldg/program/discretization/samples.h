#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** The stated unknowns at the sample points, at one time. */
  struct SolutionSample
  {
    double time;
    std::array<std::vector<double>, 3> points;
    std::vector<std::vector<Float100>> values = {};
    std::vector<double> uncertainties = {}; ///< Of each unknown, at any of the points.
    std::vector<double> moving_points = {}; ///< The finite break points, if any moves.
    std::vector<SolutionPicture::Mode> modes = {};
  };

  /** For each unknown. */
  std::vector<double> largest_differences(const SolutionSample &a, const SolutionSample &b);

  /** Without its csv. */
  SolutionPicture picture_of(const Problem &problem, const std::vector<SolutionSample> &samples);

  /** solution.csv. */
  std::string csv_text(const Problem &problem, const std::vector<SolutionSample> &samples);
} // namespace SuperLDG::internal
