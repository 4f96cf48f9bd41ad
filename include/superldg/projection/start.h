#pragma once

#include <superldg/projection/projector.h>

namespace SuperLDG::internal
{
  template <typename Number>
  struct Start
  {
    std::vector<Number> coefficients; ///< On the owned cells.
    double round_off = 0;
  };

  /** Apply the registered initial discretization @p name. */
  template <typename Number>
  Start<Number> discretize_initial_value(const Space<Number> &space, const Problem &problem,
                                         const AdaptedQuadrature<Number> &quadrature,
                                         const std::string &name,
                                         const std::vector<Number> &correction_weights);
} // namespace SuperLDG::internal
