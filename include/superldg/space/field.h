#pragma once

#include <superldg/expression/evaluator.h>
#include <superldg/space/space.h>

namespace SuperLDG::internal
{
  /** Evaluates some derivatives of a field at points of the unit cell. For one thread. */
  template <typename Number>
  using Sampler = std::function<void(std::size_t cell, const TensorPoints<Number> &unit_points,
                                     const Number &time, Samples<Number> &values)>;

  /** What an expression is sampled for, which decides what holds at its singularities. */
  enum class Sampling
  {
    values,    ///< Limits are taken from inside the cell, and must be finite.
    integrand, ///< The same, but an infinite value has no weight, and is given as 0.
    boundary   ///< As an integrand, with the limit in time taken first.
  };

  /** A function on the cells of a space. */
  template <typename Number>
  struct Field
  {
    /** The sampler of the partial derivatives asked for. */
    Sampler<Number> operator()(const std::vector<MultiIndex> &derivatives) const
    {
      return make_sampler(derivatives);
    }

    std::function<Sampler<Number>(const std::vector<MultiIndex> &)> make_sampler;
    std::shared_ptr<const FeatureFinder> features = nullptr; ///< If it is an expression.
    bool is_smooth = true;
    Sampling sampling = Sampling::values;
  };

  /**
   * Where the expression has a kink or a jump on a face, each cell sees its own side. A value
   * that is not finite throws NotFinite with the place. The space must outlive the field.
   */
  template <typename Number>
  Field<Number> expression_field(const Space<Number> &space, const Expression &expression,
                                 Sampling sampling = Sampling::values);

  template <typename Number>
  std::vector<Field<Number>> expression_fields(const Space<Number> &space,
                                               const std::vector<Expression> &list)
  {
    return mapped<Field<Number>>(list,
                                 [&](const Expression &e) { return expression_field(space, e); });
  }

  /**
   * The place of a point of the unit interval in a cell, off the faces by more than the
   * round-off of the nodes.
   */
  template <typename Number>
  Number inner_position(const Space<Number> &space, std::size_t cell, unsigned int d,
                        const Number &unit_point);

  /** Piecewise polynomials of any degree on the owned cells. Both arguments must outlive it. */
  template <typename Number>
  Field<Number> polynomial_field(const Space<Number> &space, unsigned int degree,
                                 const Number *coefficients);

  /** The same field, which keeps alive what it refers to. */
  template <typename Number>
  Field<Number> owning(Field<Number> field, const std::shared_ptr<const void> &storage)
  {
    field.make_sampler = [inner = field.make_sampler,
                          storage](const std::vector<MultiIndex> &derivatives) {
      return inner(derivatives);
    };
    return field;
  }

  /** The same points in each direction of the space. */
  template <typename Number>
  TensorPoints<Number> tensor_points(const unsigned int dim, const std::vector<Number> &points)
  {
    TensorPoints<Number> result;
    for (unsigned int d = 0; d < 3; ++d)
      result[d] = d < dim ? points : std::vector<Number>(1, Number(0));
    return result;
  }

  inline MultiIndex derivative_along(const int component, const unsigned int order = 1)
  {
    MultiIndex index{};
    if (component != solution_component)
      index[component] = order;
    return index;
  }

  inline MultiIndex operator+(MultiIndex a, const MultiIndex &b)
  {
    for (std::size_t v = 0; v < a.size(); ++v)
      a[v] += b[v];
    return a;
  }
} // namespace SuperLDG::internal
