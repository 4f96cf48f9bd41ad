#pragma once

#include <superldg/numerics/matrix.h>

namespace SuperLDG::internal
{
  /** result += the sum of a[j a_stride] b[j b_stride], right to 1e-113 of its largest term. */
  void add_products(const Float100 *a, std::size_t a_stride, const Float100 *b,
                    std::size_t b_stride, std::size_t count, Float100 &result);

  /**
   * combine_vectors(), several times faster, into results of the right size. An entry is right to
   * 1e-113 of the largest term that it has in any of the results. Returns false, and does nothing,
   * if the numbers do not fit.
   */
  bool combine_in_fixed_point(const Matrix<Float100> &weights,
                              const std::vector<std::vector<Float100>> &vectors,
                              std::vector<std::vector<Float100>> &results);
} // namespace SuperLDG::internal
