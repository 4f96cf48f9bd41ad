#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/library/scheme.h>
#include <superldg/library/vector_access.h>

#include <deal.II/base/convergence_table.h>
#include <deal.II/base/function.h>

namespace SuperLDG
{
  /** Errors by the names of their columns, such as "u_node_max". */
  using Errors = std::map<std::string, Error>;

  namespace internal
  {
    template <int dim>
    Errors errors_of(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                     const std::vector<double> &u, const dealii::Function<dim> &exact,
                     const std::vector<std::string> &measures);
  }

  /**
   * The default measures of u and of its LDG gradient q; on a general mesh, those that need no
   * tensor product. Only point values of @p exact are used, at its current time; it also gives
   * the boundary values. Error::round_off covers this evaluation, not the way in which @p
   * solution was computed.
   */
  template <int dim, typename VectorType>
  Errors compute_errors(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                        const VectorType &solution, const dealii::Function<dim> &exact)
  {
    return internal::errors_of(dof_handler, scheme, internal::read_vector(dof_handler, solution),
                               exact, {});
  }

  /** Only these @p measures, such as "l2" or "filtered_max". */
  template <int dim, typename VectorType>
  Errors compute_errors(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                        const VectorType &solution, const dealii::Function<dim> &exact,
                        const std::vector<std::string> &measures)
  {
    return internal::errors_of(dof_handler, scheme, internal::read_vector(dof_handler, solution),
                               exact, measures);
  }

  /** Add a row of the named @p columns, or of all, in scientific notation. */
  void add_errors(const Errors &errors, dealii::ConvergenceTable &table,
                  const std::vector<std::string> &columns = {});

  /** compute_errors() and add_errors() in one call. */
  template <int dim, typename VectorType>
  void add_errors(const dealii::DoFHandler<dim> &dof_handler, const Scheme &scheme,
                  const VectorType &solution, const dealii::Function<dim> &exact,
                  dealii::ConvergenceTable &table, const std::vector<std::string> &columns = {})
  {
    add_errors(compute_errors(dof_handler, scheme, solution, exact), table, columns);
  }
} // namespace SuperLDG
