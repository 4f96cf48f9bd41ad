#pragma once

#include <superldg/numerics/precision.h>

namespace SuperLDG::internal
{
  /** result += the sum of a[j a_stride] b[j b_stride], right to 1e-113 of its largest term. */
  void add_products(const Float100 *a, std::size_t a_stride, const Float100 *b,
                    std::size_t b_stride, std::size_t count, Float100 &result);
} // namespace SuperLDG::internal
