#include <superldg/base/user_function.h>
#include <superldg/expression/evaluator.h>
#include <superldg/library/function_field.h>
#include <superldg/space/quadrature.h>

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<double> transformed(const std::array<Matrix<double>, 3> &matrices,
                                    const std::vector<double> &tensor)
    {
      std::vector<double> result(matrices[0].rows() * matrices[1].rows() * matrices[2].rows());
      tensor_multiply_add<double>({{&matrices[0], &matrices[1], &matrices[2]}}, tensor.data(),
                                  result.data());
      return result;
    }

    template <int dim>
    class FunctionSampler
    {
    public:
      FunctionSampler(const Space<double> &space, const dealii::Function<dim> &function,
                      std::vector<MultiIndex> derivatives)
        : space(&space)
        , function(&function)
        , derivatives(std::move(derivatives))
        , degree(2 * space.grid->degree + 5)
        , rule(gauss_rule<double>(degree + 4), degree)
      {}

      void operator()(const std::size_t cell, const TensorPoints<double> &unit_points,
                      const double /*time*/, Samples<double> &values) const
      {
        std::map<unsigned int, std::vector<double>> expansions;
        values.resize(derivatives.size());
        for (std::size_t output = 0; output < derivatives.size(); ++output)
        {
          const MultiIndex &order = derivatives[output];
          unsigned int directions = 0;
          for (unsigned int d = 0; d < dim; ++d)
            directions |= order[d] > 0 ? 1U << d : 0;
          if (directions == 0)
          {
            values[output] = sample(cell, unit_points);
            continue;
          }
          if (expansions.count(directions) == 0)
            expansions[directions] = expand(cell, unit_points, directions);

          std::array<Matrix<double>, 3> matrices;
          for (unsigned int d = 0; d < 3; ++d)
            matrices[d] = order[d] == 0 ? Matrix<double>::identity(unit_points[d].size())
                                        : differentiated_basis(unit_points[d], order[d],
                                                               space->interval(cell, d).width);
          values[output] = transformed(matrices, expansions[directions]);
        }
      }

    private:
      std::vector<double> sample(const std::size_t cell,
                                 const TensorPoints<double> &unit_points) const
      {
        std::vector<double> values(unit_points[0].size() * unit_points[1].size() *
                                   unit_points[2].size());
        for (std::size_t i = 0; i < values.size(); ++i)
        {
          dealii::Point<dim> point;
          std::array<double, 4> place = {{0, 0, 0, function->get_time()}};
          for (std::size_t d = 0, rest = i; d < dim; rest /= unit_points[d++].size())
          {
            const auto &[lower, width] = space->interval(cell, d);
            point[d] = place[d] = lower + width * unit_points[d][rest % unit_points[d].size()];
          }
          values[i] = value_of(*function, point);
          if (!std::isfinite(values[i]))
            throw InputError("The Function is not finite at " + describe_point(place, dim) + ".");
        }
        return values;
      }

      /** Coefficients at round-off are dropped, since derivatives would magnify them. */
      std::vector<double> expand(const std::size_t cell, TensorPoints<double> points,
                                 const unsigned int directions) const
      {
        std::array<Matrix<double>, 3> matrices;
        for (unsigned int d = 0; d < 3; ++d)
          if ((directions >> d & 1U) != 0)
          {
            points[d] = rule.points;
            matrices[d] = rule.moments;
          }
          else
            matrices[d] = Matrix<double>::identity(points[d].size());

        const std::vector<double> values = sample(cell, points);
        const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
        double noise = max_norm(values);
        for (unsigned int d = 0; d < dim; ++d) // the rounding of x, times the slope
          noise += (*greatest - *least) * std::abs(space->interval(cell, d).lower) /
                   space->interval(cell, d).width;

        std::vector<double> coefficients = transformed(matrices, values);
        for (double &coefficient : coefficients)
          if (std::abs(coefficient) < 4 * Precision<double>::epsilon * noise)
            coefficient = 0;
        return coefficients;
      }

      Matrix<double> differentiated_basis(const std::vector<double> &points,
                                          const unsigned int order, const double width) const
      {
        Matrix<double> table = legendre_values(degree, points), derivative;
        derivative.add(1 / width, LegendreBasis<double>::get(degree).derivative);
        for (unsigned int i = 0; i < order; ++i)
          table = table * derivative;
        return table;
      }

      const Space<double> *space;
      const dealii::Function<dim> *function;
      std::vector<MultiIndex> derivatives;
      unsigned int degree;
      IntervalRule<double> rule;
    };
  } // namespace

  template <int dim>
  Field<double> function_field(const Space<double> &space, const dealii::Function<dim> &function)
  {
    if (function.n_components != 1)
      throw InputError("SuperLDG needs a scalar Function, but this one has " +
                       std::to_string(function.n_components) + " components.");
    return {[&space, &function](const std::vector<MultiIndex> &derivatives) {
      return FunctionSampler<dim>(space, function, derivatives);
    }};
  }

  template Field<double> function_field(const Space<double> &, const dealii::Function<1> &);
  template Field<double> function_field(const Space<double> &, const dealii::Function<2> &);
  template Field<double> function_field(const Space<double> &, const dealii::Function<3> &);
} // namespace SuperLDG::internal
