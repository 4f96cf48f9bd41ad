#pragma once

#include <superldg/form/strong/strong_form.h>
#include <superldg/form/traits.h>

#include <complex>

namespace SuperLDG::internal
{
  /** What the highest derivatives of a StrongForm say, at its typical solution. */
  class PrincipalPart
  {
  public:
    /** The form must outlive it. */
    explicit PrincipalPart(StrongForm &form);

    /** The highest derivative of an unknown along an axis, in any equation. */
    unsigned int order(unsigned int unknown, unsigned int d) const;
    /** The highest of any unknown along an axis, in one equation. */
    unsigned int order_of_equation(unsigned int row, unsigned int d) const;
    /** The highest along an axis, and along any. */
    unsigned int order(unsigned int d) const;
    unsigned int order() const;
    /** Of a derivative of unknown @p column in equation @p row. */
    Expression coefficient(unsigned int row, unsigned int column, unsigned int d,
                           unsigned int order) const;
    /**
     * That of a in u_t = a d^order u + ..., for an unknown's own equation; 0 if that lacks the
     * term.
     */
    int sign(unsigned int unknown, unsigned int d, unsigned int order) const;

    /** The least and the greatest number of conditions that a side may have. */
    std::pair<unsigned int, unsigned int> conditions_needed(unsigned int face) const;
    /** Throws an InputError if short waves certainly grow without bound. */
    void require_well_posed() const;
    /**
     * Empty unless each equation holds the rate of its own unknown and no other. The source of
     * equation c has been divided by divisors[c].
     */
    LeadingPart leading_part(const std::vector<Expression> &divisors) const;

    /** Sets that, and the orders. */
    void describe(Traits &traits, const std::vector<Expression> &divisors) const;

  private:
    /** Sets Traits::order_of_mass and Traits::order_of_rates. */
    void describe_rates(Traits &traits) const;
    /** The highest derivative in space; empty unless leading_part() applies. */
    std::optional<unsigned int> order_if_solvable() const;
    /** The factors of that derivative in u_t = ...; empty if they hold derivatives themselves. */
    std::optional<ExpressionMatrix> matrix_of(unsigned int d, unsigned int order) const;
    std::vector<FoundCoefficient> distinct_diffusions() const;
    std::pair<unsigned int, unsigned int> entering_waves(const std::vector<unsigned int> &unknowns,
                                                         unsigned int face) const;
    std::vector<std::complex<double>>
    transported_speeds(const std::vector<unsigned int> &transported, unsigned int d, int place,
                       unsigned int sample) const;
    std::optional<unsigned int> conditions_of_partial_diffusion(unsigned int face) const;
    /**
     * The rates of a wave, with the coefficients of one sample point. Empty if they are not
     * determined.
     */
    std::vector<std::complex<double>> rates_of_wave(const std::array<double, 3> &wave_number,
                                                    unsigned int sample) const;

    StrongForm &form;
    std::vector<Expression> rows; ///< In jets of the unknowns.
    std::vector<Expression> capacities;
    std::vector<unsigned int> orders_in_time;
  };

  inline MultiIndex along(const unsigned int variable, const unsigned int order)
  {
    MultiIndex index{};
    index[variable] = order;
    return index;
  }
} // namespace SuperLDG::internal
