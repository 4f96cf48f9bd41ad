#pragma once

#include <superldg/library/matrices.h>

#include <deal.II/lac/vector.h>

namespace SuperLDG
{
  namespace internal
  {
    template <int dim>
    std::vector<double> filtered_coefficients(const dealii::DoFHandler<dim> &dof_handler,
                                              const std::vector<double> &u,
                                              const dealii::DoFHandler<dim> &target);

    template <int dim>
    void estimate_from(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                       const BoundaryValues<dim> &values, const std::vector<double> &u,
                       dealii::Vector<float> &errors);
  } // namespace internal

  /**
   * The SIAC filter of @p u, projected to the `FE_DGQLegendre` of @p target on the same mesh. A
   * degree of 2k or more keeps the order 2k+1. Directions in which the mesh is not periodic get
   * one-sided kernels. It needs a tensor-product mesh on one process.
   */
  template <int dim, typename VectorType>
  void filter_solution(const dealii::DoFHandler<dim> &dof_handler, const VectorType &u,
                       const dealii::DoFHandler<dim> &target, VectorType &filtered)
  {
    internal::write_vector(
      target,
      internal::filtered_coefficients(dof_handler, internal::read_vector(dof_handler, u), target),
      filtered);
  }

  /** Semidiscretization::estimate_error() for a Scheme, on any mesh. */
  template <int dim, typename VectorType>
  void estimate_error(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                      const BoundaryValues<dim> &values, const VectorType &u,
                      dealii::Vector<float> &errors)
  {
    internal::estimate_from(dof_handler, scheme, values, internal::read_vector(dof_handler, u),
                            errors);
  }
} // namespace SuperLDG
