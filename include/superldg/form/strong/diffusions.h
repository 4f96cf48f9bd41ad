#pragma once

#include <superldg/form/equation.h>
#include <superldg/form/strong/strong_form.h>

namespace SuperLDG::internal
{
  /**
   * Of a form without traces: one for each unknown and axis with a term c (nu(u) u_d)_d. There are
   * none unless its LeadingPart has diffusions, since no guard would then tell an undershoot from
   * an ill-posed equation.
   */
  std::vector<NonlinearDiffusion> nonlinear_diffusions_of(StrongForm form);
} // namespace SuperLDG::internal
