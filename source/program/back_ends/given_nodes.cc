#include "given_nodes.h"

#include <superldg/base/by_dimension.h>
#include <superldg/expression/graph.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The zeros in a range of a function of one coordinate. */
    std::vector<Float100> zeros_along(const Expression &function, const unsigned int d,
                                      const std::pair<double, double> &range)
    {
      constexpr unsigned int n_samples = 2000;
      constexpr std::size_t most_zeros = 100;
      Evaluator<double> f(function);
      const auto is_negative = [&](const double x) { return f({{x, x, x, 0}}) < 0; };
      const double step = (range.second - range.first) / n_samples;
      std::vector<Float100> zeros;
      for (unsigned int i = 0; i < n_samples && zeros.size() < most_zeros; ++i)
      {
        double lower = range.first + i * step, upper = lower + step;
        if (is_negative(lower) == is_negative(upper))
          continue;
        for (int halving = 0; halving < 50; ++halving)
          (is_negative((lower + upper) / 2) == is_negative(lower) ? lower : upper) =
            (lower + upper) / 2;
        try
        {
          const auto zero = constant_value<Float100>(
            root_of(function.substitute(d, Expression::variable(first_bound_variable)),
                    exact_number(upper)));
          zeros.push_back(magnitude(zero - upper) < step ? zero : Float100(upper));
        }
        catch (const InputError &) // the function jumps there
        {
          zeros.emplace_back(upper);
        }
      }
      return zeros;
    }

    /** Where a switch that depends on one coordinate alone flips. */
    std::vector<Float100> kinks_of(const Expression &datum, const unsigned int d,
                                   const std::pair<double, double> &range)
    {
      Graph graph;
      const int root = graph.insert(datum);
      std::vector<Float100> kinks;
      for (int n = 0; n <= root; ++n)
      {
        const Node node = graph[n];
        if (node.variables != bit_of(d) ||
            !(node.operation == Operation::less || node.operation == Operation::abs ||
              node.operation == Operation::sign))
          continue;
        const int argument = node.operation == Operation::less
                               ? graph.subtract(node.operands[0], node.operands[1])
                               : node.operands[0];
        for (const Float100 &zero : zeros_along(graph.extract(argument), d, range))
          kinks.push_back(zero);
      }
      return kinks;
    }

    std::vector<Expression> data_of(const Problem &problem)
    {
      std::vector<Expression> data = problem.coefficients;
      for (const Expression &value : problem.initial_value)
        data.push_back(value.substitute(time_variable, problem.domain.initial_time));
      append_range(data, problem.source);
      append_range(data, problem.coupled_data);
      for (const Boundary &side : problem.equation.traces.boundary)
        append_range(data, side.value);
      return data;
    }

  } // namespace

  std::vector<Float100> points_of_interest(const Settings &settings, const unsigned int d)
  {
    std::vector<Expression> points;
    for (const Quantity &quantity : settings.quantities.list)
      settings.quantities.notation.holds(quantity.expression, [&](const WrittenVariable &written) {
        if (written.is("at"))
          points.push_back(written.arguments[1 + d]);
        return false;
      });
    for (const Functional &functional : settings.problem.border.functionals)
      if (!functional.place.empty())
        points.push_back(functional.place[d]);
    points.erase(std::remove_if(points.begin(), points.end(),
                                [](const Expression &point) { return !point.is_constant(); }),
                 points.end());
    return mapped<Float100>(points, constant_value<Float100>);
  }

  std::vector<Float100> given_nodes(const Settings &settings, const unsigned int d,
                                    const std::pair<double, double> &range)
  {
    const Problem &problem = settings.problem;
    std::vector<Float100> places;
    for (const Interface &interface : problem.interfaces)
      if (interface.direction == d)
        places.push_back(constant_value<Float100>(interface.position));
    for (const PointMass &point : problem.point_masses)
      places.push_back(constant_value<Float100>(point.position));
    append_range(places, points_of_interest(settings, d));
    for (const Expression &datum : data_of(problem))
      if (!datum.is_smooth())
        append_range(places, kinks_of(datum, d, range));
    // Beyond so many, the rows of a table are left to the quadrature.
    const std::size_t most_rows = by_dimension<std::size_t>(problem.dim, 2'000'000, 200, 30);
    for (const TableCall &call : problem.table_calls)
      if (call.varies_only_with(d))
        if (const std::vector<Float100> rows = call.crossings<Float100>(d, range);
            rows.size() <= most_rows)
          append_range(places, rows);
    return places;
  }
} // namespace SuperLDG::internal
