// What the lowering checks of a statement's conditions and traces. All throw an InputError.
#pragma once

#include <superldg/form/problem/checks.h>

namespace SuperLDG::internal
{
  /**
   * Each side must have as many conditions as the equation needs, of kinds that the scheme can
   * close. An equation of first order without a rate takes the sign that makes its condition an
   * inflow.
   */
  void require_fitting_conditions(Statement &statement);

  /** No field may depend on itself, or on a later one. */
  void require_explicit_fields(const Equation &equation);

  /** A numerical flux that the user has typed must be F for equal states. */
  void require_consistent_flux(const Problem &problem, const Coefficient &fluxes);

  /**
   * The exact solution must meet the conditions, and should meet the traces of the sides. Warns of
   * an inner trace that is not what it stands for.
   */
  std::vector<SideCheck> side_checks_of(Statement &statement);

  /** For SchemeTraits::formulas, once the form has its traces. */
  std::vector<std::pair<std::string, std::string>> formulas_of(StrongForm &form);
} // namespace SuperLDG::internal
