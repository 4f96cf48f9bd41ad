#pragma once

#include <superldg/schemes/ldg/weighted_trace.h>

namespace SuperLDG::internal
{
  /** The error of a field on boxes, from its jumps along each axis; see RadauPolynomial. */
  template <typename Number>
  class ErrorEstimator
  {
  public:
    /**
     * On a tensor-product mesh. The coefficients of the ghost cells follow those of the owned
     * ones.
     */
    ErrorEstimator(const Space<Number> &space, const Problem &problem, int component,
                   const Number *coefficients);

    /** With these traces, by direction. */
    ErrorEstimator(const Space<Number> &space, const std::vector<WeightedTrace<Number>> &traces,
                   const Number *coefficients);

    /** Of the error on a cell. Nothing where the polynomial has no jump to show. */
    std::optional<Number> root_mean_square(std::size_t cell) const;

  private:
    const Space<Number> &space;
    const Number *coefficients;
    std::array<Side, 3> trace_end{};
    std::array<std::vector<Number>, 3> shapes; ///< c, by interval.
  };
} // namespace SuperLDG::internal
