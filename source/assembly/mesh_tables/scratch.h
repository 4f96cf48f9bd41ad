#pragma once

#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_values.h>

namespace SuperLDG::internal
{
  /**
   * An FEValues or an FEInterfaceValues for each thread of a loop. MeshWorker::ScratchData would
   * include Sacado, which Clang 14 cannot compile.
   */
  template <typename Values>
  struct Scratch
  {
    /** The mapping, the element and the rule must outlive it and its copies. */
    template <int dim, int dim_of_rule>
    Scratch(const dealii::Mapping<dim> &mapping, const dealii::FiniteElement<dim> &element,
            const dealii::Quadrature<dim_of_rule> &rule, const dealii::UpdateFlags flags)
      : make([&, flags] { return std::make_unique<Values>(mapping, element, rule, flags); })
    {}
    Scratch(const Scratch &other)
      : make(other.make)
    {}

    Values &values()
    {
      if (!own)
        own = make();
      return *own;
    }

  private:
    std::function<std::unique_ptr<Values>()> make;
    std::unique_ptr<Values> own;
  };
} // namespace SuperLDG::internal
