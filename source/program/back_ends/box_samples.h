#pragma once

#include <superldg/program/discretization/discretization.h>
#include <superldg/space/field.h>

namespace SuperLDG::internal
{
  /** Of a polynomial field. Not a number outside the domain. On one process. */
  template <typename Number>
  std::vector<Float100> values_at_places(const Space<Number> &space, const Field<Number> &field,
                                         const std::vector<std::array<double, 3>> &places);

  /** Each unknown of a solution on any mesh, at the Gauss points; zero outside its domain. */
  template <typename Number>
  std::vector<Field<Number>> guess_on(const Space<Number> &space, const Problem &problem,
                                      const Snapshot &solution);

  /** At evenly spaced points, with the ends: along x in 1D, and else in the middle plane. */
  template <typename Number>
  SolutionSample sample_of(const Space<Number> &space, const std::vector<Field<Number>> &unknowns,
                           const Number &time);
} // namespace SuperLDG::internal
