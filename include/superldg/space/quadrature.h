#pragma once

#include <superldg/numerics/legendre.h>
#include <superldg/space/field.h>

namespace SuperLDG::internal
{
  /** A quadrature on the unit interval. Its last two points are the ends, with weight zero. */
  template <typename Number>
  struct IntervalRule
  {
    IntervalRule(QuadratureRule<Number> rule, unsigned int degree);

    std::size_t index_of(const Side end) const
    {
      return points.size() - (end == Side::left ? 2 : 1);
    }

    std::vector<Number> points;
    std::vector<Number> weights;
    Matrix<Number> values;        ///< From Legendre coefficients to values at the points.
    Matrix<Number> moments;       ///< From values at the points to Legendre coefficients.
    Matrix<Number> slopes;        ///< As `values`, of the derivative.
    Matrix<Number> slope_moments; ///< From values at the points to the integrals against phi_i'.
  };

  /** The Gauss rule with this many points, for a basis of this degree. */
  template <typename Number>
  const std::shared_ptr<const IntervalRule<Number>> &gauss_interval_rule(unsigned int n_points,
                                                                         unsigned int degree);

  /**
   * For each interval of a space, a quadrature that resolves one function to working precision:
   * a Gauss rule of enough points or, around kinks and layers, several.
   */
  template <typename Number>
  class AdaptedQuadrature
  {
  public:
    /**
     * For all cells of the process, or for the boundary faces with the number @p face. A @p
     * tolerance lowers the precision.
     */
    AdaptedQuadrature(const Space<Number> &space, const Field<Number> &field, const Number &time,
                      int face = -1, unsigned int min_points = 0, double tolerance = 0);

    const std::shared_ptr<const IntervalRule<Number>> &rule(const std::size_t cell,
                                                            const unsigned int d) const
    {
      return rules[d][grid->cells[cell].interval[d]];
    }

    TensorPoints<Number> points(std::size_t cell) const;

    /** The largest sampled value of the function. */
    double scale = 0;

    /** The size of the round-off in its values. */
    double noise = 0;

    /** The error of a cell mean where the limit on the number of points was reached. */
    double unresolved = 0;

    /**
     * In 1D, for an integrand: its values at the points of each interval, unless those are of
     * several panels.
     */
    Samples<Number> known_values;

    double relative_noise() const { return scale > 0 ? noise / scale : Precision<Number>::epsilon; }

    /** The wave number that the rules resolve, apart from the cells of thin layers. */
    double wave_number(const Space<Number> &space) const;

  private:
    const Grid *grid;
    std::array<std::vector<std::shared_ptr<const IntervalRule<Number>>>, 3> rules;
  };
} // namespace SuperLDG::internal
