#pragma once

#include <superldg/measures/measure.h>
#include <superldg/projection/projector.h>

namespace SuperLDG::internal
{
  /** A computed solution at one time, beside the function that it approximates. */
  template <typename Number>
  struct Comparison
  {
    const Space<Number> &space;
    const Problem &problem;
    Number time;
    const std::vector<Number> &u;
    std::array<std::vector<Number>, 3> q; ///< Empty without diffusion.
    std::vector<Number> boundary_data;    ///< As for LDGOperator.
    Field<Number> exact;

    /** The correction level of the interpolant, if that is defined. */
    std::optional<unsigned int> level;

    const std::vector<Number> &coefficients(const int component) const
    {
      return component == solution_component ? u : q[component];
    }
  };

  /** The CellError of one field, moved from cell to cell. */
  template <typename Number>
  class FieldError : public CellError<Number>
  {
  public:
    /** Without a quadrature it gives point values only. */
    FieldError(const Comparison<Number> &comparison, const AdaptedQuadrature<Number> *quadrature,
               int component);

    void reinit(std::size_t new_cell);

    /** The derivative along @p direction, or with -1 the value, of the error on a tensor grid. */
    std::vector<Number> sample(const TensorPoints<Number> &points, int direction = -1);

    unsigned int dimension() const override { return grid.dim; }
    unsigned int degree() const override { return grid.degree; }
    Number width(const unsigned int d) const override
    {
      return comparison.space.interval(cell, d).width;
    }
    Side trace_end(const unsigned int d) const override
    {
      return comparison.problem.trace_end(component, d);
    }

    std::vector<Number> values(const std::vector<Number> &unit_points) override;
    std::vector<Number> at_radau_points() override;
    std::vector<Number> slopes_at_radau_points() override;
    std::vector<Number> at_nodes() override;
    Number mean() override;
    Number root_mean_square() override;
    Number distance_to_projection() override;
    std::optional<Number> distance_to_interpolant() override;

    /** The corner of the unit cell that gives the trace. */
    TensorPoints<Number> trace_corner() const;

    /** The round-off of the projections since this was last reset. */
    double projection_round_off = 0;

  private:
    TensorPoints<Number> radau_points(int opposite_direction) const;
    Number boundary_trace_error(unsigned int face);
    Number distance_to(Projector<Number> &projector);

    /** The mean of the error and of its square. */
    const std::array<Number, 2> &moments();

    const Comparison<Number> &comparison;
    const Grid &grid;
    const AdaptedQuadrature<Number> *quadrature;
    const int component;
    std::size_t cell = 0;
    std::array<Sampler<Number>, 4> exact, computed; ///< The value, then the derivatives.
    std::optional<Projector<Number>> projection, interpolant;
    std::optional<std::array<Number, 2>> known_moments;
    Samples<Number> exact_samples, computed_samples;
  };
} // namespace SuperLDG::internal
