#pragma once

#include <superldg/expression/expression.h>

#include <functional>

namespace SuperLDG::internal
{
  /**
   * An unknown number of a problem, or a derivative of it in t. To the lowering and the checks it
   * is a given function of t, with its typical value. Only the code that evaluates a state puts the
   * present value in its place. With another time for t, just the typical value remains.
   */
  struct ScalarMark
  {
    Expression expression() const;

    /** Its place among the present values. */
    unsigned int slot() const { return slots_of_scalar * index + order; }

    /** The value and two derivatives. */
    static constexpr unsigned int slots_of_scalar = 3;

    unsigned int index;
    std::string name;
    Expression typical; ///< The exact solution, or else the initial value.
    unsigned int order = 0;
  };

  bool holds_scalars(const Expression &expression);

  std::vector<ScalarMark> marks_in(const Expression &expression);

  Expression with_marks_replaced(const Expression &expression,
                                 const std::function<Expression(const ScalarMark &)> &replacement);

  inline Expression with_typical_scalars(const Expression &expression)
  {
    return with_marks_replaced(expression, [](const ScalarMark &mark) { return mark.typical; });
  }

  /** Whether it depends on t in another way than through a scalar. */
  inline bool holds_time_itself(const Expression &expression)
  {
    return with_marks_replaced(expression,
                               [](const ScalarMark &mark) {
                                 return Expression::variable(first_state_variable + mark.slot());
                               })
      .depends_on(time_variable);
  }
} // namespace SuperLDG::internal
