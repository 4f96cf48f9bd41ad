#pragma once

#include <superldg/postprocess/projections/field_sides.h>
#include <superldg/schemes/ldg/interpolants.h>

namespace SuperLDG::internal
{
  /**
   * Projects the functions of these measured fields together. With r traces, a field keeps its
   * moments up to degree k - r, and the others make all traces exact: one solve for each line of
   * cells. That is the projection of Cheng and Shu (2008) for the ultra-weak scheme, of Cao, Liu
   * and Zhang (2017) for the direct one, and Gauss-Radau by characteristics for upwinding. Empty
   * if these conditions have no unique solution.
   */
  template <typename Number>
  std::vector<Projected<Number>> project_jointly(const LinearizationPoint<Number> &point,
                                                 const std::vector<std::size_t> &fields,
                                                 Interpolants<Number> &functions);
} // namespace SuperLDG::internal
