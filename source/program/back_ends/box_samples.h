#pragma once

#include <superldg/program/discretization/samples.h>
#include <superldg/space/field.h>

namespace SuperLDG::internal
{
  /** A field at ascending points of the domain, with x fastest. On one process. */
  template <typename Number>
  std::vector<Float100> values_at(const Space<Number> &space, const Field<Number> &field,
                                  const TensorPoints<Number> &points, const Number &time);

  /** At evenly spaced points, with the ends: along x in 1D, and else in the middle plane. */
  template <typename Number>
  SolutionSample sample_of(const Space<Number> &space, const std::vector<Field<Number>> &unknowns,
                           const Number &time);
} // namespace SuperLDG::internal
