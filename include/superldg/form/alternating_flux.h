#pragma once

#include <superldg/base/side.h>
#include <superldg/expression/expression_matrix.h>

namespace SuperLDG::internal
{
  /**
   * The weighted traces of Cheng, Meng and Zhang (2017) along one direction, and the upwind bias.
   * With the default values they are upwind, and Cao and Zhang's fluxes (2.4) and (2.5):
   *
   *      u^ = u-, q^ = q+ for Side::left,      u^ = u+, q^ = q- for Side::right.
   */
  struct AlternatingFlux
  {
    Side side = Side::left;
    Expression weight = 1;        ///< theta, the share of `side` in u^ and of the other side in q^.
    Expression upwind_weight = 1; ///< lambda, the share of the upwind side.
    Expression penalty;           ///< tau, in face_width and degree_of_space.

    /** The share of the value on the left in u^. */
    Expression left_share() const { return side == Side::left ? weight : 1 - weight; }

    /** Whether all values are the defaults. */
    bool is_one_sided() const
    {
      return weight.is_one() && upwind_weight.is_one() && penalty.is_zero();
    }
  };

  /**
   * The upwind flux of A u_x, on any mesh. Beside -(A u_x, v), a face with the outward normal n
   * adds
   *
   *      ((2 lambda - 1) |A| - n A) (outer - inner) v / 2.
   */
  struct Upwinding
  {
    explicit Upwinding(ExpressionMatrix matrix)
      : speeds(std::move(matrix))
      , modulus(speeds.modulus())
    {}

    /** Entry (c, j) of the matrix that multiplies outer - inner. */
    Expression jump_factor(const unsigned int c, const unsigned int j, const int normal,
                           const Expression &lambda) const
    {
      return ((2 * lambda - 1) * modulus(c, j) - normal * speeds(c, j)) / 2;
    }

    /** Summed over the unknowns, it is the sum of the speeds of the waves that enter. */
    Expression entering_speed(const unsigned int c, const int normal) const
    {
      return jump_factor(c, c, normal, 1);
    }

    const ExpressionMatrix speeds, modulus; ///< A and |A|.
  };
} // namespace SuperLDG::internal
