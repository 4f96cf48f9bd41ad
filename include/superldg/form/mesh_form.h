#pragma once

#include <superldg/form/variable.h>

#include <functional>

namespace SuperLDG::internal
{
  using Coordinates = std::array<double, 3>;

  /** The two sides of an interface count as boundaries with these ids and above, which have a
   * neighbor. */
  constexpr unsigned int first_side_of_interfaces = 1U << 31;

  constexpr unsigned int side_of_interface(const unsigned int interface, const unsigned int side)
  {
    return first_side_of_interfaces + 2 * interface + side;
  }

  /** Values that a user's function gives at a point, or a datum that needs its own integrals. */
  struct PointData
  {
    /** Entry i of PointData g is the coefficient g stride + i. */
    static constexpr unsigned int stride = 8192;

    unsigned int size;
    std::function<void(const Coordinates &, unsigned int material, double *values)> evaluate;
    /** In its place: one function of x, y, z and t, which the rules take as AdaptedValues. */
    Expression formula = 0;
    double tolerance = 0;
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
      std::vector<Expression> outer_term =
        {}; ///< At an interface: that of the neighbor, if it needs this q.
    };

    unsigned int n_unknowns() const { return source.size(); }
    /** All that enters the equations. */
    std::vector<Expression> parts() const;
    /** sigma, F and S. */
    std::vector<Expression> cell_parts() const;
    MeshForm transformed(const std::function<Expression(const Expression &)> &change) const;

    /** Whether its Jacobian is the same at all states. */
    bool is_affine() const;
    /** Whether it is the same at all times too. */
    bool has_constant_jacobian() const;
    /** Whether a diffusive flux holds the gradient of this unknown. */
    bool diffuses(unsigned int unknown) const;
    /** The factor of the rate of unknown j in equation c. */
    Expression capacity(unsigned int c, unsigned int j) const;
    /** Whether those make the identity. */
    bool has_identity_mass() const;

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
