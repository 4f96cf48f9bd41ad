#pragma once

#include <superldg/postprocess/cell_norms.h>
#include <superldg/postprocess/estimate.h>
#include <superldg/postprocess/measures/comparison.h>
#include <superldg/postprocess/measures/measure.h>
#include <superldg/postprocess/projections/scheme_projections.h>

namespace SuperLDG::internal
{
  /** The CellError of one field, moved from cell to cell. */
  template <typename Number>
  class FieldError : public CellError<Number>
  {
  public:
    /** Without the projections of the exact solution it gives point values only. */
    FieldError(const Comparison<Number> &comparison, SchemeProjections<Number> *projections,
               std::size_t measured_field);

    void reinit(std::size_t new_cell);

    /** What stands for v_h in sample(). */
    enum Approximation : int
    {
      filtered_slopes = -3, ///< Along x.
      filtered_values = -2,
      unfiltered_values = -1
    };
    /** The error on a tensor grid; or, for a direction from 0 up, its derivative. */
    std::vector<Number> sample(const TensorPoints<Number> &points, int what = unfiltered_values);

    unsigned int dimension() const override { return grid.dim; }
    unsigned int degree() const override { return grid.degree; }
    Number width(const unsigned int d) const override
    {
      return comparison.space.interval(cell, d).width;
    }
    Side trace_end(const unsigned int d) const override { return sides.end(cell, d); }
    std::vector<Number> values(const std::vector<Number> &unit_points) override;
    std::vector<Number> at_radau_points() override;
    std::vector<Number> slopes_at_radau_points() override;
    std::vector<Number> at_nodes() override;
    Number mean() override;
    Number root_mean_square() override;
    Number distance_to_projection() override;
    std::optional<Number> distance_to_interpolant() override;
    std::optional<Number> mean_modulus(bool filtered) override;
    std::optional<Number> maximum(bool filtered) override;
    std::optional<Number> filtered_root_mean_square() override;
    std::optional<Number> estimate() override;
    std::optional<Number> filtered_slope(bool maximum) override
    {
      return norm(maximum ? 2 : 1, filtered_slopes);
    }

    /** The corner of the unit cell that gives the trace. */
    TensorPoints<Number> trace_corner() const;
    /** Along one direction: the points at which the error, or its slope, superconverges. */
    std::vector<Number> radau_points(unsigned int d, bool of_slope) const;

    /** What the calls since this was last reset add to the uncertainty of the solution. */
    struct Additions
    {
      double round_off = 0, unresolved = 0, gain = 1;
    } additions;

  private:
    /** At the trace corner, weighted between the cells that meet there. */
    Number trace_error();
    /** In 1D, from ComputedField::traces. */
    Number node_error(unsigned int end);

    const AdaptedQuadrature<Number> &rules() const
    {
      return projections->functions.quadrature(field_of_rules(comparison.problem, number));
    }
    Number distance_to(const Projected<Number> &projected);
    /** The mean of the error, and its root mean square. */
    const std::array<Number, 2> &moments();
    /** The mean of the samples, of their moduli, and their root mean square. */
    std::array<Number, 3>
    integrate(std::vector<Number> errors,
              const std::array<const std::vector<Number> *, 3> &weights) const;
    /** By the convention for norms: 0 is L1, 1 is L2 and 2 the maximum. */
    Number norm(unsigned int which, Approximation what);

    const Comparison<Number> &comparison;
    const Grid &grid;
    SchemeProjections<Number> *projections;
    const std::size_t number;
    const MeasuredField &field;
    const Number *const coefficients;
    std::size_t cell = 0;
    const FieldSides<Number> sides;
    std::array<std::vector<Number>, 3> radau_shapes; ///< Of weighted traces.
    std::array<Sampler<Number>, 6> exact, computed;  ///< By `what`.
    double filter_gain = 1;
    /** For a derivative that may be unbounded. */
    std::optional<AdaptedQuadrature<Number>> own_quadrature;
    Sampler<Number> integrand;
    std::optional<ErrorEstimator<Number>> estimator;
    std::optional<std::array<Number, 2>> known_moments;
    std::array<std::optional<CellNorms>, 3> known_norms;
    Samples<Number> exact_samples, computed_samples;
  };

  /** A measure has no meaning for this field. */
  struct Undefined
  {
  };
} // namespace SuperLDG::internal
