#pragma once

#include <superldg/expression/expression.h>

#include <functional>
#include <map>

namespace SuperLDG::internal
{
  /** The variables and constants that an expression may use, besides pi and e. */
  using Symbols = std::map<std::string, Expression>;

  /** The key of a symbol that is a function of one argument, which is the first bound variable. */
  inline std::string function_symbol(const std::string &name)
  {
    return name + "()";
  }

  constexpr std::size_t max_expression_length = 20'000;
  constexpr unsigned int max_expression_nesting = 200;

  /** @p symbols with the first @p dim of x, y and z, and with t if asked for. */
  Symbols with_variables(Symbols symbols, unsigned int dim, bool with_time);

  /**
   * What a text may hold beyond arithmetic. An InputError of these calls gets its place in the
   * text.
   */
  struct Grammar
  {
    using Function = std::function<Expression(const std::vector<Expression> &)>;

    /** Applies one letter of a subscript, as in u_xt. */
    std::function<Expression(const Expression &, char)> differentiate;
    /** The one named "[" makes a vector from "[a, b]". */
    std::map<std::string, Function> functions;
  };

  /** Throws an InputError that starts with @p name and gives the column and the fix. */
  Expression parse_expression(const std::string &text, const Symbols &symbols,
                              const std::string &name = "Expression", const Grammar &grammar = {});

  /** Rows between ';', each of expressions between ','. */
  std::vector<std::vector<Expression>> parse_rows(const std::string &text, const Symbols &symbols,
                                                  const std::string &name);

  /** The two sides of "LEFT = RIGHT". */
  std::pair<Expression, Expression> parse_relation(const std::string &text, const Symbols &symbols,
                                                   const std::string &name, const Grammar &grammar);

  /** Whether the text can name a variable or a constant. */
  bool is_name(const std::string &text);

  /**
   * Add "omega = 2*pi, eps = 1e-3" to @p known. A constant may use those before it. One that is
   * among the @p overridden keeps its known value.
   */
  Symbols parse_constants(const std::string &text, const std::string &name,
                          const Symbols &known = {}, const Symbols &overridden = {});
} // namespace SuperLDG::internal
