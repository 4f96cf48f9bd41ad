#pragma once

#include <superldg/schemes/ldg/projector.h>
#include <superldg/schemes/ldg/weighted_trace.h>

namespace SuperLDG::internal
{
  /** The projections of the unknowns' functions at one time, each computed at its first use. */
  template <typename Number>
  class Interpolants
  {
  public:
    /** @p weights has a factor for each correction term. Rules have at least @p min_points. */
    Interpolants(const Space<Number> &space, const Problem &problem,
                 std::vector<Field<Number>> functions, const Number &time,
                 std::vector<Number> weights, unsigned int min_points = 0);

    const AdaptedQuadrature<Number> &quadrature(unsigned int unknown);
    const Projected<Number> &l2(unsigned int unknown);
    /** The Gauss-Radau projection of the field's trace, generalized if that is weighted. */
    const Projected<Number> &gauss_radau(const FieldId &field);
    /** Cao and Zhang's u_I and q_I, (3.30). Unless the level is 0, the problem must have them. */
    const Projected<Number> &corrected(const FieldId &field);

    const Space<Number> &space;
    const Problem &problem;
    const std::vector<Field<Number>> functions;
    const Number time;
    const std::vector<Number> weights;

  private:
    using Key = std::pair<unsigned int, int>;

    void correct_along_line();

    unsigned int min_points;
    std::map<unsigned int, AdaptedQuadrature<Number>> quadratures;
    std::map<unsigned int, Projected<Number>> l2_projections;
    std::map<Key, Projected<Number>> radau_projections, interpolants;
  };

  /**
   * The generalized Gauss-Radau projection of a function or, with a component, of that
   * derivative.
   */
  template <typename Number>
  Projected<Number> project_gauss_radau(const Space<Number> &space, const Problem &problem,
                                        const Field<Number> &field,
                                        const AdaptedQuadrature<Number> &quadrature,
                                        const Number &time, int component);

  /** Turns a plain Gauss-Radau projection into that of a weighted trace. */
  template <typename Number>
  void generalize(Projected<Number> &projection, const WeightedTrace<Number> &trace)
  {
    if (trace.is_one_sided())
      return;
    trace.generalize(projection.coefficients);
    std::vector<double> &round_off = projection.round_off;
    round_off.assign(round_off.size(), trace.gain() * max_norm(round_off));
  }

  /** A partial derivative of a field. */
  template <typename Number>
  Field<Number> derivative_of(Field<Number> field, const MultiIndex &order)
  {
    field.make_sampler = [inner = field.make_sampler, order](std::vector<MultiIndex> derivatives) {
      for (MultiIndex &index : derivatives)
        index = index + order;
      return inner(derivatives);
    };
    return field;
  }
} // namespace SuperLDG::internal
