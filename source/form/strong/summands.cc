// Taking expressions apart.

#include <superldg/expression/graph.h>
#include <superldg/form/strong/strong_form.h>

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<Expression> operands_of(const Expression &expression)
    {
      Graph graph;
      const int root = graph.insert(expression);
      std::vector<Expression> list;
      for (const int operand : graph[root].operands)
        if (operand >= 0)
          list.push_back(graph.extract(operand).named(expression.name()));
      return list;
    }

    /** -1 without fields. */
    int rank_of(const Notation &notation, const Expression &expression)
    {
      return notation.holds_fields(expression) ? static_cast<int>(notation.order_of(expression))
                                               : -1;
    }

    /** Appends the summands of an expression, each with its factor changed by @p scale. */
    void collect(const Notation &notation, const Expression &expression,
                 const std::function<Expression(const Expression &)> &scale, const bool is_explicit,
                 std::vector<Summand> &list)
    {
      const auto descend = [&](const Expression &part,
                               const std::function<Expression(const Expression &)> &inner) {
        collect(
          notation, part, [&](const Expression &factor) { return scale(inner(factor)); },
          is_explicit, list);
      };
      if (expression.is_zero())
        return;
      if (!notation.holds_fields(expression))
        return list.push_back({scale(expression), 1, is_explicit});
      if (const WrittenVariable *const written = notation.written_as(expression);
          written != nullptr && written->is("explicit"))
        return collect(notation, written->arguments[0], scale, true, list);

      const Operation operation = expression.nodes().back().operation;
      const std::vector<Expression> x = operands_of(expression);
      if (operation == Operation::add)
      {
        for (const Expression &part : x)
          collect(notation, part, scale, is_explicit, list);
        return;
      }
      if (operation == Operation::negate)
        return descend(x[0], [](const Expression &factor) { return -factor; });
      if (operation == Operation::select && !notation.holds_fields(x[0]))
      {
        descend(x[1], [&](const Expression &factor) { return call("if", {x[0], factor, 0}); });
        return descend(x[2], [&](const Expression &factor) {
          return call("if", {x[0], 0, factor});
        });
      }
      if (operation == Operation::multiply || operation == Operation::divide)
      {
        const int first = rank_of(notation, x[0]), second = rank_of(notation, x[1]);
        if (first > second)
          return descend(x[0], [&](const Expression &factor) {
            return operation == Operation::divide ? factor / x[1] : factor * x[1];
          });
        if (first < second && operation == Operation::multiply)
          return descend(x[1], [&](const Expression &factor) { return x[0] * factor; });
      }
      list.push_back({scale(1), expression, is_explicit});
    }

    /** left(a u + b) is left(a) left(u) + left(b). */
    Expression with_sides_inside(Notation &notation, const Expression &expression)
    {
      return notation.rewritten(
        expression, [&](const WrittenVariable &written, const Expression &itself) {
          if (!written.is("own") && !written.is("left") && !written.is("right"))
            return itself;
          if (!notation.holds_fields(itself))
            return written.arguments[0].is_smooth() ? written.arguments[0] : itself;
          Expression sum;
          for (const Summand &part : summands_of(notation, written.arguments[0]))
            sum = sum + (part.factor.is_smooth() && !notation.holds_fields(part.factor)
                           ? part.factor
                           : notation.on_face(written.name, part.factor)) *
                          notation.on_face(written.name, part.core);
          return sum;
        });
    }
  } // namespace

  std::vector<Summand> summands_of(const Notation &notation, const Expression &expression)
  {
    std::vector<Summand> list;
    collect(
      notation, expression, [](const Expression &factor) { return factor; }, false, list);
    return list;
  }

  std::optional<std::pair<Expression, Expression>> split_affine(Notation &notation,
                                                                const Expression &given)
  {
    const Expression expression = with_sides_inside(notation, given);
    const auto is_field = [&](const Expression &variable) {
      const WrittenVariable *const written = notation.written_as(variable);
      return written != nullptr && !written->is("h");
    };
    const auto unless_width = [&](const WrittenVariable &written, const Expression &itself) {
      return written.is("h") ? variable_for(face_width) : itself;
    };
    if (switches_on_fields(notation.rewritten(expression, unless_width)))
      return std::nullopt;

    Expression linear;
    std::map<unsigned int, Expression> zeros;
    for (const Expression &variable : notation.variables_in(expression))
      if (is_field(variable))
      {
        const Expression factor = expression.derivative(number_of(variable));
        const std::vector<Expression> inner = notation.variables_in(factor);
        if (factor.depends_on(time_variable) || any_of(inner, is_field))
          return std::nullopt;
        linear = linear + factor * variable;
        zeros[number_of(variable)] = 0;
      }
    return std::pair(linear.named(given.name()), expression.substitute(zeros).named(given.name()));
  }

  std::vector<Expression> coefficients_in(const Notation &notation, const Expression &expression)
  {
    if (!expression.depends_on_state())
      return expression.is_constant() ? std::vector<Expression>() : std::vector{expression};
    std::vector<Expression> list;
    const WrittenVariable *const written = notation.written_as(expression);
    if (!expression.nodes().back().binds())
      for (const Expression &part :
           written != nullptr ? written->arguments : operands_of(expression))
        for (const Expression &coefficient : coefficients_in(notation, part))
          list.push_back(coefficient);
    return list;
  }
} // namespace SuperLDG::internal
