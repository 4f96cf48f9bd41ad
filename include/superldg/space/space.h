#pragma once

#include <superldg/base/faces.h>
#include <superldg/expression/enclosure.h>
#include <superldg/space/grid.h>
#include <superldg/space/mesh.h>

#include <optional>

namespace SuperLDG::internal
{
  /** The nodes of a line, each at a constant velocity. */
  template <typename Number>
  struct NodeMotion
  {
    Number start;
    std::vector<Interval<Number>> cells; ///< At that time.
    std::vector<Number> velocities;      ///< Of the nodes, from left to right.
  };

  /** The finite element space: deal.II's grid, with the nodes in working precision. */
  template <typename Number>
  struct Space
  {
    std::shared_ptr<const Grid> grid;
    Axes<Number> axes;
    std::array<bool, 3> periodic{}; ///< Known only if the cells fill a box.

    /**
     * If set, the coefficients above the total degree k are zero: the space is P_k, and not Q_k.
     */
    bool has_total_degree = false;

    /** If it is set, the cells are numbered from left to right, and `axes` are those of move_to().
     */
    std::shared_ptr<const NodeMotion<Number>> motion = nullptr;

    /** Puts the nodes where they are at this time, if they move. */
    void move_to(const Number &time);

    /** Whether the space has the basis function with this number on a cell. */
    bool has_mode(std::size_t mode) const;
    /** Set the others to zero, in this many coefficients. */
    void restrict_to_modes(Number *coefficients, std::size_t size) const;

    const Interval<Number> &interval(const std::size_t cell, const unsigned int d) const
    {
      SUPERLDG_ASSERT(cell < grid->cells.size() && d < grid->dim, "no such cell or axis");
      return axes[d][grid->cells[cell].interval[d]];
    }

    Number volume(std::size_t cell) const;
    /** The extent of this process's cells along an axis. */
    Number length(const unsigned int d) const
    {
      return axes[d].back().lower + axes[d].back().width - axes[d].front().lower;
    }
    /** Of a cell, or with -1 of all, between two times. */
    Box box(long cell, double from, double to) const;
    /** "x = 0.5, t = 1" for the center of a cell. */
    std::string describe(std::size_t cell, double time) const;
    /** Whether each combination of intervals is a cell of this process, and no slit parts them. */
    bool fills_box() const;
    /** If it does: the cells by their intervals, with x fastest. */
    std::vector<std::size_t> cells_in_order() const;

    /** A point in a cell, and perhaps on one of its faces. */
    struct Location
    {
      std::size_t cell; ///< Its number among the cells_in_order().
      std::array<Number, 3> unit_point = {};
      int face = -1;
    };

    /** If the cells fill a box. Nothing outside. With @p finds_faces, a point within round-off of a
     * face lies on it. */
    std::optional<Location> locate(const std::array<Number, 3> &point, bool finds_faces) const;

    /** The coefficients of the ghost cells. Collective. */
    std::vector<Number> ghost_values(const Number *owned) const;

    /** The space of one degree on the box of these axes. */
    static Space on_box(const std::array<bool, 3> &periodic, const Axes<Number> &axes,
                        unsigned int degree, const Communicator &communicator = single_process());
  };
} // namespace SuperLDG::internal
