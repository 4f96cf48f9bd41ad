#pragma once

// A complex expression holds the variable imaginary_unit. All its other variables are real.

#include <superldg/expression/graph.h>

#include <functional>

namespace SuperLDG::internal
{
  /** The real and the imaginary part of a node. Throws an InputError if a function takes no complex
   * argument. */
  std::array<int, 2> complex_parts(Graph &graph, int node);

  std::array<Expression, 2> complex_parts(const Expression &expression);

  inline bool is_complex(const Expression &expression)
  {
    return expression.depends_on(imaginary_unit);
  }

  inline Expression complex_number(const Expression &re, const Expression &im)
  {
    return re + Expression::variable(imaginary_unit) * im;
  }

  /** A function that is linear over the real numbers, of an argument that may be complex. */
  Expression by_complex_parts(const Expression &argument,
                              const std::function<Expression(const Expression &)> &function);
} // namespace SuperLDG::internal
