#pragma once

#include <superldg/accuracy/admissible_states.h>
#include <superldg/space/jumps.h>
#include <superldg/space/space.h>

namespace SuperLDG::internal
{
  /** A state on a box that one process holds. */
  template <typename Number>
  class BoxView : public StateView
  {
  public:
    /** Both must outlive it. */
    BoxView(const Space<Number> &space, const std::vector<Number> &u)
      : space(space)
      , grid(*space.grid)
      , u(u)
    {}

    const Communicator &communicator() const override { return *grid.communicator; }
    std::size_t n_cells() const override { return grid.n_owned_cells; }

    std::array<double, 3> center(const std::size_t cell) const override
    {
      std::array<double, 3> point{};
      for (unsigned int d = 0; d < grid.dim; ++d)
        point[d] = to_double(space.interval(cell, d).lower + space.interval(cell, d).width / 2);
      return point;
    }

    double shortest_edge(const std::size_t cell) const override
    {
      double shortest = HUGE_VAL;
      for (unsigned int d = 0; d < grid.dim; ++d)
        shortest = std::min(shortest, to_double(space.interval(cell, d).width));
      return shortest;
    }

    unsigned int material(std::size_t /*cell*/) const override { return 0; }

    double mean(const unsigned int unknown, const std::size_t cell) const override
    {
      return to_double(*coefficients(unknown, cell));
    }

    double largest_coefficient() const override { return max_norm(u); }

    Jump largest_jump(const unsigned int n_unknowns) const override
    {
      Jump largest;
      for (unsigned int c = 0; c < n_unknowns; ++c)
        for (std::size_t cell = 0; cell < n_cells(); ++cell)
          for (unsigned int d = 0; d < grid.dim; ++d)
            if (const double size = mean_jump(c, cell, d); size >= largest.size)
              largest = {size, cell};
      return largest;
    }

    std::vector<double> largest_around(const std::vector<double> values) const override
    {
      std::vector<double> around = values;
      for (std::size_t cell = 0; cell < n_cells(); ++cell)
        for (unsigned int face = 0; face < 2 * grid.dim; ++face)
          if (!grid.cells[cell].at_boundary[face])
            around[cell] = std::max(around[cell], values.at(grid.cells[cell].across[face]));
      return around;
    }

  private:
    const Number *coefficients(const unsigned int unknown, const std::size_t cell) const
    {
      SUPERLDG_ASSERT(cell < n_cells() && (unknown + 1) * grid.n_owned_dofs() <= u.size(),
                      "no such cell or unknown");
      return &u[unknown * grid.n_owned_dofs() + cell * grid.dofs_per_cell];
    }

    /** Over the upper face along @p d. */
    double mean_jump(const unsigned int unknown, const std::size_t cell, const unsigned int d) const
    {
      const unsigned int face = face_at(d, Side::right);
      if (grid.cells[cell].at_boundary[face])
        return 0;
      return magnitude(jump_across(grid, coefficients(unknown, 0), cell, face));
    }

    const Space<Number> &space;
    const Grid &grid;
    const std::vector<Number> &u;
  };
} // namespace SuperLDG::internal
