#pragma once

#include <vector>

namespace SuperLDG::internal
{
  /** Apply U^* to the fastest index of a tensor, which becomes the slowest. */
  template <typename Scalar>
  void transform_forward(const std::vector<Scalar> &unitary, std::size_t n,
                         std::vector<Scalar> &tensor);

  /** Apply U to the slowest index of a tensor, which becomes the fastest. */
  template <typename Scalar>
  void transform_back(const std::vector<Scalar> &unitary, std::size_t n,
                      std::vector<Scalar> &tensor);
} // namespace SuperLDG::internal
