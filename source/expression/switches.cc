#include <superldg/expression/evaluator.h>
#include <superldg/expression/graph.h>
#include <superldg/expression/switches.h>

namespace SuperLDG::internal
{
  namespace
  {
    std::optional<PlaneSwitch> as_plane(Graph &graph, const Node &node)
    {
      const bool is_less = node.operation == Operation::less;
      if (!is_less && node.operation != Operation::abs && node.operation != Operation::sign)
        return std::nullopt;
      for (unsigned int v = 0; v <= time_variable; ++v)
        if (node.variables == bit_of(v))
        {
          const Expression argument = graph.extract(
            is_less ? graph.subtract(node.operands[0], node.operands[1]) : node.operands[0]);
          const Expression slope = argument.derivative(v);
          if (argument.is_smooth() && slope.is_constant() && !slope.is_zero())
            return PlaneSwitch{v, constant_value<double>(-argument.substitute(v, 0) / slope)};
        }
      return std::nullopt;
    }
  } // namespace

  std::vector<std::optional<PlaneSwitch>> switches_of(const Expression &expression)
  {
    std::vector<std::optional<PlaneSwitch>> list;
    if (expression.is_smooth())
      return list;
    Graph graph;
    const int root = graph.insert(expression);
    for (int n = 0; n <= root; ++n)
      if (const Node node = graph[n]; node.is_switch() && (node.variables & ~bound_bits) != 0)
        list.push_back(as_plane(graph, node));
    return list;
  }
} // namespace SuperLDG::internal
