#pragma once

#include <superldg/expression/enclosure.h>
#include <superldg/expression/parser.h>
#include <superldg/form/weak_term.h>

#include <deque>
#include <optional>

namespace SuperLDG::internal
{
  /** The highest derivative in space that a text may hold. */
  constexpr unsigned int max_order_in_space = 8;

  /**
   * A Variable as people write it. By its kind, it is
   *
   * - value: the partial derivative `order` of the field `index`, which is called a jet;
   * - datum: the boundary value `index`, differentiated `order[3]` times in t;
   * - derivative: the argument, differentiated `order[index]` times along the axis `index`;
   * - unit_vector: that of the axis `index`. A vector is a combination of these;
   * - call: the function `name`, such as left or hat, of the arguments. Also h.
   */
  struct WrittenVariable
  {
    bool is(const std::string &function) const
    {
      return kind == Variable::call && name == function;
    }
    unsigned int order_in_space() const { return order[0] + order[1] + order[2]; }
    bool is_derivative() const { return order != MultiIndex{}; }

    /** Whether it makes a number of a function of the place. */
    bool is_functional() const { return is("at") || is("integral") || is("boundary_integral"); }

    /** Whether it takes its argument from the sides of a face. */
    bool is_of_sides() const { return is("left") || is("right") || is("mean") || is("jump"); }

    Variable::Kind kind = Variable::value;
    unsigned int index = 0;
    MultiIndex order = {};
    std::vector<Expression> arguments = {};
    std::string name = std::string();
  };

  /**
   * Equations, conditions, traces and quantities as people write them. They are Expressions whose
   * fields are defined in this table.
   */
  class Notation
  {
  public:
    /** Expressions are compared at points of the @p box. */
    explicit Notation(const unsigned int dim = 1, const Box &box = {})
      : dim(dim)
      , box(box)
    {}

    /** The expression that stands for it. Equal variables have the same one. */
    Expression add(const WrittenVariable &written);
    Expression jet(unsigned int field, const MultiIndex &order = {});
    Expression call(const std::string &name, const std::vector<Expression> &arguments = {});
    /** left, right, own, mean or jump of an expression; a constant needs none. */
    Expression on_face(const std::string &name, const Expression &argument);

    /** Null unless the whole expression is one variable. References stay valid. */
    const WrittenVariable *written_as(const Expression &expression) const;
    /** Those that the arithmetic acts on, not those inside them. */
    std::vector<Expression> variables_in(const Expression &expression) const;
    /** Whether a variable, at any depth, passes the test. */
    bool holds(const Expression &expression,
               const std::function<bool(const WrittenVariable &)> &test) const;
    bool holds_fields(const Expression &expression) const;

    using Rewriting =
      std::function<Expression(const WrittenVariable &written, const Expression &itself)>;
    /** With each of variables_in() replaced. */
    Expression rewritten(const Expression &expression, const Rewriting &change) const;
    /** With @p change applied to the arithmetic at each depth. */
    Expression transformed(const Expression &expression,
                           const std::function<Expression(const Expression &)> &change);

    /** With the argument of each explicit() in its place. */
    Expression without_marks(const Expression &expression) const;
    /** With each jet replaced, at any depth. */
    Expression with_jets(const Expression &expression, const Rewriting &change);
    /** With these functions of the place and the time for the fields. */
    Expression with_functions(const Expression &expression,
                              const std::vector<Expression> &functions);

    /**
     * As a subscript means it: in space the argument stays whole, since a scheme needs its trace.
     */
    Expression derivative(const Expression &expression, unsigned int variable,
                          unsigned int order = 1);
    /** By the chain rule. */
    Expression total_derivative(const Expression &expression, unsigned int variable,
                                unsigned int order = 1);
    /** With all derivatives carried out, so that they are jets. */
    Expression expanded(const Expression &expression);
    /** The highest number of derivatives in space. */
    unsigned int order_of(const Expression &expression) const;

    /** Whether it is zero at several points and states that follow no pattern. */
    bool vanishes(const Expression &expression) const;
    /** The constant c with a = c b, if there is one that is not zero. */
    std::optional<Expression> proportion(const Expression &a, const Expression &b) const;

    /** Subscripts, vectors, laplace, grad, div and dot. It refers to this object. */
    Grammar grammar();
    /** Adds the subscript n, and `normal`. */
    void add_normal_to(Grammar &grammar, Symbols &symbols, const std::vector<Expression> &normal);

    /** Adds left, right, mean and jump. */
    void add_sides_to(Grammar &grammar);

    /** The sum over the sides of a box that are not @p periodic, or over that with one @p id. Each
     * summand has its face as the second argument, and no Variable::normal. */
    Expression over_sides(const Expression &integrand, const std::optional<Expression> &id,
                          const std::array<bool, 3> &periodic);

    /** Adds left, right, own, mean, jump, hat, exact and error; and h, k and N. */
    void add_traces_to(Grammar &grammar, Symbols &symbols);
    /** Throws an InputError if the expression is a vector. */
    void require_number(const Expression &expression, const std::string &name) const;

    /** Throws an InputError unless the imaginary part vanishes. */
    Expression real_value(const Expression &expression, const std::string &name) const;
    std::string text(const Expression &expression) const;

    unsigned int dim;
    Box box;
    std::vector<std::string> field_names;

  private:
    Expression derivative_of_variable(const WrittenVariable &written, unsigned int variable);
    Expression at_sample(const Expression &expression, unsigned int number) const;
    Expression component(const Expression &vector, unsigned int d) const;
    std::string text(const WrittenVariable &written) const;

    std::map<unsigned int, WrittenVariable> table; ///< By the number of the variable.
    unsigned int n_compounds = 0;
  };

  /** A function of a Grammar that takes from @p least to @p most arguments. */
  Grammar::Function with_arguments(std::size_t least, std::size_t most,
                                   const Grammar::Function &function);
} // namespace SuperLDG::internal
