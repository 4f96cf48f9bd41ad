#pragma once

#include <superldg/form/problem/statement.h>

namespace SuperLDG::internal
{
  /**
   * The terms of odd order whose traces couple all unknowns: A u_d is upwinded by characteristics,
   * F(u)_d takes the numerical flux, and D u_xxx of a system is upwinded in its middle.
   */
  class Convection
  {
  public:
    /**
     * Marks them as deferred in the statement's form, which must be in the unknowns. If one term
     * of first order is neither A u_d nor F_d, all of those are left to the scheme.
     */
    explicit Convection(Statement &statement);

    /** Their weak terms, for equations that have been divided by the @p divisors. */
    void add_to(Equation &equation, const std::vector<Expression> &divisors) const;

    /** By direction, with each row divided by its capacity. */
    Coefficient speeds, fluxes;
    bool leaves_terms = false; ///< Of first order, to the scheme.

  private:
    void choose_scales();
    bool take(unsigned int row, const FormTerm &term);
    /** Of a polynomial in the one unknown alone. */
    std::optional<Expression> antiderivative(const Expression &speed) const;
    bool gather_in_flux(bool wants_flux);
    void take_dispersion();
    /** -1 unless the expression is one unknown. */
    int unknown_in(const Expression &expression) const;
    bool is_of_unknowns(const Expression &expression) const;

    StrongForm &form;
    const unsigned int m;
    std::vector<Expression> scales; ///< Constants that stand for the capacities.
    bool scales_are_exact = true;
    ExpressionMatrix dispersion;
  };
} // namespace SuperLDG::internal
