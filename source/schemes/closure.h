#pragma once

#include <superldg/expression/expression_matrix.h>
#include <superldg/schemes/dg_scheme.h>

namespace SuperLDG::internal
{
  /** The first-order terms along one axis, as capacity u_t + A u_x = .... */
  struct Waves
  {
    Waves(StrongForm &form, const PrincipalPart &principal, unsigned int d);

    /** The capacity times the modulus of the speeds. */
    ExpressionMatrix dissipation() const;

    ExpressionMatrix speeds;            ///< A over the capacity.
    std::vector<Expression> capacities; ///< 1 if all are the same.
  };

  /** Whether it is a first derivative of something that holds no other. */
  bool is_first_order(const Notation &notation, const FormTerm &term);

  /**
   * A highest derivative in a quantity, with the derivative that integration by parts pairs it
   * with.
   */
  struct Pairing
  {
    Expression jet, partner;
    /** The jet's coefficient, and that with the sign for which a jump of the partner dissipates. */
    Expression coefficient, signed_coefficient;
  };

  /** For a quantity in jets of the unknowns, at an upper level of a term of this order. */
  std::vector<Pairing> pairings_of(Notation &notation, const PrincipalPart &principal,
                                   const Expression &meaning, unsigned int d, unsigned int order);

  /**
   * The traces at one side. Each condition is solved for its highest derivative, whose trace that
   * is. All other traces come from inside, with a penalty where their partner is given.
   */
  class Closure
  {
  public:
    /** Gives the expression of the cell that stands for a jet of an unknown. */
    using Local = std::function<Expression(const Expression &jet)>;

    /** @p is_alternating is for LDG's traces, which close second derivatives as in the paper. */
    Closure(StrongForm &form, const PrincipalPart &principal, unsigned int face,
            std::vector<Expression> conditions, bool is_alternating);

    /** By the variable of a jet. */
    using Solution = std::map<unsigned int, Expression>;

    /** For one side of an interface, whose cell has it as this @p face. The @p solution holds the
     * jets of both sides, in left() and right(). */
    Closure(StrongForm &form, const PrincipalPart &principal, unsigned int face, Solution solution);

    /** Adds a @p condition to a @p solution. One that is not linear in its pivot takes one step of
     * Newton's method. */
    static void eliminate(const Expression &condition, const Expression &pivot, Solution &solution);

    /**
     * Of a quantity in a term of this order. @p is_natural tells if the partner's trace would come
     * from outside anyway.
     */
    Expression trace(const Expression &quantity, unsigned int order, bool is_natural,
                     const Local &local);

    /** A function of the unknowns alone, at the state beyond the side. */
    Expression outside(const Expression &function, const Local &local);

  private:
    Solution
    solve(const std::function<std::optional<Expression>(const Expression &)> &choose_pivot) const;
    Expression with_datum_if_nonlinear(const Expression &condition, const Expression &pivot) const;
    void solve_for_derivatives();
    void solve_for_entering_waves();
    std::optional<Expression> given(const WrittenVariable &jet);
    Expression with_given_values(const Expression &meaning);
    Expression without_division(const Expression &meaning);
    Expression from_inside(const Expression &in_jets, const Local &local);

    StrongForm &form;
    Notation &notation;
    const PrincipalPart &principal;
    const unsigned int face;
    const bool is_as_in_paper;
    const bool is_at_interface = false;
    const std::vector<Expression> conditions;
    Solution solution;
  };
} // namespace SuperLDG::internal
