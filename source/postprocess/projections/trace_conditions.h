#pragma once

#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /**
   * That the traces along one axis are exact, for the fields whose projections depend on each
   * other, or on a derivative.
   */
  struct TraceConditions
  {
    /** A derivative, along the axis, of the polynomial of a measured field. */
    struct Jet
    {
      std::size_t field;
      unsigned int order;
    };

    TraceConditions(const Problem &problem, unsigned int direction);

    /** Each with the jet that it is the trace of. Order j fixes the moment of degree k - j. */
    std::vector<std::pair<Jet, WeakTrace>> traces;
    /** The fields of the equation that are such jets. */
    std::map<unsigned int, Jet> jets;
  };

  /** The measured fields that no Gauss-Radau projection suits, and those in their traces. */
  std::vector<std::size_t> jointly_projected_fields(const Problem &problem);

  /** The first measured field that has the same value. */
  std::size_t first_alias_of(const Problem &problem, std::size_t field);
} // namespace SuperLDG::internal
