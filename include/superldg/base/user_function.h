#pragma once

#include <superldg/base/exceptions.h>

#include <deal.II/base/function.h>
#include <deal.II/base/tensor_function.h>
#include <deal.II/lac/vector.h>

#include <cstdint>
#include <cstring>

// A Function may override any one of its members for values. Those of the base class return zero in
// Release and abort in Debug, so they cannot be tried in turn.

namespace SuperLDG::internal
{
  /**
   * Whether the class of @p object overrides a virtual member of Base. C++ has no way to ask, so
   * this reads the virtual table, as the Itanium ABI of GCC and Clang lays it out.
   */
  template <typename Base, typename Member>
  bool overrides(const Base &object, Member Base::*const member)
  {
    static const struct Plain : Base
    {
    } plain;
    std::uintptr_t offset = 0; // its lowest bit marks a virtual member, on some processors
    std::memcpy(&offset, &member, sizeof(offset));
    const auto entry_of = [offset](const Base &of) {
      const void *const *table = nullptr;
      std::memcpy(&table, static_cast<const void *>(&of), sizeof(table));
      return table[offset / sizeof(void *)];
    };
    return entry_of(object) != entry_of(plain);
  }

  /** One component, from whichever member the class overrides. */
  template <int dim>
  double value_of(const dealii::Function<dim> &function, const dealii::Point<dim> &point,
                  const unsigned int component = 0)
  {
    using Base = dealii::Function<dim>;
    if (overrides(function, &Base::value))
      return function.value(point, component);
    if (overrides(function, &Base::value_list))
    {
      std::vector<double> values(1);
      function.value_list({point}, values, component);
      return values[0];
    }
    if (!overrides(function, &Base::vector_value) && !overrides(function, &Base::vector_value_list))
      throw InputError(
        "A Function overrides none of value, value_list, vector_value and vector_value_list.");
    std::vector<dealii::Vector<double>> values(1, dealii::Vector<double>(function.n_components));
    function.vector_value_list({point}, values);
    return values[0][component];
  }

  template <int rank, int dim>
  dealii::Tensor<rank, dim> value_of(const dealii::TensorFunction<rank, dim> &function,
                                     const dealii::Point<dim> &point)
  {
    using Base = dealii::TensorFunction<rank, dim>;
    if (overrides(function, &Base::value))
      return function.value(point);
    if (!overrides(function, &Base::value_list))
      throw InputError("A TensorFunction overrides neither value nor value_list.");
    std::vector<dealii::Tensor<rank, dim>> values(1);
    function.value_list({point}, values);
    return values[0];
  }
} // namespace SuperLDG::internal
