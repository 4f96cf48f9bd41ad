#pragma once

#include <superldg/base/side.h>
#include <superldg/library/boundary_type.h>

#include <array>
#include <string>

namespace SuperLDG
{
  /**
   * A number, or an expression as in a .prm file. Text is evaluated in the working precision, so
   * "0.1" and "2*pi" keep all their digits, whereas a double stands for its own binary value.
   */
  class Formula
  {
  public:
    /** The exact value of a double. */
    Formula(double value = 0);
    /** A whole number. */
    Formula(int value);
    /** An expression. */
    Formula(const char *expression);
    /** An expression. */
    Formula(std::string expression);

    /** The expression. */
    const std::string &text() const { return expression; }

  private:
    std::string expression;
  };

  /**
   * The equation u_t + a . grad u + c u = div(nu grad u) + f with q = grad u, its fluxes and the
   * types of its boundaries. The default is the periodic heat equation with the left flux.
   */
  struct Scheme
  {
    Formula diffusion = 1;             ///< nu, in x, y and z.
    std::array<Formula, 3> convection; ///< a, in x, y and z.
    Formula reaction;                  ///< c, in x, y and z.
    Formula source; ///< f, in x, y, z and t. The correction functions depend on it.

    /** For each direction, the side of a face from which the trace of u comes. */
    std::array<Side, 3> flux = {{Side::left, Side::left, Side::left}};

    /**
     * The sides in deal.II's order of faces: lower and upper x, then y, then z. A periodic pair
     * must also be joined in the mesh, by Triangulation::add_periodicity(). On a general mesh, a
     * face belongs to the side that its outward normal is nearest to.
     */
    std::array<BoundaryType, 6> boundary{};
  };

  /**
   * The bilinear forms of the LDG method. With the boundary vectors g_d, e_d, c_d and b of the
   * same names, and the load vector F = (f, v), the scheme in the directions d is
   *
   *     M q_d = G_d u + g_d,     M u' = sum over d of (D_d q_d + e_d + C_d u + c_d) + F,
   *
   * or, with q eliminated, M u' + K u = b + F.
   */
  enum class Form
  {
    mass,       ///< M, which is diagonal on boxes.
    stiffness,  ///< K, for all directions together.
    gradient,   ///< G_d.
    divergence, ///< D_d, with the diffusion coefficient.
    transport   ///< C_d: convection, the boundary penalty and, for d = 0, reaction.
  };
} // namespace SuperLDG
