#pragma once

// The columns of what is no single real field.

#include <superldg/accuracy/results.h>
#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  /** The two columns of each complex field become that of the modulus. For a maximum, @p samples
   * has the values that each was taken of. */
  void merge_complex_columns(const Problem &problem, const std::vector<std::string> &measures,
                             std::map<std::string, Error> &columns,
                             const std::map<std::string, std::vector<double>> &samples = {});

  /** The head of the column of a scalar's error. Both parts of a complex one have the same. */
  inline std::string error_column_of(const Problem &problem, const Scalar &scalar)
  {
    return problem.whole_name(scalar.mark.name) + "_error";
  }

  /** Adds those columns. The values are by slot; without a @p reference, the typical ones at the @p
   * time are true. */
  void add_errors_of_scalars(const Problem &problem, const Float100 &time,
                             const std::vector<Estimate> &computed,
                             const std::vector<Estimate> &reference,
                             std::map<std::string, Error> &columns);
} // namespace SuperLDG::internal
