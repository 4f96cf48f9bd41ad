#pragma once

#include <superldg/form/problem/statement.h>
#include <superldg/form/strong/principal_part.h>

namespace SuperLDG::internal
{
  /**
   * A scheme is asked for the trace of a quantity that holds `level` derivatives, in a term that
   * holds `order` in all. Integration by parts pairs it with the level order - 1 - level.
   */
  struct TraceRequest
  {
    bool is_upper() const { return 2 * level + 1 > order; }

    /** The share of the left side among stable alternating traces. */
    Expression alternating_share() const;
    /** share left(quantity) + (1 - share) right(quantity). */
    Expression weighted(const Expression &share) const;
    /** (k + 1)^2 / h. */
    Expression inverse_length() const;

    Notation &notation;
    Expression quantity;
    unsigned int level, order;
    Expression share_of_u; ///< That of the left side in hat(u).
    int sign;              ///< PrincipalPart::sign() of the term.
    /**
     * For an upper level: the jump of its partner, and that of the level above its own. Both have
     * the quantity's coefficient, and the first the sign with which it dissipates.
     */
    Expression partner_jump = 0, higher_jump = 0;
    Expression penalty = 0; ///< Discretization/Penalty.
  };

  /** A rule that gives any equation its traces. */
  struct DGScheme
  {
    std::string name;
    std::string source;
    unsigned int highest_order = max_order_in_space;
    /** Whether each derivative is a field of its own. */
    bool makes_fields = false;
    /** Whether Discretization/Penalty is the size of its own penalty. */
    bool takes_penalty = false;
    std::function<Expression(const TraceRequest &)> trace;
    /** The least degree that gives order k + 1 in L2, for an equation of some order. */
    std::function<unsigned int(unsigned int order)> least_degree;
    /** Of hat(u), in 1D on a period, from the corrected start. Empty if none is known. */
    std::function<double(unsigned int degree)> order_at_nodes;
  };

  DGScheme ldg_scheme();
  DGScheme ultra_weak_scheme();
  DGScheme interior_penalty_scheme();
  DGScheme direct_scheme();

  const std::vector<DGScheme> &dg_schemes();

  /** For each side, the expressions that vanish there. */
  using Conditions = std::array<std::vector<Expression>, 6>;

  /**
   * Put the definitions in place of the auxiliary fields, and split each G into parts of one order.
   * With @p merges, (c u_x)_x with a constant c becomes c u_xx.
   */
  void write_in_unknowns(StrongForm &form, bool merges);

  /** Give the terms of the statement's form the traces of a scheme, with the fields it needs. */
  void choose_traces(Statement &statement, const DGScheme &scheme, const Conditions &conditions);

  /** Give them the user's traces. Throws an InputError with the name of one that is missing. */
  void apply_given_traces(Statement &statement, const Conditions &conditions);

  /**
   * For each u_x in G, with n = 1: the term -[(hat(u) - u) c dG/du_x v_x], if there is a hat(u).
   */
  void
  add_symmetric_terms(StrongForm &form, FormEquation &equation, const FormTerm &term,
                      const std::function<std::optional<FaceValue>(const Expression &)> &hat_of);
} // namespace SuperLDG::internal
