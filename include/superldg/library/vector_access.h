#pragma once

#include <superldg/base/exceptions.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/vector_operation.h>

#include <vector>

#if defined(DEBUG) && defined(SUPERLDG_FLAVOR_RELEASE)
#error "This SuperLDG uses the Release deal.II, which cannot be mixed with the Debug one. \
Call superldg_setup_target(), or build SuperLDG with -DCMAKE_BUILD_TYPE=Debug."
#elif !defined(DEBUG) && defined(SUPERLDG_FLAVOR_DEBUG)
#error "This SuperLDG uses the Debug deal.II, which cannot be mixed with the Release one. \
Call superldg_setup_target(), or build SuperLDG with -DCMAKE_BUILD_TYPE=Release."
#endif

// Between the user's vectors and the coefficients of the owned cells, cell by cell.
namespace SuperLDG::internal
{
  /** Throws an InputError unless they are equal. */
  void check_size(std::size_t vector_size, std::size_t n_dofs);

  /** Throws an InputError unless the element is FE_DGQLegendre and the size is that of a vector. */
  template <int dim>
  std::vector<dealii::types::global_dof_index>
  owned_indices(const dealii::DoFHandler<dim> &dof_handler, std::size_t vector_size);

  template <int dim, typename VectorType>
  std::vector<double> read_vector(const dealii::DoFHandler<dim> &dof_handler,
                                  const VectorType &vector)
  {
    std::vector<double> coefficients;
    for (const auto index : owned_indices(dof_handler, vector.size()))
      coefficients.push_back(vector(index));
    return coefficients;
  }

  template <int dim, typename VectorType>
  void write_vector(const dealii::DoFHandler<dim> &dof_handler,
                    const std::vector<double> &coefficients, VectorType &vector)
  {
    auto next = coefficients.begin();
    for (const auto index : owned_indices(dof_handler, vector.size()))
      vector(index) = *next++;
    vector.compress(dealii::VectorOperation::insert);
  }
} // namespace SuperLDG::internal
