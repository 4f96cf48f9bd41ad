#pragma once

#include <superldg/form/problem/statement.h>
#include <superldg/form/strong/strong_form.h>
#include <superldg/schemes/any_mesh/ldg_form.h>

namespace SuperLDG::internal
{
  /**
   * A strong form as a SecondOrderSystem. Its unknowns are the stated ones; then the named
   * fields that hold second derivatives; then u_t, where that is differentiated again.
   */
  class MeshSystem
  {
  public:
    /** The form must outlive it. Errors begin with @p place. */
    MeshSystem(StrongForm &form, const std::string &place);

    /** From the form's notation. @p first_derivative is Variable::gradient or Variable::slope. */
    Expression in_integrand(const Expression &expression, const std::string &place,
                            Variable::Kind first_derivative = Variable::gradient);

    /** The traces that meet its conditions. A named one without values takes those of @p exact. */
    SideTraces traces_for(const SideStatement &side, const std::vector<Expression> &exact = {});

    /** Those of its left side and of its right one. An unknown that its conditions do not hold is
     * continuous, with its flux. */
    std::array<SideTraces, 2> traces_for(const Interface &interface);

    /** All unknowns, where the stated ones are these functions. */
    std::vector<Expression> completed(const std::vector<Expression> &stated);

    /** Wherever the diffusion of an unknown that evolves by itself is negative. */
    std::vector<MeshForm::Requirement> requirements() const;

    /** Of each unknown, in the stated ones. */
    std::vector<Expression> meanings;
    /** For each stated unknown, the one whose row holds its equation. */
    std::vector<unsigned int> rows;
    /** For each stated unknown, the factor of a source in that row. */
    std::vector<Expression> source_factors;
    SecondOrderSystem system;

  private:
    SideTraces named_traces(const SideStatement &side, const std::vector<Expression> &exact);
    void choose_unknowns();
    void choose_rates(const std::vector<Expression> &sums);
    /** With the named fields that are no unknowns written out. */
    Expression resolved(const Expression &expression);
    /** Returns what the equation has been divided by. */
    Expression add_equation(unsigned int row, const Expression &sum);
    void add_first_order_term(unsigned int row, const FormTerm &term);
    void check_capacities() const;
    [[noreturn]] void refuse(const std::string &reason) const;

    StrongForm &form;
    Notation &notation;
    const std::string place;
    /** By field of the form; -1 if it is written out. */
    std::vector<int> unknown_of_field, unknown_of_rate;
  };
} // namespace SuperLDG::internal
