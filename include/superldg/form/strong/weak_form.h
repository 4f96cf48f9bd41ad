#pragma once

#include <superldg/form/equation.h>
#include <superldg/form/strong/strong_form.h>

namespace SuperLDG::internal
{
  /**
   * A StrongForm with its traces, as first derivatives of fields. It may have more unknowns than
   * were stated: u_t where there is a u_tt, and a field that depends on itself through its traces.
   */
  struct WeakForm
  {
    Equation equation;
    /** Those further unknowns, in the Notation of the stated ones. */
    std::vector<Expression> hidden_unknowns;
    /** For each stated unknown, the one whose row holds its equation. */
    std::vector<unsigned int> rows;
    /** What that equation has been divided by. */
    std::vector<Expression> divisors;
    /** StrongForm::probes, in the fields. */
    std::vector<Expression> probes;

    /** For each side, the values of Variable::datum. */
    std::array<std::vector<Expression>, 6> data;
  };

  WeakForm weak_form_of(StrongForm &form);
} // namespace SuperLDG::internal
