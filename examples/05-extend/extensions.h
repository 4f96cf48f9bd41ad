#pragma once

// Each of the three is a formula in Expressions. SuperLDG differentiates it for Newton's method and
// for the manufactured source, and evaluates it in any precision.

#include <superldg/form/term.h>

namespace Tutorial
{
  using namespace SuperLDG;

  /** Roe's flux for one unknown takes F from the side that the jump travels away from. */
  inline std::vector<Expression> roe_flux(const FaceStates &face)
  {
    const Expression left = face.at(face.flux[0], face.left),
                     right = face.at(face.flux[0], face.right);
    const Expression travels_left = less((right - left) * (face.right[0] - face.left[0]), 0);
    return {call("if", {travels_left, right, left})};
  }

  /** A wall that radiates: u_x + beta u^4 is given. As at a Robin end, u^ is the inner value. */
  inline BoundaryCondition radiation()
  {
    const auto emission = [](const BoundaryPoint &p) {
      return p.coefficient * call("pow", {p.u, 4});
    };
    BoundaryCondition condition;
    condition.name = "radiation";
    condition.takes_coefficient = true;
    condition.traces = [=](const BoundaryPoint &p) {
      return BoundaryTraces{p.u, p.value - emission(p)};
    };
    // With this, the value can come from the exact solution.
    condition.value_of = [=](const BoundaryPoint &p) { return p.q + emission(p); };
    return condition;
  }

  /** A surface grows along its normal by g |grad u|^2, as for Kardar, Parisi and Zhang. */
  inline void add_growth(Equation &equation, const Coefficient &g)
  {
    for (unsigned int d = 0; d < equation.dimension(); ++d)
    {
      const Expression q = equation.gradient(d)[0];
      equation.add_production(0, g[0](0, 0) * q * q);
    }
  }

  inline void register_extensions()
  {
    register_numerical_flux({"roe", roe_flux, true});
    register_boundary_condition(radiation());
    register_term({"Growth", "g, in g |grad u|^2 on the right.", add_growth});
  }
} // namespace Tutorial
