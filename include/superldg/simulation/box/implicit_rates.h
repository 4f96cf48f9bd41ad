#pragma once

#include <superldg/assembly/tensor/box_scheme.h>
#include <superldg/numerics/evolution.h>

namespace SuperLDG::internal
{
  /** Of -shift G_r - G_u, for the @p jacobian of equations G(t, u, r) = 0 with the rates r. */
  template <typename Number>
  std::unique_ptr<Resolvent<double>> make_pencil_resolvent(const LDGOperator<Number> &jacobian,
                                                           const std::vector<bool> &is_algebraic);

  /** The r with G_r r + G_d data = 0, if no unknown is algebraic. */
  template <typename Number>
  std::vector<Number> solve_with_mass(const LDGOperator<Number> &jacobian,
                                      const std::vector<Number> &data);

  /**
   * Turns equations G(t, u, u') = 0 into u' = R(t, u), so that all integrators serve them. Newton's
   * method finds the rates, and the unknowns that have none. Those keep the rate 0 in R, and their
   * entries of u are ignored.
   */
  template <typename Number>
  class ImplicitRates
  {
  public:
    /** The scheme must outlive it. Rates are held against u over the @p duration, and are found to
     * the working precision or a looser @p tolerance. */
    ImplicitRates(const BoxScheme<Number> &scheme, double duration, double tolerance = 0);

    /** u with its algebraic unknowns, and then R. They are not finite if Newton's method fails. */
    std::vector<Number> completed(const Number &time, const std::vector<Number> &u,
                                  const std::vector<Number> &data, bool reduced_rule = false) const;

    /** One step of Newton's method from these @p rates, if no unknown is algebraic. It takes the
     * factors of the last linearize(). */
    std::vector<Number> correction_of(const Number &time, const std::vector<Number> &u,
                                      const std::vector<Number> &data, const Number *rates,
                                      bool reduced_rule) const;

    std::unique_ptr<Linearization<Number>> linearize(const Number &time,
                                                     const std::vector<Number> &u,
                                                     const std::vector<Number> &data) const;

    class Inverse;

  private:
    class Jacobian;

    const BoxScheme<Number> &scheme;
    const double duration, tolerance;
    mutable std::shared_ptr<const Inverse> inverse, inverse_of_jacobian;
    mutable std::vector<Number> latest; ///< The guess of a nonlinear system.
  };
} // namespace SuperLDG::internal
