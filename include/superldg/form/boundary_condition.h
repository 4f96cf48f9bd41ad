#pragma once

#include <superldg/base/registry.h>
#include <superldg/expression/expression.h>

#include <functional>

namespace SuperLDG
{
  /** One unknown at a point of the boundary, as a boundary condition sees it. */
  struct BoundaryPoint
  {
    Expression u;             ///< The value inside.
    Expression q;             ///< The derivative along the axis, inside.
    Expression value;         ///< The entry `Boundary/SIDE value`.
    Expression coefficient;   ///< The entry `Boundary/SIDE coefficient`.
    Expression width;         ///< Of the cell, across the boundary.
    int normal = 1;           ///< -1 at a lower end and 1 at an upper one.
    bool on_flux_side = true; ///< Whether an inner face would take u^ from outside.
  };

  /** The traces at a point of the boundary. Convection takes u^ as the state outside. */
  struct BoundaryTraces
  {
    Expression u; ///< u^.
    Expression q; ///< q^, along the axis.
  };

  /** A kind of boundary. It applies to each unknown in turn. */
  struct BoundaryCondition
  {
    std::string name; ///< For `Boundary/SIDE`.
    /** The traces. */
    std::function<BoundaryTraces(const BoundaryPoint &)> traces;
    /** The value with which this u and q meet the condition. Empty if it takes no value. */
    std::function<Expression(const BoundaryPoint &)> value_of;
    bool takes_coefficient = false; ///< Whether it reads `Boundary/SIDE coefficient`.
  };

  /** Add a condition, which `Boundary/SIDE` then selects by its name. */
  void register_boundary_condition(const BoundaryCondition &condition);

  namespace internal
  {
    /** Of a side whose traces come from relations that no named condition can state. */
    extern const BoundaryCondition unnamed_condition;

    /** "periodic" is in it too, without traces. */
    Registry<BoundaryCondition> &boundary_registry();
  } // namespace internal
} // namespace SuperLDG
