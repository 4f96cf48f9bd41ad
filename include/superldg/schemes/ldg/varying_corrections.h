#pragma once

#include <superldg/form/problem/problem.h>
#include <superldg/space/quadrature.h>

namespace SuperLDG::internal
{
  /**
   * The correction functions in 1D for coefficients that vary in x. With e = u - u_I and
   * r = q - q_I, whose traces vanish, level l solves for all v of degree k with zero mean
   *
   *     (e_l, v_x) = -(r_{l-1}, v),
   *     (nu r_l - a e_l, v_x) = -((d/dt + c - a_x) e_{l-1}, v),
   *
   * or the second line alone without diffusion. Level 0 is the error of the Gauss-Radau
   * projections. With constant coefficients these are the terms of correction_terms().
   */
  template <typename Number>
  class VaryingCorrections
  {
  public:
    /** @p weights has a factor for each term. */
    VaryingCorrections(const Space<Number> &space, const Problem &problem,
                       const Field<Number> &field, std::vector<Number> weights, int component);

    /** Subtract the terms from the Gauss-Radau projection of a cell. Returns their round-off. */
    double subtract(std::size_t cell, const AdaptedQuadrature<Number> &quadrature,
                    const Number &time, Number *coefficients);

  private:
    /** The derivatives in x of one function, each at the points of a rule. */
    using Jet = Samples<Number>;

    /** d^m u / dt^m for each m that the level needs, from the equation. */
    std::vector<Jet> time_derivatives(std::size_t cell, const TensorPoints<Number> &points,
                                      const Number &time);

    const Space<Number> &space;
    const std::vector<Number> weights;
    const int component;
    const bool has_diffusion;
    const Side flux;

    std::vector<AdaptedQuadrature<Number>> coefficient_quadratures;
    Sampler<Number> field_sampler;
    std::vector<Sampler<Number>> source_samplers; ///< By the order in time.
    std::array<Sampler<Number>, 3> coefficient_samplers;
    Jet nu, a, c;
  };
} // namespace SuperLDG::internal
