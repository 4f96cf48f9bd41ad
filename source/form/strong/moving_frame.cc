#include <superldg/base/exceptions.h>
#include <superldg/form/strong/moving_frame.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The function of @p x that is linear between the points @p from, and has the values @p to
     * there. */
    Expression broken_line(const std::vector<Expression> &from, const std::vector<Expression> &to,
                           const Expression &x)
    {
      Expression line;
      for (std::size_t i = from.size() - 1; i-- > 0;)
      {
        const Expression own =
          to[i] + (x - from[i]) * ((to[i + 1] - to[i]) / (from[i + 1] - from[i]));
        line = i + 2 == from.size() ? own : call("if", {less(x, from[i + 1]), own, line});
      }
      return line;
    }
  } // namespace

  MovingFrame::MovingFrame(std::vector<Expression> initial, std::vector<Expression> present)
    : initial_points(std::move(initial))
    , present_points(std::move(present))
    , position(broken_line(initial_points, present_points, Expression::variable(0)))
    , stretch(position.derivative(0))
  {
    SUPERLDG_ASSERT(initial_points.size() == present_points.size(), "the numbers of points differ");
  }

  Expression MovingFrame::coordinate_of(const Expression &place, const Notation &notation) const
  {
    for (std::size_t i = 0; i < present_points.size(); ++i)
      if (notation.vanishes(place - present_points[i]))
        return initial_points[i];
    return broken_line(present_points, initial_points, place);
  }

  Expression MovingFrame::along_x(Expression expression, const unsigned int order,
                                  Notation &notation) const
  {
    if (!stretch.depends_on(0))
      return notation.derivative(expression, 0, order) / call("pow", {stretch, order});
    for (unsigned int i = 0; i < order; ++i)
      expression = notation.derivative(expression, 0) / stretch;
    return expression;
  }

  Expression MovingFrame::mapped_variable(WrittenVariable written, Notation &notation) const
  {
    if (written.kind == Variable::value)
    {
      Expression jet = notation.jet(written.index);
      for (unsigned int i = 0; i < written.order[time_variable]; ++i)
        jet = notation.total_derivative(jet, time_variable) -
              position.derivative(time_variable) * along_x(jet, 1, notation);
      return along_x(jet, written.order[0], notation);
    }
    for (Expression &argument : written.arguments)
      argument = mapped(argument, notation);
    if (written.kind == Variable::derivative)
      return along_x(written.arguments[0], written.order[0], notation);
    if (written.is("at"))
      written.arguments[1] = coordinate_of(written.arguments[1], notation);
    if (written.is("integral"))
      written.arguments[0] = stretch * written.arguments[0];
    return notation.add(written);
  }

  Expression MovingFrame::mapped(const Expression &expression, Notation &notation) const
  {
    std::map<unsigned int, Expression> replacements = {{0, position}};
    for (const Expression &variable : notation.variables_in(expression))
      replacements[number_of(variable)] = mapped_variable(*notation.written_as(variable), notation);
    return expression.substitute(replacements);
  }
} // namespace SuperLDG::internal
