#include <superldg/expression/graph.h>
#include <superldg/form/variable.h>

namespace SuperLDG::internal
{
  std::vector<Expression> variables_for(const Variable::Kind kind, const unsigned int count)
  {
    std::vector<Expression> list;
    for (unsigned int i = 0; i < count; ++i)
      list.push_back(variable_for(kind, i));
    return list;
  }

  std::vector<Variable> fields_in(const Expression &expression)
  {
    std::vector<Variable> fields;
    for (const unsigned int number : expression.state_variables())
      if (const Variable variable = Variable::with_number(number); variable.is_field())
        fields.push_back(variable);
    return fields;
  }

  bool uses(const Expression &expression, const Variable::Kind kind)
  {
    const std::vector<unsigned int> numbers = expression.state_variables();
    return any_of(numbers, [kind](const unsigned int number) {
      return Variable::with_number(number).kind == kind;
    });
  }

  bool switches_on_fields(const Expression &expression)
  {
    std::vector<bool> varies;
    for (const Node &node : expression.nodes())
    {
      bool own = node.operation == Operation::variable && node.value >= first_state_variable &&
                 Variable::with_number(node.value).is_field();
      for (const int operand : node.operands)
        own = own || (operand >= 0 && varies[operand]);
      if ((own && node.is_switch()) ||
          (node.operation == Operation::select && varies[node.operands[0]]))
        return true;
      varies.push_back(own);
    }
    return false;
  }

  Expression derivative_by(const Expression &expression, const Variable::Kind kind,
                           const unsigned int index)
  {
    return expression.derivative(Variable{kind, index}.number());
  }

  Expression substituted(const Expression &expression, const Variable::Kind kind,
                         const std::vector<Expression> &values)
  {
    std::map<unsigned int, Expression> replacements;
    for (const unsigned int number : expression.state_variables())
      if (const Variable own = Variable::with_number(number);
          own.kind == kind && own.index < values.size())
        replacements[number] = values[own.index];
    return expression.substitute(replacements);
  }

  Expression with_scalar_variables(const Expression &expression)
  {
    return with_marks_replaced(expression, [](const ScalarMark &mark) {
      return variable_for(Variable::scalar, mark.slot());
    });
  }

  bool are_identical(const Expression &a, const Expression &b)
  {
    Graph graph;
    const int first = graph.insert(a);
    return a.nodes().size() == b.nodes().size() && first == graph.insert(b);
  }
} // namespace SuperLDG::internal
