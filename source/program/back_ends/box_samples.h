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
  SolutionSample sample_of(const Space<Number> &space, const Domain &domain,
                           const std::vector<Field<Number>> &unknowns, const Number &time);
  /** From the initial domain to the present one, if that moves. The @p scalars are by slot. */
  class PresentFrame
  {
  public:
    PresentFrame(const Domain &domain, const Float100 &time, const std::vector<Estimate> &scalars);

    double place_of(const double coordinate) const
    {
      return between(initial_points, present_points, coordinate);
    }

    double coordinate_of(const double place) const
    {
      return between(present_points, initial_points, place);
    }

    void move(SolutionSample &sample) const;

    OutputFields moved(OutputFields fields) const;

  private:
    static double between(const std::vector<double> &from, const std::vector<double> &to, double x);

    std::vector<double> initial_points, present_points; ///< Empty if none moves.
    std::array<bool, 2> is_far;                         ///< Whether an end stands for infinity.
  };
} // namespace SuperLDG::internal
