#pragma once

#include <superldg/expression/enclosure.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/variable.h>
#include <superldg/numerics/matrix.h>

#include <optional>

namespace SuperLDG::internal
{
  /**
   * Lets a tensor Gauss rule integrate a function that jumps or has a narrow feature in a cell or
   * on a face, along any curve. Its values there are replaced by those of its L2 projection, which
   * comes from nested adaptive integrals in double. The place and the fields are the polynomials
   * that interpolate them at the points.
   */
  class AdaptedValues
  {
  public:
    struct Result
    {
      std::vector<double> values;
      double error; ///< Of their mean.
    };

    /** The @p tolerance is relative to the mean of the function's modulus. */
    AdaptedValues(const Expression &function, unsigned int dim, unsigned int n_points,
                  double tolerance);

    /** Those of the function, with Variable::position in the place of x, y and z. */
    const std::vector<Variable> &variables() const { return inputs; }

    /** From the values of the variables at some points. */
    std::vector<double> plain(const Samples<double> &values, double time);

    /**
     * From those at the n_points^dim points. Nothing if the plain values serve, but for a part far
     * below the @p size that the function has elsewhere, or if it is singular.
     */
    std::optional<Result> adapted(const Samples<double> &values, double time, double size = 0);

    /**
     * The same for one cell after the other, in place of their plain values. Returns the error of
     * the sum with the @p weights.
     */
    double adapt_all(const Samples<double> &values, const double *weights, double time, double size,
                     std::vector<double> &plain_values);

  private:
    /** Of the range of a polynomial, so that a switch on a face does not count. */
    static constexpr double just_inside = 1 - 1e-9;

    struct Integral;
    struct Panel;

    /** The arguments are the Legendre coefficients of each variable, in @p d directions. */
    Integral integrate(const Samples<double> &polynomials, unsigned int d, double time,
                       double floor);
    Panel panel_of(const Samples<double> &polynomials, unsigned int d, double begin, double width,
                   double time, double floor);
    double unmet_in(Samples<double> polynomials, unsigned int d, double width, double time,
                    const Integral &inner) const;
    PathBounds bounds_of(const Samples<double> &polynomials, unsigned int d, unsigned int along,
                         double time, double reach = just_inside) const;

    const Expression function;
    const unsigned int dim, n;
    const double tolerance;
    const FeatureFinder features;
    Evaluator<double> evaluator;
    std::vector<Variable> inputs;
    std::array<Matrix<double>, 2> to_halves; ///< From Legendre coefficients to those of each.
    std::vector<double> heights;             ///< Of the shape functions.
    TensorPoints<double> points = {{{}, {0}, {0}}};
    Samples<double> samples;
  };

  /** Whether it is anything but a polynomial in the place and the state variables. */
  bool may_have_features(const Expression &function);

  /** The number of points along each of @p dim directions, of a tensor rule with so many in all. */
  inline unsigned int points_along_axis(const std::size_t n_points, const unsigned int dim)
  {
    return std::lround(std::pow(n_points, 1. / dim));
  }
} // namespace SuperLDG::internal
