#include <superldg/base/text.h>
#include <superldg/expression/functions.h>

#include <algorithm>

namespace SuperLDG
{
  using namespace internal;

  namespace
  {
    template <typename Build>
    Expression build(const Build &result_of)
    {
      Graph graph;
      return graph.extract(result_of(graph));
    }
  } // namespace

  Expression::Expression(const std::int64_t integer)
    : Expression(std::vector<Node>{{Operation::integer, no_operands, integer, "", 0}})
  {}

  Expression::Expression(std::vector<Node> nodes)
    : list(std::make_shared<const std::vector<Node>>(std::move(nodes)))
  {}

  Expression Expression::variable(const unsigned int number)
  {
    return Expression({{Operation::variable, no_operands, number, "", bit_of(number)}});
  }

  Expression Expression::decimal(const std::string &digits)
  {
    return build([&](Graph &graph) { return graph.decimal(digits); });
  }

  bool Expression::is_zero() const
  {
    return nodes().back().operation == Operation::integer && nodes().back().value == 0;
  }

  bool Expression::is_one() const
  {
    return nodes().back().operation == Operation::integer && nodes().back().value == 1;
  }

  bool Expression::depends_on(const unsigned int variable) const
  {
    if (variable < first_state_variable)
      return (nodes().back().variables & bit_of(variable)) != 0;
    return any_of(nodes(), [variable](const Node &node) {
      return node.operation == Operation::variable && node.value == variable;
    });
  }

  std::vector<unsigned int> Expression::state_variables() const
  {
    std::vector<unsigned int> found;
    for (const Node &node : nodes())
      if (node.operation == Operation::variable && node.value >= first_state_variable)
        found.push_back(node.value);
    std::sort(found.begin(), found.end());
    return found;
  }

  bool Expression::is_smooth() const
  {
    return !any_of(nodes(), [](const Node &node) {
      return node.is_switch() && (node.variables & ~bound_bits) != 0;
    });
  }

  Expression Expression::derivative(const unsigned int variable, const unsigned int order) const
  {
    const Expression result = order > 0 && !depends_on(variable) ? 0 : build([&](Graph &graph) {
      return graph.derivative(graph.insert(*this), variable, order);
    });
    return result.named("a derivative of " + label);
  }

  Expression Expression::substitute(const unsigned int variable,
                                    const Expression &replacement) const
  {
    return substitute({{variable, replacement}});
  }

  Expression Expression::substitute(const std::map<unsigned int, Expression> &replacements) const
  {
    if (is_constant())
      return *this;
    return build([&](Graph &graph) {
             std::map<unsigned int, int> inserted;
             for (const auto &[variable, replacement] : replacements)
               if (depends_on(variable))
                 inserted[variable] = graph.insert(replacement);
             return graph.insert(*this, inserted);
           })
      .named(label);
  }

  Expression Expression::named(const std::string &new_name) const
  {
    Expression copy = *this;
    copy.label = new_name;
    return copy;
  }

  Expression Expression::combine(const Operation operation, const Expression &a,
                                 const Expression &b)
  {
    if (operation == Operation::add && (a.is_zero() || b.is_zero()))
      return a.is_zero() ? b : a;
    if (operation == Operation::multiply && (a.is_zero() || b.is_zero()))
      return 0;
    return build([&](Graph &graph) {
      const int first = graph.insert(a);
      return graph.apply(operation, first, graph.insert(b));
    });
  }

  Expression call(const std::string &function, const std::vector<Expression> &arguments)
  {
    const auto entry = named_functions().find(function);
    if (entry == named_functions().end() || arguments.empty() ||
        (entry->second.n_arguments != 0 && entry->second.n_arguments != arguments.size()))
      throw InputError("There is no function '" + function + "' of " +
                       std::to_string(arguments.size()) + " argument(s).");
    return build([&](Graph &graph) { return entry->second.build(graph, graph.insert(arguments)); });
  }

  Expression internal::argmin(const Expression &f, const Expression &a, const Expression &b)
  {
    return build([&](Graph &graph) {
      const std::vector<int> nodes = graph.insert({f, a, b});
      return graph.bind(Operation::argmin, first_bound_variable, nodes[0], nodes[1], nodes[2]);
    });
  }

  Expression internal::root_of(const Expression &f, const Expression &guess)
  {
    return build([&](Graph &graph) {
      const std::vector<int> nodes = graph.insert(std::vector<Expression>{f, guess});
      return graph.bind(Operation::root, first_bound_variable, nodes[0], nodes[1]);
    });
  }

  Expression internal::exact_number(const double value)
  {
    return Expression::decimal(scientific(value, 120));
  }
} // namespace SuperLDG
