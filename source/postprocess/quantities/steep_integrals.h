#pragma once

#include <superldg/space/adapted_values.h>
#include <superldg/space/quadrature.h>

#include "point_values.h"

namespace SuperLDG::internal
{
  /**
   * Integrates functions that jump or have narrow features at some values of the fields, such as
   * the measure of a band. The rules of AdaptedQuadrature follow features in x, y and z alone.
   */
  template <typename Number>
  class SteepIntegral
  {
  public:
    /** Whether it is such a function of polynomials, and of numbers that do not vary in space. */
    static bool applies(const Notation &notation, const Expression &integrand)
    {
      const auto is_field = [&](const Expression &variable) {
        return notation.written_as(variable)->kind == Variable::value;
      };
      const auto is_number = [&](const Expression &variable) {
        const WrittenVariable &written = *notation.written_as(variable);
        return is_reduction(written) ||
               (written.is("at") &&
                std::all_of(written.arguments.begin() + 1, written.arguments.end(),
                            std::mem_fn(&Expression::is_constant)));
      };
      const std::vector<Expression> variables = notation.variables_in(integrand);
      return may_have_features(integrand) && any_of(variables, is_field) &&
             all_of(variables,
                    [&](const Expression &own) { return is_field(own) || is_number(own); });
    }

    /** All arguments must outlive it. */
    SteepIntegral(PointValues<Number> &values, const SolutionFields<Number> &solution,
                  const Expression &integrand, const double tolerance)
      : space(solution.space)
      , grid(*space.grid)
      , time(to_double(solution.time))
      , gauss(gauss_rule<Number>(grid.degree + 2))
      , rule(integrand, grid.dim, grid.degree + 2, tolerance)
    {
      for (const Variable &variable : rule.variables())
        add_input(values, variable.kind == Variable::position ? Expression::variable(variable.index)
                                                              : variable.expression());
      size = max_norm(rule.plain(inputs, time));
    }

    /** Nothing if a Gauss rule shows all of it in this cell. */
    std::optional<Estimate> over(const std::size_t cell)
    {
      const auto value =
        std::isfinite(size) ? rule.adapted(part(inputs, cell), time, size) : std::nullopt;
      if (!value)
        return std::nullopt;
      const Samples<double> moved = part(shifted_inputs, cell);
      const auto shifted = rule.adapted(moved, time, size);
      const double mean = mean_of(value->values);
      const double change =
        std::abs(mean_of(shifted ? shifted->values : rule.plain(moved, time)) - mean);
      const double volume = to_double(space.volume(cell));
      const double round_off = few_roundings<double> * max_norm(value->values);
      return Estimate{volume * mean, volume * (value->error + round_off +
                                               (std::isfinite(change) ? change : std::abs(mean)))};
    }

  private:
    void add_input(PointValues<Number> &values, const Expression &variable)
    {
      std::vector<double> &own = inputs.emplace_back(), &shifted = shifted_inputs.emplace_back();
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        const Sampled<Number> sampled =
          values(variable, {cell, tensor_points(grid.dim, gauss.points)});
        for (const Number &value : sampled.values)
        {
          own.push_back(to_double(value));
          shifted.push_back(own.back() + max_norm(sampled.uncertainties));
        }
      }
    }

    Samples<double> part(const Samples<double> &all, const std::size_t cell) const
    {
      const std::size_t count = integer_power(gauss.points.size(), grid.dim);
      return mapped<std::vector<double>>(all, [&](const std::vector<double> &own) {
        return std::vector<double>(own.data() + cell * count, own.data() + (cell + 1) * count);
      });
    }

    double mean_of(const std::vector<double> &at_points) const
    {
      double sum = 0;
      for (std::size_t q = 0; q < at_points.size(); ++q)
      {
        double weight = 1;
        for (unsigned int d = 0; d < grid.dim; ++d)
          weight *= to_double(gauss.weights[index_along(q, gauss.points.size(), d)]);
        sum += weight * at_points[q];
      }
      return sum;
    }

    const Space<Number> &space;
    const Grid &grid;
    const double time;
    const QuadratureRule<Number> &gauss;
    AdaptedValues rule;
    Samples<double> inputs, shifted_inputs; ///< The second by their uncertainties.
    double size = 0;
  };
} // namespace SuperLDG::internal
