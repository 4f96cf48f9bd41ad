#pragma once

#include <superldg/form/problem/problem.h>
#include <superldg/space/space.h>

namespace SuperLDG::internal
{
  /** Throws a Breakdown at a state, in the problem's Scales, from which the solution cannot be
   * followed. */
  template <typename Number>
  class AdmissibleStates
  {
  public:
    AdmissibleStates(const Space<Number> &space, const Problem &problem)
      : space(space)
      , problem(problem)
    {}

    void require(const Number &time, const std::vector<Number> &u) const;

  private:
    void require_positive(const FoundCoefficient &nu, double &largest_diffusion, const Number &time,
                          const std::vector<Number> &u) const;
    void require_no_shock(const Number &time, const std::vector<Number> &u) const;

    const Space<Number> &space;
    const Problem &problem;
    mutable std::array<double, 3> largest_diffusions{}; ///< So far, of each leading one.
    mutable std::optional<double> first_jump; ///< The largest at the start, over the range of u.
  };
} // namespace SuperLDG::internal
