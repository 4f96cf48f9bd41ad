#include <superldg/base/ranges.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/graph.h>
#include <superldg/expression/scalar_marks.h>
#include <superldg/expression/table_calls.h>

#include <algorithm>

namespace SuperLDG::internal
{
  bool TableCall::varies_only_with(const unsigned int variable) const
  {
    return argument.nodes().back().variables == bit_of(variable) && !holds_scalars(argument);
  }

  bool TableCall::follows_solution() const
  {
    return argument.depends_on_state() || holds_scalars(argument);
  }

  Expression TableCall::excess(const double share) const
  {
    const double first = table->knots.front(), last = table->knots.back();
    const double margin =
      share * (last - first) + few_roundings<double> * std::max(std::abs(first), std::abs(last));
    return call("max",
                {exact_number(first - margin) - argument, argument - exact_number(last + margin)});
  }

  std::string TableCall::describe() const
  {
    return "the table of " + table->name + ", from " + general(table->knots.front()) + " to " +
           general(table->knots.back());
  }

  template <typename Number>
  std::vector<Number> TableCall::crossings(const unsigned int variable,
                                           const std::pair<double, double> &range) const
  {
    constexpr unsigned int most_samples = 2000, max_iterations = 10;
    const Expression slope = argument.derivative(variable);
    Evaluator<Number> value_of(argument), slope_of(slope);
    const auto point = [](const Number &x) { return std::array<Number, 4>{{x, x, x, x}}; };
    const bool is_linear = slope.is_constant() && argument.is_smooth();
    const unsigned int n_samples = is_linear ? 1 : most_samples;
    const double step = (range.second - range.first) / n_samples;
    const double rounding =
      few_roundings<Number> * (std::abs(range.first) + std::abs(range.second));

    std::vector<Number> found;
    for (unsigned int i = 0; i < n_samples; ++i)
    {
      const double lower = range.first + i * step;
      const double first = to_double(value_of(point(lower))),
                   last = to_double(value_of(point(lower + step)));
      const double margin = few_roundings<double> * (std::abs(first) + std::abs(last));
      const auto [begin, end] =
        table->rows_between(std::min(first, last) - margin, std::max(first, last) + margin);
      for (std::size_t row = begin; row < end && first != last; ++row)
      {
        // Newton's method, from the chord
        Number x = lower + step * (table->knots[row] - first) / (last - first), change = HUGE_VAL;
        for (unsigned int n = 0;
             n < (is_linear ? 1 : max_iterations) && !(magnitude(change) <= rounding); ++n)
          x -= change = (value_of(point(x)) - table->argument<Number>(row)) / slope_of(point(x));
        if ((is_linear || magnitude(change) <= rounding) && x > range.first && x < range.second)
          found.push_back(x);
      }
    }
    std::sort(found.begin(), found.end());
    const auto are_equal = [rounding](const Number &a, const Number &b) {
      return magnitude(b - a) <= rounding;
    };
    found.erase(std::unique(found.begin(), found.end(), are_equal), found.end());
    return found;
  }

  void add_table_calls(const Expression &expression, std::vector<TableCall> &calls,
                       const std::optional<unsigned int> side)
  {
    if (!any_of(expression.nodes(), [](const Node &node) { return node.table != nullptr; }))
      return;
    Graph graph;
    const int root = graph.insert(expression);
    for (int n = 0; n <= root; ++n)
    {
      const Node node = graph[n];
      const auto is_same = [&](const TableCall &other) {
        return other.table == node.table && other.side == side &&
               graph.insert(other.argument) == node.operands[0];
      };
      if (node.table && (node.variables & bound_bits) == 0 && !any_of(calls, is_same))
        calls.push_back(
          {node.table, graph.extract(node.operands[0]).named(expression.name()), side});
    }
  }

#define INSTANTIATE(Number)                                                                        \
  template std::vector<Number> TableCall::crossings(unsigned int,                                  \
                                                    const std::pair<double, double> &) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
