#pragma once

#include <superldg/expression/parser.h>
#include <superldg/numerics/precision.h>

#include <optional>

namespace SuperLDG::internal
{
  /**
   * The width is kept beside the position, so that equal cells have equal widths to the last bit.
   */
  template <typename Number>
  struct Interval
  {
    Number lower;
    Number width;
  };

  /** The intervals of each direction. */
  template <typename Number>
  using Axes = std::array<std::vector<Interval<Number>>, 3>;

  /** The least and the greatest width of a cell. */
  template <typename Number>
  std::pair<Number, Number> width_range(const Axes<Number> &axes)
  {
    std::pair<Number, Number> range(axes[0][0].width, axes[0][0].width);
    for (const auto &axis : axes)
      for (const Interval<Number> &part : axis)
        range = {std::min(range.first, part.width), std::max(range.second, part.width)};
    return range;
  }

  /** A family of tensor-product meshes. Its expressions use mesh_symbols(). */
  struct MeshFamily
  {
    unsigned int dim = 1;
    std::array<std::vector<Expression>, 3> break_points;
    std::array<std::optional<Expression>, 3> mapping;
    Expression perturbation;
    std::uint64_t seed = 1;

    /** The break points of the member with N cells a direction, for degree k. */
    std::array<std::vector<Expression>, 3> break_points_for(unsigned int n_cells,
                                                            unsigned int degree) const;

    /** Throws an InputError unless the nodes increase. */
    template <typename Number>
    Axes<Number> axes(unsigned int n_cells, unsigned int degree) const;
  };

  /** The constants with N and k; for the mapping of a direction also its coordinate and s. */
  Symbols mesh_symbols(Symbols constants, int mapped_direction = -1);
} // namespace SuperLDG::internal
