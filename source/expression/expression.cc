#include <superldg/base/text.h>
#include <superldg/expression/graph.h>

#include <algorithm>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Build>
    Expression build(const Build &root_of)
    {
      Graph graph;
      return graph.extract(root_of(graph));
    }
  } // namespace

  Expression::Expression(const std::int64_t integer)
    : Expression(std::vector<Node>{{Operation::integer, {{-1, -1, -1}}, integer, "", 0}})
  {}

  Expression::Expression(std::vector<Node> nodes)
    : list(std::make_shared<const std::vector<Node>>(std::move(nodes)))
  {}

  Expression Expression::variable(const unsigned int number)
  {
    return build([&](Graph &graph) { return graph.variable(number); });
  }

  Expression Expression::decimal(const std::string &digits)
  {
    return build([&](Graph &graph) { return graph.decimal(digits); });
  }

  Expression Expression::exactly(const double value)
  {
    return decimal(scientific(value, 120));
  }

  bool Expression::is_zero() const
  {
    return nodes().back().operation == Operation::integer && nodes().back().value == 0;
  }

  bool Expression::is_smooth() const
  {
    return std::none_of(nodes().begin(), nodes().end(), [](const Node &node) {
      return node.operation >= Operation::abs && node.operation != Operation::select &&
             node.variables != 0;
    });
  }

  Expression Expression::derivative(const unsigned int variable, const unsigned int order) const
  {
    MultiIndex index{};
    index[variable] = order;
    return build([&](Graph &graph) { return graph.derivative(graph.insert(*this), index); })
      .named("a derivative of " + label);
  }

  Expression Expression::substitute(const unsigned int variable,
                                    const Expression &replacement) const
  {
    return build([&](Graph &graph) {
             return graph.insert(*this, static_cast<int>(variable), graph.insert(replacement));
           })
      .named(label);
  }

  Expression Expression::named(const std::string &new_name) const
  {
    Expression copy = *this;
    copy.label = new_name;
    return copy;
  }

  Expression operator+(const Expression &a, const Expression &b)
  {
    return build([&](Graph &graph) { return graph.add(graph.insert(a), graph.insert(b)); });
  }

  Expression operator-(const Expression &a, const Expression &b)
  {
    return a + Expression(-1) * b;
  }

  Expression operator*(const Expression &a, const Expression &b)
  {
    return build([&](Graph &graph) { return graph.multiply(graph.insert(a), graph.insert(b)); });
  }
} // namespace SuperLDG::internal
