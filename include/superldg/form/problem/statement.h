#pragma once

#include <superldg/expression/enclosure.h>
#include <superldg/form/strong/strong_form.h>
#include <superldg/form/term.h>

namespace SuperLDG::internal
{
  /** Where a problem is posed: a box, or the box around a general mesh. */
  struct Domain
  {
    std::array<std::vector<Expression>, 3> break_points;
    Expression initial_time = 0;
    Expression final_time = 1;

    Box box() const;
  };

  /** Two expressions that are equal. */
  using Relation = std::pair<Expression, Expression>;

  /** The user's "hat(G) = value". */
  struct GivenTrace
  {
    Expression of, value;
  };

  /** What holds on one side of a box, or on the faces of one boundary id. */
  struct SideStatement
  {
    /** Set if a name states the side. Each list then has an entry for each unknown, or none. */
    const BoundaryCondition *condition = nullptr;
    std::vector<Expression> values = {}, coefficients = {};
    std::vector<Relation> relations = {};
    std::vector<GivenTrace> traces = {}; ///< In place of conditions.
    std::string place = std::string();   ///< For messages.
    std::string text = std::string();    ///< As it was typed.

    bool is(const std::string &name) const
    {
      return condition != nullptr && condition->name == name;
    }
  };

  /** What a problem keeps of its Statement, whatever it is lowered to. */
  struct Givens
  {
    unsigned int n_unknowns() const { return unknowns.size(); }
    /** The exact solution, or else the initial value. */
    std::vector<Expression> known_solution() const;

    unsigned int dim = 1;
    std::vector<std::string> unknowns = {"u"};
    Domain domain = {};
    /** For each unknown. The initial value may have only a limit at the initial time. */
    std::vector<Expression> source = {0}, initial_value = {0};
    std::vector<Expression> exact_solution = {}; ///< Empty if it is not known.
    bool is_steady = false;
    bool has_total_degree = false;    ///< Whether the space is P_k.
    std::string text = std::string(); ///< The equation, as the report prints it.
  };

  /**
   * A problem as its user states it, on any mesh. The entries of a parameter file, a typed
   * equation, a Scheme and a MeshProblem all fill it in. Each back end lowers it to its own form.
   */
  struct Statement : Givens
  {
    /** With no equation yet, and with zero data. */
    Statement(unsigned int dim, std::vector<std::string> unknowns, Domain domain);

    /** The equations become u_t = 0, unless they are there, and gain these terms. */
    void add_terms(const std::map<std::string, Coefficient> &coefficients);

    /** StrongForm::sort_equations(). Each source stays with its equation. */
    void sort_equations();

    bool has_rates();
    bool has_given_traces() const;
    /** Whether it is the paper's method, with any weights. */
    bool has_default_scheme() const { return scheme == "ldg" && !has_given_traces(); }

    /** With the exact solution for the unknowns. */
    Expression on_exact(const Expression &expression)
    {
      return form.notation.with_functions(form.in_unknowns(expression), exact_solution);
    }

    /** The conditions of a side of a box, as relations even if a name states them. */
    std::vector<Relation> relations_at(unsigned int face);
    /** The left side of a named condition for one unknown, on a side of a box. */
    Expression operator_of(const BoundaryCondition &condition, unsigned int unknown,
                           const Expression &coefficient, unsigned int face);

    /** The unknowns, the named fields, x, y, z and t, beside these @p constants. */
    Symbols symbols(const Symbols &constants) const;
    /** With u_n, exact() and error(), and `normal` among the @p names. It refers to this object. */
    Grammar grammar_of_side(const std::vector<Expression> &normal, Symbols &names);
    /** Conditions such as "u_n = -u^4", between ';'. Errors begin with @p place. */
    std::vector<Relation> parse_relations(const std::string &conditions,
                                          const std::vector<Expression> &normal, Symbols names,
                                          const std::string &place);

    /** Give a named side of a box the values with which these functions meet it. */
    void take_values_of(const std::vector<Expression> &u, unsigned int face);

    /** With a watch on its poles. Throws an InputError if it depends on t in a steady problem. */
    Expression checked(const Expression &function) const;

    /** Throws an InputError about the entry with this path. */
    [[noreturn]] void fail(const std::string &path, const std::string &reason) const;

    StrongForm form;
    /** The terms that make up the whole form, if they are to bring their own traces. */
    std::optional<std::map<std::string, Coefficient>> terms;
    bool needs_gradient = false; ///< Whether q is wanted even without second derivatives.

    /** By the face of a box, where a missing side is periodic, or by boundary id. */
    std::map<unsigned int, SideStatement> sides;

    std::vector<Expression> initial_rate; ///< For each unknown, or empty.
    bool manufactures_source = false;

    std::string scheme = "ldg";
    std::array<AlternatingFlux, 3> fluxes; ///< Their penalty is in face_width and degree_of_space.
    std::optional<NumericalFlux> numerical_flux; ///< Empty for the default.
    std::array<std::vector<GivenTrace>, 3> given_traces;

    /** Where the entry with a path was set, for messages. */
    std::function<std::string(const std::string &)> place_of = [](const std::string &path) {
      return path;
    };
    std::vector<std::string> warnings;
  };

  /** "Boundary/Left" and so on. */
  std::string path_of_side(unsigned int face);
} // namespace SuperLDG::internal
