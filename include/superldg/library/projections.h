#pragma once

#include <superldg/library/scheme.h>
#include <superldg/library/vector_access.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature.h>

#include <optional>

namespace SuperLDG
{
  /**
   * The Gauss-Radau rule with n points in each direction, exact to degree 2n - 2. With n = k + 1,
   * its points are those at which a field of degree k superconverges.
   */
  template <int dim>
  class QRadau : public dealii::Quadrature<dim>
  {
  public:
    /** The rule that includes @p end of the unit interval. The points ascend. */
    QRadau(unsigned int n_points, Side end);
  };

  namespace internal
  {
    template <int dim>
    std::vector<double> corrected_coefficients(const dealii::DoFHandler<dim> &dof_handler,
                                               const Scheme &scheme,
                                               const dealii::Function<dim> &function,
                                               std::optional<unsigned int> level);
  }

  /**
   * The Gauss-Radau projection. On each cell it has the function's moments below degree k, and its
   * value at @p end: P- for Side::right and P+ for Side::left. In 2D and 3D it is the tensor
   * product of that operator.
   */
  template <int dim, typename VectorType>
  void project_gauss_radau(const dealii::DoFHandler<dim> &dof_handler,
                           const dealii::Function<dim> &function, const Side end,
                           VectorType &result)
  {
    Scheme scheme;
    scheme.flux.fill(opposite(end));
    internal::write_vector(
      dof_handler, internal::corrected_coefficients(dof_handler, scheme, function, 0), result);
  }

  /**
   * The corrected initial data u_I = P u - (wu_1 + ... + wu_l), for the function at its current
   * time. The @p level l is k by default. In 2D and 3D the coefficients must be constant.
   *
   * Only point values of the function are used: its derivatives are those of its Legendre
   * expansion to degree 2k + 5 on each cell.
   */
  template <int dim, typename VectorType>
  void project_corrected(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                         const dealii::Function<dim> &function, VectorType &result,
                         const std::optional<unsigned int> level = std::nullopt)
  {
    internal::write_vector(
      dof_handler, internal::corrected_coefficients(dof_handler, scheme, function, level), result);
  }
} // namespace SuperLDG
