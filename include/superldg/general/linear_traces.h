#pragma once

#include <superldg/boundaries/boundary_condition.h>
#include <superldg/expression/evaluator.h>

namespace SuperLDG::internal
{
  /** The traces of a linear BoundaryCondition as numbers, with q along the outward normal. */
  class LinearTraces
  {
  public:
    /** u^ = u_by_u u + u_by_value g, and q^ = q_by_u u + q_by_q q + q_by_value g. */
    struct Factors
    {
      double u_by_u, u_by_value, q_by_u, q_by_q, q_by_value;
      bool is_whole_flux; ///< Whether q^ stands for n . nu grad u.
    };

    /** Throws an InputError unless there is such a condition, and it is linear. */
    explicit LinearTraces(const std::string &name);

    Factors at(double coefficient, double width, bool on_flux_side);

  private:
    std::vector<Evaluator<double>> evaluators; ///< By on_flux_side.
    Samples<double> samples;
    bool is_whole_flux;
  };
} // namespace SuperLDG::internal
