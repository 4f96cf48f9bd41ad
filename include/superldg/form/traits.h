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
   * where nu, F and P may depend on u. So it does not matter how a term was stated.
   */
  struct Traits
  {
    /** Of an equation without terms. */
    explicit Traits(unsigned int dim = 1, unsigned int n_unknowns = 1);

    /**
     * Take in the terms of the rates from number @p first on, which messages call by their @p
     * origin and their coefficients by @p name. Returns the most that a theory may know of them.
     */
    TermTheory read(const Equation &equation, std::size_t first, const std::string &origin,
                    const std::string &name);

    /** A_d + F_d'. */
    ExpressionMatrix speeds(unsigned int direction) const;

    bool has_convection() const;
    bool has_flux() const;
    bool has_higher_derivatives() const;

    FoundCoefficient diffusion, reaction, dispersion, hyperdiffusion; ///< nu, C, D and E.
    FoundCoefficient production;                                      ///< P, a column.
    std::vector<FoundCoefficient> convection, flux; ///< For each direction: A, and the column F.
    /** Such as a capacity that varies, a mixed derivative, or a function of the gradient. */
    bool has_other_terms = false;
    /** The least that is known of any term. */
    TermTheory theory = TermTheory::recursion;
    unsigned int order = 0;              ///< In space.
    bool has_second_derivatives = false; ///< Along some axis.
    /** The derivatives in space that stand on a highest rate, as the two in u_xxt. */
    unsigned int order_of_mass = 0;
    /** The p with which the rates of short waves grow at least like w^p; 0 if they do not grow. */
    unsigned int order_of_rates = 0;
    /** Whether a first-order system has other characteristics along each axis, as sound has. */
    bool has_crossing_waves = false;
    LeadingPart leading;
  };
} // namespace SuperLDG::internal
