#pragma once

// The parts of surveyed().

#include <superldg/form/problem/checks.h>

#include "sample_points.h"

namespace SuperLDG::internal
{
  /** Sets the Survey, but for the shock. Throws an InputError if the equation is ill-posed. */
  void survey(Problem &problem, const Domain &domain, unsigned int order);

  Scales measure_scales(const Problem &problem, const SamplePoints &points);

  /** For each unknown, a value that the data give it; not zero, unless they give no other. */
  std::vector<Expression> typical_values(const Problem &problem, const SamplePoints &points);

  /** Whether the data, or their derivatives up to @p order, may be unbounded. */
  bool has_singular_data(const Problem &problem, const SamplePoints &points, unsigned int order);

  /** Whether data that nothing smooths meet with a jump in a derivative up to @p order. */
  bool has_travelling_kink(const Problem &problem, const SamplePoints &points, unsigned int order);

  /** A value below this share of the solution's size is a tail, whose mismatch does no harm. */
  constexpr double negligible_tail = 1e-12;
} // namespace SuperLDG::internal
