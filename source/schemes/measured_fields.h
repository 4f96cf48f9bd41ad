#pragma once

#include <superldg/form/problem/problem.h>
#include <superldg/form/strong/principal_part.h>

namespace SuperLDG::internal
{
  /** Give each unknown and each component of q the trace that the scheme really uses. */
  void record_traces(Problem &problem, const Statement &statement, const PrincipalPart &principal);

  /** For Problem::measured_fields: the unknowns, q, and the named fields by their order. */
  std::vector<MeasuredField> measured_fields_of(const Problem &problem);
  /** One of Functional::traces. A side counts by its own trace at an interface, and else by its own
   * value. */
  WeakTrace trace_for(const Functional &functional, const Problem &problem, unsigned int d);
} // namespace SuperLDG::internal
