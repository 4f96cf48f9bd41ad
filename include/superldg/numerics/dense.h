#pragma once

#include <superldg/base/exceptions.h>

#include <complex>
#include <vector>

// Dense algebra in double, by Eigen. Matrices are square unless stated, and stored by columns.

namespace SuperLDG::internal
{
  /** A = U T U^* with a unitary U. */
  template <typename Scalar>
  struct UnitaryDecomposition
  {
    std::vector<Scalar> unitary;
    std::vector<Scalar> core; ///< The diagonal of T if A is symmetric; else T, upper triangular.
  };

  UnitaryDecomposition<double> decompose_symmetric(const std::vector<double> &matrix,
                                                   std::size_t n);

  UnitaryDecomposition<std::complex<double>> decompose_schur(const std::vector<double> &matrix,
                                                             std::size_t n);

  /** T is block triangular; the two rows of a 2 x 2 block have a complex pair of eigenvalues. */
  UnitaryDecomposition<double> decompose_real_schur(const std::vector<double> &matrix,
                                                    std::size_t n);

  /**
   * For each index, the largest geometric mean of the moduli along a short cycle through it. Unlike
   * a norm, this size stays the same when the unknowns change their units, A -> D^-1 A D.
   */
  std::vector<double> cycle_means(const std::vector<double> &matrix, std::size_t n);

  /** The largest of the cycle_means(). */
  double invariant_size(const std::vector<double> &matrix, std::size_t n);

  /** NaN if an entry is not finite. The matrix is balanced first, so units cost no digits. */
  std::vector<std::complex<double>> eigenvalues_of(const std::vector<std::complex<double>> &matrix,
                                                   std::size_t n);
} // namespace SuperLDG::internal
