#pragma once

#include <superldg/form/term.h>

namespace SuperLDG::internal
{
  /** A coefficient that was read off a weak form. */
  struct FoundCoefficient : ExpressionMatrix
  {
    using ExpressionMatrix::ExpressionMatrix;

    bool is_present() const { return !is_zero(); }

    std::string origin; ///< The entries that it comes from, for messages.
  };

  /**
   * What the guards of a solution read, however the equation was stated:
   *
   *      u_t + sum of A_d u_d = gain + s f,     or     u_t = sum of nu_d u_dd + lower terms.
   *
   * All are functions of the place, the time and the unknowns. What does not apply is empty.
   */
  struct LeadingPart
  {
    std::vector<ExpressionMatrix> speeds;         ///< A_d, if no derivative is higher.
    std::vector<Expression> gain, source_factors; ///< If there are no other terms either.
    /** The distinct nu_d, if their signs decide whether short waves are damped. */
    std::vector<FoundCoefficient> diffusions;
  };

  /**
   * What the checks, the corrections and the orders know of an equation. Its weak form is read as
   *
   *      u_t + sum of (A_d u_d + (F_d)_d) + C u + D u_xxx + E u_xxxx = div(nu grad u) + P + others,
   *
   * where nu, F and P may depend on u. So a registered term is seen just as a built-in one is.
   */
  struct Traits
  {
    /** Of an equation without terms. */
    explicit Traits(unsigned int dim = 1, unsigned int n_unknowns = 1);

    /** Let @p term add itself to @p equation, and take in what it has added. */
    void add(const Term &term, const Coefficient &coefficient, Equation &equation);

    /** A_d + F_d'. */
    ExpressionMatrix speeds(unsigned int direction) const;

    bool has_convection() const;
    bool has_flux() const;
    bool has_higher_derivatives() const;
    bool is_of_first_order() const;
    /** Sets `leading` from the other members, once all terms are in the @p equation. */
    void find_leading_part(const Equation &equation);

    FoundCoefficient diffusion, reaction, dispersion, hyperdiffusion; ///< nu, C, D and E.
    FoundCoefficient production;                                      ///< P, a column.
    std::vector<FoundCoefficient> convection, flux; ///< For each direction: A, and the column F.
    /** Such as a mixed derivative, or a function of the gradient. */
    bool has_other_terms = false;
    /** The least that is known of any term. */
    TermTheory theory = TermTheory::recursion;
    LeadingPart leading;

  private:
    /** Add @p part, whose entries get the @p name that messages call them by. */
    void take(const Traits &part, const std::string &origin, const std::string &name);
  };
} // namespace SuperLDG::internal
