#include "given_nodes.h"

#include <superldg/base/by_dimension.h>
#include <superldg/expression/switches.h>

namespace SuperLDG::internal
{
  namespace
  {
    void add_flips(const std::vector<Expression> &data, const unsigned int d,
                   const std::pair<double, double> &range, std::vector<Float100> &places)
    {
      constexpr std::size_t most_flips = 100; // of one switch
      for (const Expression &datum : data)
        append_range(places, flips_of<Float100>(datum, d, range, most_flips));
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

  std::vector<Float100> lasting_nodes(const Settings &settings, const unsigned int d,
                                      const std::pair<double, double> &range)
  {
    const Problem &problem = settings.problem;
    std::vector<Float100> places;
    for (const Interface &interface : problem.interfaces)
      if (interface.direction == d)
        places.push_back(constant_value<Float100>(interface.position));
    add_flips(problem.coefficients_and_data(), d, range, places);
    // Beyond so many, the rows of a table are left to the quadrature.
    const std::size_t most_rows = by_dimension<std::size_t>(problem.dim, 2'000'000, 200, 30);
    for (const TableCall &call : problem.table_calls)
      if (call.varies_only_with(d))
        if (const std::vector<Float100> rows = call.crossings<Float100>(d, range);
            rows.size() <= most_rows)
          append_range(places, rows);
    return places;
  }

  std::vector<Float100> given_nodes(const Settings &settings, const unsigned int d,
                                    const std::pair<double, double> &range)
  {
    const Problem &problem = settings.problem;
    std::vector<Float100> places = lasting_nodes(settings, d, range);
    for (const PointMass &point : problem.point_masses)
      places.push_back(constant_value<Float100>(point.position));
    // Values converge faster at a node, but in a box each such node cuts through all cells.
    const std::vector<Float100> listed = points_of_interest(settings, d);
    if (const std::set points(listed.begin(), listed.end());
        points.size() <= by_dimension<std::size_t>(problem.dim, 200, 3, 2))
      places.insert(places.end(), points.begin(), points.end());
    for (const Expression &value : problem.initial_value)
      add_flips({value.substitute(time_variable, problem.domain.initial_time)}, d, range, places);
    return places;
  }
} // namespace SuperLDG::internal
