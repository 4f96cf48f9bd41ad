#pragma once

#include <superldg/form/strong/notation.h>

namespace SuperLDG::internal
{
  /**
   * Break points that move in 1D. The problem is solved on the initial domain, whose coordinate xi
   * takes the place of x. The place X(xi, t) is linear in xi between the break points. With the
   * stretch J = X_xi,
   *
   *     d/dx = (1 / J) d/dxi,    d/dt at a fixed x = d/dt - (X_t / J) d/dxi.
   *
   * This is the front-fixing of Landau, Heat conduction in a melting solid (1950).
   */
  class MovingFrame
  {
  public:
    /** The break points at the start, and as functions of t and the scalars. */
    MovingFrame(std::vector<Expression> initial_points, std::vector<Expression> present_points);

    /** The xi of a place. That of a break point is a constant. */
    Expression coordinate_of(const Expression &place, const Notation &notation) const;

    /** An expression in x, with its derivatives, points and integrals, as one in xi. */
    Expression mapped(const Expression &expression, Notation &notation) const;

    /** The same for a function of the place and the time. */
    Expression mapped(const Expression &function) const { return function.substitute(0, position); }

    std::vector<Expression> initial_points, present_points;
    Expression position, stretch; ///< X and J.

  private:
    Expression along_x(Expression expression, unsigned int order, Notation &notation) const;

    Expression mapped_variable(WrittenVariable written, Notation &notation) const;
  };
} // namespace SuperLDG::internal
