#pragma once

#include <superldg/expression/expression_matrix.h>
#include <superldg/form/strong/notation.h>
#include <superldg/numerics/precision.h>

#include <utility>

namespace SuperLDG::internal
{
  /** Something on the faces across one axis, in left, right, own, mean and jump. */
  struct FaceValue
  {
    Expression inner = 0;
    std::array<Expression, 2> side =
      {}; ///< At the lower and the upper end, unless they are periodic.
  };

  FaceValue operator+(const FaceValue &a, const FaceValue &b);
  FaceValue operator*(const Expression &factor, const FaceValue &value);

  /**
   * The term c G^(n), with n >= 1 derivatives along one axis. Tested with v, it is
   *
   *      (c G^(n), v) + sum over i < n of (-1)^i [(hat(G^(n-1-i)) - G^(n-1-i)) (c v)^(i)].
   */
  struct FormTerm
  {
    Expression factor;   ///< c.
    Expression argument; ///< G.
    unsigned int direction = 0;
    unsigned int order = 1;   ///< n.
    bool is_explicit = false; ///< In an IMEX method.
    /** Of G and its first n - 1 derivatives. A scheme sets them. */
    std::vector<FaceValue> hats = {};
    /** Set in their place if its weak term is added later, together with others of its kind. */
    bool is_deferred = false;
  };

  /** The term [value v^(test_order)]. */
  struct FaceTerm
  {
    FaceValue value;
    unsigned int direction = 0;
    unsigned int test_order = 0;
    bool is_explicit = false;
  };

  /** A sum that is zero for an unknown, and is the value of an auxiliary field. */
  struct FormEquation
  {
    std::vector<FormTerm> terms;
    std::vector<FaceTerm> face_terms;
    /** What is no such term. Its derivatives are those of the polynomial on the cell. */
    Expression rest, explicit_rest;
    /** What holds no field, and the factor of Problem/Source beside it. */
    Expression free_term, source_factor = 1;
  };

  /** A boundary value that is projected once for each time, so that the terms stay linear. */
  struct Datum
  {
    unsigned int face;
    Expression value;
    unsigned int unknown; ///< It has the units of this one's derivative of this order.
    unsigned int order;
  };

  /** The trace of an expression of the cell, across one axis. */
  struct KnownTrace
  {
    Expression of;
    unsigned int direction;
    FaceValue value;
  };

  /** An equation with its scheme, as it stands on paper. */
  struct StrongForm
  {
    /** The equation whose two sides differ by @p sum, taken apart into terms. */
    FormEquation split(const Expression &sum);
    /** The inverse of split(), without the free term. */
    Expression sum_of(const FormEquation &equation);

    /** A new auxiliary field with this value. Its equation has no traces yet. */
    unsigned int add_field(const std::string &name, const Expression &definition);
    /** With each auxiliary field replaced by its definition, until only unknowns are left. */
    Expression in_unknowns(const Expression &expression);
    /** The same, with all derivatives carried out. */
    Expression meaning_of(const Expression &expression)
    {
      return notation.expanded(in_unknowns(expression));
    }

    /** A value of an expression of the unknowns at the start: inside the domain, or on a face. */
    Float100 typical_value(const Expression &expression, int face = -1, unsigned int sample = 0);
    /**
     * Of the highest rate of an unknown in its own equation, on the left side. Zero if it has none.
     */
    Expression capacity_of(unsigned int unknown);
    /** That of a condition. A slope does not count where it acts over less than the round-off. */
    unsigned int order_of_condition(const Expression &condition, unsigned int direction);
    /** The highest number of derivatives in t that an unknown has in any equation. */
    unsigned int order_in_time(unsigned int unknown);

    /** Multiply each equation so that no coefficient is infinite at an end. Returns if one was. */
    bool remove_poles();
    /**
     * Multiply each equation by 1 or -1, so that it reads capacity u_t = ..., or would with a rate.
     */
    void choose_signs();
    /**
     * If equations with and without a rate do not stand in the places of their unknowns, as in
     * "w_x = -u; u_t = u_xx" for u and w, they are put there. Returns the former place of each.
     */
    std::vector<unsigned int> sort_equations();
    void change_sign(unsigned int unknown);
    void drop_rates();

    /** With @p change applied to each equation and definition, as a whole. */
    void transform(const std::function<Expression(const Expression &)> &change);

    /** The part of @p value that holds no field becomes a Datum, in the units of @p like. */
    Expression with_datum(const Expression &value, unsigned int face, const Expression &like);

    Notation notation;
    unsigned int n_unknowns = 1;
    std::array<bool, 3> periodic = {{true, true, true}};
    bool has_evolving_scalars = false; ///< Then it is not steady, even if no field has a rate.
    /** By field: the unknowns, and then the auxiliary ones. */
    std::vector<FormEquation> equations;
    std::vector<Expression> definitions;
    /** Of the unknowns: the exact solution, or else the initial value. */
    std::vector<Expression> typical_solution;
    /** If the domain does not fill the notation's box: x, y, z and the material of a point. */
    std::map<unsigned int, Expression> typical_place;

    std::vector<Datum> data;
    std::vector<KnownTrace> known_traces;
    /** By direction, the field q of each unknown, if the scheme has made those. */
    std::array<std::vector<unsigned int>, 3> gradient_fields;
    /** What the user's names of auxiliary fields stand for. */
    Symbols names;

    /** The arguments of the functionals. They go to the fields of the scheme as the names do. */
    std::vector<Expression> probes;
  };

  /** What a text states beyond the form. */
  struct FurtherEquations
  {
    std::vector<Expression> of_scalars; ///< Each is zero. A complex one gives two.

    /** For each stated unknown: the complex number that its equation has been multiplied by. */
    std::vector<Expression> factors;
  };

  /** Gives a form that has its unknowns the equations of a text, and its named fields. The @p
   * grammar is that of its notation, or a wider one. @p is_complex has an entry for each equation,
   * with those of the scalars last. Throws an InputError that begins with @p place. */
  FurtherEquations read_equation(const std::string &text, const std::string &place, Symbols symbols,
                                 StrongForm &form, Grammar grammar,
                                 const std::vector<bool> &is_complex);

  /** What the names of the two parts of a complex unknown or field end in. */
  inline const std::array<std::string, 2> complex_suffixes = {{"_real", "_imag"}};

  /** Adds to the right sides the registered terms with these coefficients. True if they use q. */
  bool take_terms(const std::map<std::string, std::vector<ExpressionMatrix>> &coefficients,
                  StrongForm &form);

  /** factor * core, where the core is no sum. It is 1 in a summand without fields. */
  struct Summand
  {
    Expression factor, core;
    bool is_explicit = false;
  };

  /** Products are multiplied out over the factor that holds the highest derivative. */
  std::vector<Summand> summands_of(const Notation &notation, const Expression &expression);

  /**
   * The linear part and the free one, if the fields have factors that vary with neither them nor t.
   */
  std::optional<std::pair<Expression, Expression>> split_affine(Notation &notation,
                                                                const Expression &expression);

  /**
   * The trace of an expression from those of its largest parts for which @p lookup gives one.
   * It must give one for each variable.
   */
  Expression
  compose_trace(const Notation &notation, const Expression &expression,
                const std::function<std::optional<Expression>(const Expression &)> &lookup);

  /** The largest parts that hold no field. */
  std::vector<Expression> coefficients_in(const Notation &notation, const Expression &expression);
} // namespace SuperLDG::internal
