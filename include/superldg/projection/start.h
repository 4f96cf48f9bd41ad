#pragma once

#include <superldg/projection/projector.h>

namespace SuperLDG::internal
{
  /** The coefficients of the registered initial discretization @p name, on the owned cells. */
  template <typename Number>
  std::vector<Number> discretize_initial_value(const Space<Number> &space, const Problem &problem,
                                               const AdaptedQuadrature<Number> &quadrature,
                                               const std::string &name,
                                               const std::vector<Number> &correction_weights);
} // namespace SuperLDG::internal
