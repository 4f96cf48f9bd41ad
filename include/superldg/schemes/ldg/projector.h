#pragma once

#include <superldg/form/problem/problem.h>
#include <superldg/schemes/ldg/gauss_radau.h>

namespace SuperLDG::internal
{
  /** A function of the space, with the round-off of each cell. */
  template <typename Number>
  struct Projected
  {
    void scale_by(const double factor)
    {
      for (Number &coefficient : coefficients)
        coefficient *= factor;
      for (double &size : round_off)
        size *= factor;
    }

    std::vector<Number> coefficients;
    std::vector<double> round_off;
  };

  /** Which projection a Projector computes. */
  template <typename Number>
  struct ProjectionChoice
  {
    bool gauss_radau = true;            ///< Otherwise L2.
    std::vector<Number> weights;        ///< One for each correction term.
    int component = solution_component; ///< Project u, or its derivative q_d.
    int face = -1;                      ///< Project boundary values along this face instead.

    /** For each axis, the end that Gauss-Radau matches in u, if it is not that of the Flux. */
    std::optional<std::array<Side, 3>> ends = std::nullopt;

    static ProjectionChoice l2() { return {false, {}, solution_component, -1}; }

    static ProjectionChoice corrected(const unsigned int level,
                                      const int component = solution_component, const int face = -1)
    {
      return {true, std::vector<Number>(level, Number(1)), component, face};
    }
  };

  /**
   * The L2 projection, the Gauss-Radau projections and the corrected interpolants, as tensor
   * products of one operator for each axis. The equation replaces time derivatives of u by
   * derivatives in space of u and derivatives of the source, so u is needed at one time only. With
   * weighted traces, it gives the plain projection at the heavier side. Corrections need one
   * unknown and constant coefficients.
   */
  template <typename Number>
  class Projector
  {
  public:
    Projector(const Space<Number> &space, const Problem &problem, const Field<Number> &field,
              const ProjectionChoice<Number> &choice);

    /** Write the coefficients of one cell. */
    void project(std::size_t cell, const AdaptedQuadrature<Number> &quadrature, const Number &time,
                 Number *coefficients);

    /** On all owned cells. */
    Projected<Number> project(const AdaptedQuadrature<Number> &quadrature, const Number &time);

    /** Of the latest cell. The corrections magnify it where convection dominates a cell. */
    double round_off = 0;

  private:
    /** What the source adds to one column of the correction terms of one axis. */
    struct SourceTerm
    {
      unsigned int direction;
      unsigned int column;
      std::vector<std::pair<std::size_t, Number>> combination; ///< Of the source's samples.
    };

    void set_up_source(const Problem &problem, int differentiated_direction);

    const Space<Number> &space;
    int face;
    std::vector<AxisProjection<Number>> axes;
    std::vector<MultiIndex> derivatives;
    std::vector<SourceTerm> source_terms;
    Sampler<Number> field_sampler;
    Sampler<Number> source_sampler;
    Samples<Number> samples;
  };
} // namespace SuperLDG::internal
