#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/accuracy/uncertainty.h>
#include <superldg/postprocess/measures/field_error.h>

namespace SuperLDG::internal
{
  /** Each measure of each field that has a meaning, by column. Collective. */
  template <typename Number>
  std::map<std::string, Error>
  evaluate_measures(const Comparison<Number> &comparison, const std::vector<std::string> &measures,
                    const Uncertainty &uncertainty, unsigned int min_points = 0);

  /**
   * The error of the first unknown along x over a few cells; in 2D and 3D along their edges on
   * the trace side.
   */
  template <typename Number>
  ErrorProfile error_profile(const Comparison<Number> &comparison, bool with_filter);
} // namespace SuperLDG::internal
