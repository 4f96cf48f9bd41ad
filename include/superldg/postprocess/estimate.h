#pragma once

#include <superldg/schemes/ldg/weighted_trace.h>

namespace SuperLDG::internal
{
  /**
   * The error of a field without the exact solution. Along each axis, its leading part on a cell
   * is a multiple of the Radau polynomial phi_{k+1} + c phi_k. The jump of the field at the
   * cell's other end, which is the residual that the scheme leaves there, gives the multiple.
   */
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

    /** Of the error on a cell. Nothing where the polynomial has no jump to show. */
    std::optional<Number> root_mean_square(std::size_t cell) const;

  private:
    const Space<Number> &space;
    const Number *coefficients;
    std::array<Side, 3> trace_end{};
    std::array<std::vector<Number>, 3> shapes; ///< c, by interval.
  };
} // namespace SuperLDG::internal
