#pragma once

#include <superldg/simulation/bordered_evolution.h>
#include <superldg/simulation/box/box_evolution.h>

namespace SuperLDG::internal
{
  /** With its functionals, which take the scheme's traces on a face. The system must outlive the
   * result. On one process. */
  template <typename Number>
  BorderedFields<Number> bordered_fields_of(const BoxEvolution<Number> &system);
} // namespace SuperLDG::internal
