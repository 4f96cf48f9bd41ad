#pragma once

#include <superldg/expression/expression.h>
#include <superldg/expression/scalar_marks.h>

#include <vector>

namespace SuperLDG::internal
{
  /**
   * What a state variable of an Expression stands for, in every form of an equation. So field c is
   * the same variable on paper, in a weak term, and in an integrand on any mesh. Component d of a
   * vector that belongs to unknown c has the index c dim + d.
   */
  struct Variable
  {
    enum Kind : unsigned int
    {
      value,    ///< A field in the cell. The unknowns are the first fields.
      slope,    ///< A derivative of the polynomial on the cell; in a WeakTerm, along its direction.
      left,     ///< A field on the lower side of a face of a box.
      right,    ///< The same on the upper side.
      outer,    ///< A field in the neighbor, on any mesh.
      gradient, ///< The discrete gradient q, on any mesh.
      flux,     ///< The projection s of the diffusive flux, on any mesh.
      rate,     ///< u_t, on any mesh.
      datum,    ///< A boundary value, projected on its side.
      compound, ///< A derivative, a call or the like, which a Notation defines.

      geometry,          ///< One of Geometry. This kind and the next ones hold no field.
      position,          ///< x, y or z, where the points form no grid.
      normal,            ///< Outward.
      coefficient,       ///< An entry of a PointData.
      outer_coefficient, ///< The same in the neighbor.
      placeholder,       ///< Stands for something only while an expression is built.
      scalar,            ///< The present value in a slot of a ScalarMark.
      imaginary,
      n_kinds,

      // What a compound may be, beside a derivative of a value or of a datum
      derivative,
      unit_vector,
      call
    };

    static Variable with_number(const unsigned int number)
    {
      return {static_cast<Kind>((number - first_state_variable) % n_kinds),
              (number - first_state_variable) / n_kinds};
    }
    constexpr unsigned int number() const { return first_state_variable + n_kinds * index + kind; }
    Expression expression() const { return Expression::variable(number()); }
    /** Whether it follows from the solution or from its boundary values. */
    bool is_field() const { return kind < geometry; }

    Kind kind;
    unsigned int index;
  };

  static_assert(Variable{Variable::imaginary, 0}.number() == imaginary_unit);

  enum Geometry : unsigned int
  {
    left_position,
    right_position,
    left_width,
    right_width,
    degree_of_space,
    number_of_cells,
    material_id,
    outer_material_id,
    face_width,         ///< Of the thinner cell, across the face.
    face_is_penalized,  ///< 0 between matching boxes, and else 1.
    face_takes_outer_u, ///< 1 if u^ comes from outside.
    mesh_velocity,      ///< On a line whose nodes move; it is linear in each cell.
  };

  inline Expression variable_for(const Variable::Kind kind, const unsigned int index)
  {
    return Variable{kind, index}.expression();
  }
  inline Expression variable_for(const Geometry which)
  {
    return variable_for(Variable::geometry, which);
  }
  /** Those with the indices below @p count. */
  std::vector<Expression> variables_for(Variable::Kind kind, unsigned int count);

  /** The number of the variable that an expression consists of. */
  inline unsigned int number_of(const Expression &variable)
  {
    return variable.nodes().back().value;
  }

  /** The state variables of an expression that are fields. */
  std::vector<Variable> fields_in(const Expression &expression);
  bool uses(const Expression &expression, Variable::Kind kind);
  inline bool uses_fields(const Expression &expression)
  {
    return !fields_in(expression).empty();
  }
  /** Whether it holds a state variable that is no field, such as the material or a width. */
  inline bool uses_parameters(const Expression &expression)
  {
    return expression.state_variables().size() > fields_in(expression).size();
  }
  /** Whether a kink or a jump lies at some value of the fields. That has no slope to show it. */
  bool switches_on_fields(const Expression &expression);

  Expression derivative_by(const Expression &expression, Variable::Kind kind, unsigned int index);
  /** With values[i] for the variable i of this kind. */
  Expression substituted(const Expression &expression, Variable::Kind kind,
                         const std::vector<Expression> &values);

  /** With a Variable::scalar for each ScalarMark, as an expression must be to take their present
   * values. */
  Expression with_scalar_variables(const Expression &expression);

  /** Whether they are built alike. */
  bool are_identical(const Expression &a, const Expression &b);
} // namespace SuperLDG::internal
