#pragma once

#include <superldg/space/field.h>

#include <deal.II/base/function.h>

namespace SuperLDG::internal
{
  /**
   * A scalar function known by its point values. Derivatives are those of its Legendre expansion
   * to degree 2k + 5 along the differentiated directions. Both arguments must outlive the field.
   */
  template <int dim>
  Field<double> function_field(const Space<double> &space, const dealii::Function<dim> &function);
} // namespace SuperLDG::internal
