#pragma once

#include <superldg/expression/expression.h>

#include <functional>

namespace SuperLDG::internal
{
  /**
   * What a state variable of a MeshForm stands for. Component d of unknown c has the index c dim +
   * d.
   */
  enum class Input : unsigned int
  {
    value,       ///< An unknown in the cell.
    outer,       ///< The same in the neighbor.
    slope,       ///< A derivative of the polynomial on the cell.
    gradient,    ///< The discrete gradient q.
    flux,        ///< The projection s of the diffusive flux.
    rate,        ///< u_t.
    position,    ///< x, y or z. A form uses those variables themselves.
    normal,      ///< Outward.
    datum,       ///< An entry of a PointData.
    outer_datum, ///< The same in the neighbor.
    trait,       ///< One of Trait.
    auxiliary    ///< Stands for something only while a form is built.
  };

  enum class Trait : unsigned int
  {
    material,
    outer_material,
    width,          ///< Of the thinner cell, across the face.
    is_penalized,   ///< 0 between matching boxes, and else 1.
    is_on_flux_side ///< 1 if u^ comes from outside.
  };

  struct InputVariable
  {
    static constexpr unsigned int n_kinds = 12;
    /** Entry i of PointData g has the index g data_stride + i. */
    static constexpr unsigned int data_stride = 8192;

    static InputVariable with_number(const unsigned int number)
    {
      return {static_cast<Input>((number - first_state_variable) % n_kinds),
              (number - first_state_variable) / n_kinds};
    }
    unsigned int number() const
    {
      return first_state_variable + n_kinds * index + static_cast<unsigned int>(kind);
    }
    /** Whether it follows from the solution. */
    bool is_field() const { return kind <= Input::rate; }

    Input kind;
    unsigned int index;
  };

  inline Expression input(const Input kind, const unsigned int index)
  {
    return Expression::variable(InputVariable{kind, index}.number());
  }
  inline Expression input(const Trait trait)
  {
    return input(Input::trait, static_cast<unsigned int>(trait));
  }
  /** Those with the indices below @p count. */
  std::vector<Expression> inputs(Input kind, unsigned int count);

  Expression derivative_by(const Expression &expression, Input kind, unsigned int index);
  bool uses(const Expression &expression, Input kind);
  bool uses_fields(const Expression &expression);
  /** With values[i] for the input i of this kind. */
  Expression with_inputs(const Expression &expression, Input kind,
                         const std::vector<Expression> &values);

  using Coordinates = std::array<double, 3>;

  /** Values that a user's function gives at a point. */
  struct PointData
  {
    unsigned int size;
    std::function<void(const Coordinates &, unsigned int material, double *values)> evaluate;
  };

  /**
   * A scheme on any mesh. With the discrete gradient (G u, w) = (grad u, w) + <u^ - u, w . n>, and
   * the projection s of sigma(u, G u), each unknown has the equation
   *
   *      0 = -(s, G v) + (F, grad v) + (S, v) + <face term, v> + <side term, v>.
   *
   * Between cells u^ is the alternating trace. In G v the trace on the boundary is v itself.
   * S holds the rates.
   */
  struct MeshForm
  {
    /** Bad input, wherever `violation` is positive. The message has the place between its parts. */
    struct Requirement
    {
      Expression violation;
      std::string before, after;
    };

    /** The boundary faces of one id. */
    struct Side
    {
      std::vector<Expression> trace;             ///< u^.
      std::vector<Expression> trace_of_gradient; ///< q^.
      std::vector<Expression> term;
      std::vector<Requirement> requirements;
    };

    unsigned int n_unknowns() const { return source.size(); }
    /** All that enters the equations. */
    std::vector<Expression> parts() const;
    MeshForm transformed(const std::function<Expression(const Expression &)> &change) const;

    /** Whether its Jacobian is the same at all states. */
    bool is_affine() const;
    /** Whether it is the same at all times too. */
    bool is_fixed() const;
    /** Whether a diffusive flux holds the gradient of this unknown. */
    bool diffuses(unsigned int unknown) const;
    /** The factor of the rate of unknown j in equation c. */
    Expression capacity(unsigned int c, unsigned int j) const;
    /** Whether those make the identity. */
    bool has_plain_rates() const;

    unsigned int dim = 2;
    std::vector<Expression> diffusive_flux;  ///< sigma.
    std::vector<Expression> convective_flux; ///< F.
    std::vector<Expression> source;          ///< S.
    std::vector<Expression> face_term;
    std::map<unsigned int, Side> sides;
    std::vector<Requirement> requirements; ///< In the cells.
    std::vector<PointData> data;
    double flux_weight = 1; ///< theta.
  };
} // namespace SuperLDG::internal
