#pragma once

#include <superldg/expression/expression_matrix.h>
#include <superldg/form/variable.h>

#include <functional>
#include <optional>

namespace SuperLDG::internal
{
  /** Whether it is a sum of fields, with factors that depend on neither the fields nor t. */
  bool is_linear_and_invariant(const Expression &expression);

  /** Whether it depends on no field, and on no coordinate but that of axis @p d. */
  bool varies_along_one_axis(const Expression &factor, unsigned int d);

  /** The side of a face of a cell on which that cell lies. */
  constexpr Variable::Kind inner_side(const unsigned int face)
  {
    return face % 2 == 0 ? Variable::right : Variable::left;
  }

  /** An expression of the cell, where the fields are these functions of the place. */
  Expression with_fields(const Expression &expression, const std::vector<Expression> &fields,
                         unsigned int d);

  /** An expression of the cell, as seen from one side of a face across direction @p d. */
  Expression on_side(const Expression &expression, Variable::Kind side, unsigned int d);

  /**
   * The state between the waves on a face: mean(v) - bias sign(A) jump(v) / 2, for the values
   * @p left and @p right of a vector v.
   */
  std::vector<Expression> upwind_state(const ExpressionMatrix &sign, const Expression &bias,
                                       const std::vector<Expression> &left,
                                       const std::vector<Expression> &right);

  /**
   * One part of the equation of a field: along one direction, it adds flux_x + source, as
   *
   *      -(flux, v_x) + (source, v) + [trace v]
   *
   * to the rate of an unknown, or to the value of an auxiliary field.
   */
  struct WeakTerm
  {
    unsigned int target = 0;
    unsigned int direction = 0;
    Expression flux = 0;
    Expression source = 0;
    /**
     * On the lower and the upper face of a cell, where it has a neighbor, and where it has none.
     */
    std::array<Expression, 2> trace = {};
    std::array<Expression, 2> boundary = {};
    /** Constants that the unknowns take somewhere. Empty if none are known. */
    std::vector<Expression> typical_values = {};
    /** Set if the term is defined by the Gauss rule of 2k+1 points, and not as an integral. */
    bool has_own_rule = false;
    /** Unset if the flux is itself a jump, so that its trace need not match it. */
    bool is_consistent = true;
    bool is_explicit = false; ///< In an IMEX method.

    std::vector<Expression> parts() const
    {
      return {flux, source, trace[0], trace[1], boundary[0], boundary[1]};
    }
    /** With each of the parts() replaced by @p change of it. */
    WeakTerm transformed(const std::function<Expression(const Expression &)> &change) const;

    /** Whether its matrix can be assembled once. */
    bool has_constant_jacobian() const;
  };

  /**
   * Whether their Jacobian is a sum of operators that each act along one axis alone. So no factor
   * holds a field or another coordinate, and no field of one axis is used on another, as in u_xy.
   */
  bool are_separable(const std::vector<WeakTerm> &terms, unsigned int n_unknowns);

  /** The trace of an expression of the cell, laid out as in a WeakTerm. */
  struct WeakTrace
  {
    Expression of;
    unsigned int direction;
    std::array<Expression, 2> trace, boundary;
    /** Of the left value of `of`, where that is cheaper to tell than to find by a derivative. */
    std::optional<Expression> left_share = std::nullopt;

    /** With each of its four traces replaced by @p change of it. */
    WeakTrace transformed(const std::function<Expression(const Expression &)> &change) const
    {
      return {of,
              direction,
              {{change(trace[0]), change(trace[1])}},
              {{change(boundary[0]), change(boundary[1])}}};
    }
  };
} // namespace SuperLDG::internal
