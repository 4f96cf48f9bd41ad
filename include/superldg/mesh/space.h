#pragma once

#include <superldg/mesh/grid.h>
#include <superldg/mesh/mesh.h>
#include <superldg/problem/problem.h>

namespace SuperLDG::internal
{
  /** The finite element space: deal.II's grid, with the nodes in working precision. */
  template <typename Number>
  struct Space
  {
    std::shared_ptr<const Grid> grid;
    Axes<Number> axes;

    const Interval<Number> &interval(const std::size_t cell, const unsigned int d) const
    {
      return axes[d][grid->cells[cell].interval[d]];
    }

    Number volume(std::size_t cell) const;

    /** The coefficients of the ghost cells. Collective. */
    std::vector<Number> ghost_values(const std::vector<Number> &owned) const;

    /** The space of one degree on the problem's box. */
    static Space on_box(const Problem &problem, const Axes<Number> &axes, unsigned int degree,
                        const Communicator &communicator = single_process());
  };
} // namespace SuperLDG::internal
