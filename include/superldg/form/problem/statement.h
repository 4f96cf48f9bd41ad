#pragma once

#include <superldg/expression/enclosure.h>
#include <superldg/expression/table_calls.h>
#include <superldg/form/problem/border.h>
#include <superldg/form/strong/moving_frame.h>
#include <superldg/form/strong/strong_form.h>
#include <superldg/form/term.h>

#include <set>

namespace SuperLDG::internal
{
  /** Where a problem is posed: a box, or the box around a general mesh. */
  struct Domain
  {
    std::array<std::vector<Expression>, 3> break_points;
    Expression initial_time = 0;
    Expression final_time = 1;

    /** In 1D, if a break point moves. Then `break_points` are those of the start. */
    std::optional<MovingFrame> frame = std::nullopt;

    /** In 1D, for an end at infinity: a place beyond which the data only decay. The break point
     * there bounds the part in which they mostly lie. */
    std::array<std::optional<double>, 2> far_ends = {};

    Box box() const;

    bool is_unbounded() const { return far_ends[0] || far_ends[1]; }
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

  /** Conditions between the two sides of some inner faces. */
  struct Interface
  {
    std::vector<Expression> conditions; ///< Each is zero. Its fields stand in left() and right().
    std::string place;                  ///< For messages.

    /** On a box, the faces lie where the coordinate `direction` is `position`. */
    unsigned int direction = 0;
    Expression position = 0;

    unsigned int id = 0; ///< On a general mesh.
  };

  /** mass delta(x - position), in the initial value of an unknown. */
  struct PointMass
  {
    unsigned int unknown;
    Expression position, mass;
  };

  /** What a problem keeps of its Statement, whatever it is lowered to. */
  struct Givens
  {
    unsigned int n_unknowns() const { return unknowns.size(); }
    /** The exact solution, or else the initial value. */
    std::vector<Expression> known_solution() const;

    /** "u" for "u_real" and "u_imag", if those are the parts of a complex field; else the name
     * itself. */
    std::string whole_name(const std::string &field) const;

    /** For each pair of such parts among the @p names, the complex field. */
    Symbols complex_fields(const Symbols &names) const;

    unsigned int dim = 1;
    std::vector<std::string> unknowns = {"u"};
    Domain domain = {};
    /** For each unknown. The initial value may have only a limit at the initial time. */
    std::vector<Expression> source = {0}, initial_value = {0};
    std::vector<Expression> exact_solution = {}; ///< Empty if it is not known.
    bool is_steady = false;
    bool has_total_degree = false;    ///< Whether the space is P_k.
    std::string text = std::string(); ///< The equation, as the report prints it.

    Border border = {};
    std::vector<Interface> interfaces = {};
    std::vector<PointMass> point_masses = {};
    std::vector<TableCall> table_calls = {};

    /** The unknowns and the scalars as they are named, where a complex one has two of each above.
     */
    std::vector<std::string> stated_names = {};
    std::set<std::string> complex_names = {};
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

    /** Gives the form the equations of a text, and the border its own. */
    void read_equation(const std::string &equation, const std::string &place,
                       const Symbols &constants);

    /** With @p change applied to each equation, condition and trace. */
    void transform(const std::function<Expression(const Expression &)> &change);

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
    Expression operator_of(const BoundaryCondition &condition, const Expression &u,
                           const Expression &coefficient, unsigned int face);

    /** The unknowns as they are named. Some may be complex. */
    std::vector<Expression> stated_unknowns() const;

    /** From one value for each of those, and perhaps of the scalars, to one for each real part.
     * Throws an InputError if one is complex that must not be. */
    std::vector<Expression> real_values(const std::vector<Expression> &values) const;

    /** Two for a complex relation. Throws an InputError that begins with @p place if one holds no
     * unknown. */
    std::vector<Relation> real_relations(const Relation &relation, const std::string &place) const;

    /** That of the notation and, if it takes_functionals, those with `normal` among the @p names.
     * It refers to this object. */
    Grammar grammar(Symbols &names);

    /** x, y, z, t and the scalars, beside these @p constants. */
    Symbols symbols_of_data(const Symbols &constants) const;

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
    std::vector<Expression> equation_factors; ///< As in FurtherEquations.

    /** Whether a text may hold at(), integral(), boundary_integral() and delta(). */
    bool takes_functionals = false;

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
