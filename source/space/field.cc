#include <superldg/base/interruption.h>
#include <superldg/expression/separation.h>
#include <superldg/numerics/legendre.h>
#include <superldg/space/field.h>

#include <deque>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    class ExpressionSampler
    {
    public:
      ExpressionSampler(const Space<Number> &space, const Expression &expression,
                        const std::vector<MultiIndex> &derivatives, const Sampling sampling)
        : space(&space)
        , sampling(sampling)
        , name(expression.name())
        , is_smooth(expression.is_smooth())
        , derivatives(derivatives)
        , evaluator(expression, derivatives)
        , points(tensor_points<Number>(0, {}))
      {}

      void operator()(const std::size_t cell, const TensorPoints<Number> &unit_points,
                      const Number &time, Samples<Number> &values)
      {
        allow_interruption();
        std::array<Number, 3> center{};
        for (unsigned int d = 0; d < space->grid->dim; ++d)
        {
          const auto &[lower, width] = space->interval(cell, d);
          center[d] = lower + width / 2;
          points[d].resize(unit_points[d].size());
          for (std::size_t i = 0; i < points[d].size(); ++i)
            points[d][i] = is_smooth ? Number(lower + width * unit_points[d][i])
                                     : inner_position(*space, cell, d, unit_points[d][i]);
        }
        evaluator.evaluate(points, time, values,
                           sampling == Sampling::boundary ? nullptr : &center);
        for (std::size_t output = 0; output < values.size(); ++output)
        {
          std::size_t n_infinite = 0;
          for (std::size_t i = 0; i < values[output].size(); ++i)
            if (!is_finite(values[output][i]))
            {
              if (sampling == Sampling::values || std::isnan(to_double(values[output][i])))
                fail(output, i, time);
              values[output][i] = 0;
              ++n_infinite;
            }
          // At a pole in time, what stays finite at the zeros in space is the rounding of t.
          if (sampling == Sampling::integrand && 2 * n_infinite > values[output].size())
            std::fill(values[output].begin(), values[output].end(), Number(0));
        }
      }

    private:
      [[noreturn]] void fail(const std::size_t output, std::size_t i, const Number &time) const
      {
        std::array<double, 4> place = {{0, 0, 0, to_double(time)}};
        for (unsigned int d = 0; d < 3; i /= points[d++].size())
          place[d] = to_double(points[d][i % points[d].size()]);
        throw NotFinite(
          (derivatives[output] == MultiIndex{} ? "The value of " : "A derivative of ") + name +
          " is not finite at " + describe_point(place, space->grid->dim) + ".");
      }

      const Space<Number> *space;
      Sampling sampling;
      std::string name;
      bool is_smooth;
      std::vector<MultiIndex> derivatives;
      Evaluator<Number> evaluator;
      TensorPoints<Number> points;
    };

    template <typename Number>
    class PolynomialSampler
    {
    public:
      PolynomialSampler(const Space<Number> &space, const unsigned int degree,
                        const Number *coefficients, std::vector<MultiIndex> derivatives)
        : space(&space)
        , degree(degree)
        , coefficients(coefficients)
        , derivatives(std::move(derivatives))
      {}

      void operator()(const std::size_t cell, const TensorPoints<Number> &unit_points,
                      const Number & /*time*/, Samples<Number> &values)
      {
        const unsigned int dim = space->grid->dim;
        if (tables.size() > max_tables)
          tables.clear();
        values.resize(derivatives.size());
        for (std::size_t output = 0; output < derivatives.size(); ++output)
        {
          std::array<const Matrix<Number> *, 3> matrices{};
          Number scale = 1;
          for (unsigned int d = 0; d < dim; ++d)
          {
            matrices[d] = &table(unit_points[d], derivatives[output][d]);
            for (unsigned int order = 0; order < derivatives[output][d]; ++order)
              scale /= space->interval(cell, d).width;
          }
          values[output].assign(
            unit_points[0].size() * unit_points[1].size() * unit_points[2].size(), Number(0));
          tensor_multiply_add(matrices, &coefficients[cell * integer_power(degree + 1, dim)],
                              values[output].data());
          if (derivatives[output] != MultiIndex{})
            for (Number &value : values[output])
              value *= scale;
        }
      }

    private:
      static constexpr std::size_t max_tables = 64;

      /** A derivative of the basis functions at the points. */
      const Matrix<Number> &table(const std::vector<Number> &points, const unsigned int order)
      {
        auto entry = tables.find(points);
        if (entry == tables.end())
          entry =
            tables.emplace(points, std::deque<Matrix<Number>>{legendre_values(degree, points)})
              .first;
        while (entry->second.size() <= order)
          entry->second.push_back(entry->second.back() *
                                  LegendreBasis<Number>::get(degree).derivative);
        return entry->second[order];
      }

      const Space<Number> *space;
      unsigned int degree;
      const Number *coefficients;
      std::vector<MultiIndex> derivatives;
      std::map<std::vector<Number>, std::deque<Matrix<Number>>> tables;
    };
  } // namespace

  template <typename Number>
  Number inner_position(const Space<Number> &space, const std::size_t cell, const unsigned int d,
                        const Number &unit_point)
  {
    SUPERLDG_ASSERT(unit_point >= 0 && unit_point <= 1, "outside the cell");
    const auto &axis = space.axes[d];
    const auto &[lower, width] = space.interval(cell, d);
    const double extent =
      magnitude(axis.front().lower) + magnitude(axis.back().lower + axis.back().width);
    const double margin = std::min(few_roundings<Number> * extent, to_double(width) / 4);
    return std::clamp<Number>(lower + width * unit_point, lower + margin, lower + width - margin);
  }

  template <typename Number>
  Field<Number> expression_field(const Space<Number> &space, const Expression &expression,
                                 const Sampling sampling)
  {
    return {[&space, split = with_split_angles(expression),
             sampling](const std::vector<MultiIndex> &derivatives) {
              return ExpressionSampler<Number>(space, split, derivatives, sampling);
            },
            expression.is_constant() ? nullptr : std::make_shared<const FeatureFinder>(expression),
            expression.is_smooth(), sampling};
  }

  template <typename Number>
  Field<Number> polynomial_field(const Space<Number> &space, const unsigned int degree,
                                 const Number *coefficients)
  {
    return {[&space, degree, coefficients](const std::vector<MultiIndex> &derivatives) {
      return PolynomialSampler<Number>(space, degree, coefficients, derivatives);
    }};
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(inner_position<Number>);                                                    \
  SUPERLDG_INSTANTIATE(expression_field<Number>);                                                  \
  SUPERLDG_INSTANTIATE(polynomial_field<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
