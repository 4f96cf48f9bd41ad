#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/form/problem/problem.h>
#include <superldg/space/field.h>

namespace SuperLDG::internal
{
  /** Evenly spaced, with the ends: along x in 1D, and else in the middle plane across z. */
  template <typename Number>
  TensorPoints<Number> sample_points(const Space<Number> &space);

  /** A field at ascending points of the domain, with x fastest. On one process. */
  template <typename Number>
  std::vector<Float100> values_at(const Space<Number> &space, const Field<Number> &field,
                                  const TensorPoints<Number> &points, const Number &time);

  /** The stated unknowns at the sample points, at one time. */
  struct SolutionSample
  {
    double time;
    std::array<std::vector<double>, 3> points;
    std::vector<std::vector<Float100>> values = {};
    std::vector<double> uncertainties = {}; ///< Of each unknown, at any of the points.
  };

  template <typename Number>
  SolutionSample sample_of(const Space<Number> &space, const std::vector<Field<Number>> &unknowns,
                           const Number &time);

  /** For each unknown. */
  std::vector<double> largest_differences(const SolutionSample &a, const SolutionSample &b);

  /** Without its csv. */
  SolutionPicture picture_of(const Problem &problem, const std::vector<SolutionSample> &samples);

  /** solution.csv. */
  std::string csv_text(const Problem &problem, const std::vector<SolutionSample> &samples);
} // namespace SuperLDG::internal
