#include <superldg/expression/evaluator.h>
#include <superldg/expression/graph.h>
#include <superldg/expression/switches.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** What changes its sign where the switch flips, or for a floor passes a whole number. */
    std::optional<Expression> argument_of(Graph &graph, const Node &node)
    {
      if (node.operation == Operation::less)
        return graph.extract(graph.subtract(node.operands[0], node.operands[1]));
      if (node.operation == Operation::abs || node.operation == Operation::sign ||
          node.operation == Operation::floor)
        return graph.extract(node.operands[0]);
      return std::nullopt;
    }

    std::optional<PlaneSwitch> as_plane(Graph &graph, const Node &node)
    {
      for (unsigned int v = 0; v <= time_variable && node.operation != Operation::floor; ++v)
        if (const std::optional<Expression> argument =
              node.variables == bit_of(v) ? argument_of(graph, node) : std::nullopt)
        {
          const Expression slope = argument->derivative(v);
          if (argument->is_smooth() && slope.is_constant() && !slope.is_zero())
            return PlaneSwitch{v, constant_value<double>(-argument->substitute(v, 0) / slope)};
        }
      return std::nullopt;
    }

    /** For each pair of even samples between which the @p branch changes, the first double after a
     * change. */
    std::vector<double> changes_of(const std::function<double(double)> &branch,
                                   const std::pair<double, double> &range, const std::size_t most)
    {
      constexpr std::size_t first_samples = 2000, samples_for_change = 8;
      for (std::size_t n = first_samples;; n *= samples_for_change)
      {
        std::vector<double> places;
        const double step = (range.second - range.first) / static_cast<double>(n);
        for (std::size_t i = 0; i < n && places.size() < most; ++i)
        {
          double lower = range.first + static_cast<double>(i) * step,
                 upper = range.first + static_cast<double>(i + 1) * step;
          const double before = branch(lower);
          if (!(std::abs(branch(upper) - before) > 0))
            continue;
          constexpr int most_halvings = 60;
          for (int halving = 0; halving < most_halvings; ++halving)
          {
            const double middle = (lower + upper) / 2;
            (branch(middle) == before ? lower : upper) = middle;
          }
          places.push_back(upper);
        }
        if (places.size() * samples_for_change <= n || places.size() == most)
          return places;
      }
    }

    /** The zero of a function that lies within the rounding of a double from the @p guess; else
     * that guess. */
    Float100 sharpened_zero(const Expression &function, const unsigned int variable,
                            const double guess, const double length)
    {
      try
      {
        const auto zero = constant_value<Float100>(
          root_of(function.substitute(variable, Expression::variable(first_bound_variable)),
                  exact_number(guess)));
        return magnitude(zero - guess) < well_above_round_off<double>() * length ? zero
                                                                                 : Float100(guess);
      }
      catch (const InputError &) // the function jumps there
      {
        return guess;
      }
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

  template <typename Number>
  std::vector<Number> flips_of(const Expression &expression, const unsigned int variable,
                               const std::pair<double, double> &range, const std::size_t most)
  {
    std::vector<Number> flips;
    if (expression.is_smooth() || !(range.first < range.second))
      return flips;
    Graph graph;
    const int root = graph.insert(expression);
    for (int n = 0; n <= root; ++n)
    {
      const Node node = graph[n];
      const std::optional<Expression> argument =
        node.variables == bit_of(variable) ? argument_of(graph, node) : std::nullopt;
      if (!argument)
        continue;
      const bool is_floor = node.operation == Operation::floor;
      Evaluator<double> evaluator(*argument);
      const auto value_at = [&](const double x) { return evaluator({{x, x, x, x}}); };
      const auto branch = [&](const double x) {
        return is_floor ? std::floor(value_at(x)) : static_cast<double>(value_at(x) < 0);
      };
      for (const double place : changes_of(branch, range, most))
        if constexpr (std::is_same_v<Number, double>)
          flips.push_back(place);
        else
          flips.push_back(narrow<Number>(sharpened_zero(
            is_floor ? *argument - exact_number(std::round(value_at(place))) : *argument, variable,
            place, range.second - range.first)));
    }
    return flips;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(flips_of<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
