#pragma once

#include <superldg/form/strong/strong_form.h>
#include <superldg/schemes/any_mesh/ldg_form.h>

namespace SuperLDG::internal
{

  /** Two sides that are equal. */
  using Relation = std::pair<Expression, Expression>;

  /**
   * A typed equation as a SecondOrderSystem. Its unknowns are the stated ones; then the named
   * fields that hold second derivatives; then u_t, where that is differentiated again.
   */
  class MeshSystem
  {
  public:
    /** The form must outlive it. Errors begin with @p place. */
    MeshSystem(StrongForm &form, const std::string &place);

    /** From the notation of the form. @p first_derivative is Variable::gradient or Variable::slope.
     */
    Expression in_integrand(const Expression &expression, const std::string &place,
                            Variable::Kind first_derivative = Variable::gradient);

    /**
     * With u_n and `normal`. If there is an exact solution, also with exact(). It refers to this
     * object.
     */
    Grammar grammar_of_sides(Symbols &symbols, const std::vector<Expression> &exact_solution);

    /** Each item is one, such as "u_n = -u^4". */
    std::vector<Relation> parse_conditions(const std::vector<std::string> &items,
                                           const Symbols &symbols, const Grammar &grammar,
                                           const std::string &place) const;

    /** The traces that meet these conditions. */
    SideTraces traces_for(const std::vector<Relation> &relations, const std::string &place);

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
