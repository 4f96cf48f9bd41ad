#pragma once

#include <superldg/numerics/matrix.h>

namespace SuperLDG::internal
{
  /**
   * Solves A_j x_j + B_j x_{j+1} = C_j around a cycle, where @p rows[j] is [A_j B_j C_j]. No block
   * needs to be regular, since it works by Givens's rotations. The result is huge, or not finite,
   * if the system is singular.
   */
  template <typename Number>
  std::vector<Matrix<Number>> solve_cyclic_system(const std::vector<Matrix<Number>> &rows);
} // namespace SuperLDG::internal
