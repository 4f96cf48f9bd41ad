#include <superldg/base/ranges.h>
#include <superldg/expression/graph.h>
#include <superldg/expression/scalar_marks.h>

namespace SuperLDG::internal
{
  namespace
  {
    ScalarMark mark_of(const Graph &graph, const Node &node)
    {
      return {static_cast<unsigned int>(node.value), node.digits, graph.extract(node.operands[0]),
              static_cast<unsigned int>(graph[node.operands[2]].value)};
    }
  } // namespace

  Expression ScalarMark::expression() const
  {
    Graph graph;
    const Operands operands = {{graph.insert(with_typical_scalars(typical)),
                                graph.variable(time_variable), graph.integer(order), -1}};
    return graph.extract(graph.rebuild({Operation::scalar, operands, index, name, 0})).named(name);
  }

  bool holds_scalars(const Expression &expression)
  {
    return any_of(expression.nodes(),
                  [](const Node &node) { return node.operation == Operation::scalar; });
  }

  std::vector<ScalarMark> marks_in(const Expression &expression)
  {
    std::vector<ScalarMark> marks;
    with_marks_replaced(
      expression, [&marks](const ScalarMark &mark) { return marks.emplace_back(mark).typical; });
    return marks;
  }

  Expression with_marks_replaced(const Expression &expression,
                                 const std::function<Expression(const ScalarMark &)> &replacement)
  {
    if (!holds_scalars(expression))
      return expression;
    Graph graph;
    const auto copy_of = [&](const Node &node, const Node & /*original*/) {
      return node.operation == Operation::scalar ? graph.insert(replacement(mark_of(graph, node)))
                                                 : graph.rebuild(node);
    };
    return graph.extract(graph.insert_by(expression.nodes(), copy_of).back())
      .named(expression.name());
  }
} // namespace SuperLDG::internal
