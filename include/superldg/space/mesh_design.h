#pragma once

#include <superldg/space/space.h>

namespace SuperLDG::internal
{
  /** What the meshes of a line must keep to, as they follow a solution. */
  template <typename Number>
  struct MeshLimits
  {
    std::vector<Number> pins; ///< The nodes that stay, ascending and with both ends.
    double least_width, greatest_width;
  };

  /**
   * Cells whose errors would all be near the @p target, by de Boor's equidistribution. Those of the
   * present ones are taken to fall like the power k of the width. The widths change gradually.
   */
  template <typename Number>
  std::vector<Interval<Number>> equidistributed(const Space<Number> &space,
                                                const std::vector<double> &errors, double target,
                                                const MeshLimits<Number> &limits);

  /**
   * Velocities of the nodes along which the fields @p u change least: the moving finite elements of
   * Miller and Miller, with a penalty on the strain of the cells. The @p rates are those along the
   * present motion. No cell would vanish within the @p least_time. All are zero unless they promise
   * steps that are @p least_gain times as long.
   */
  template <typename Number>
  std::vector<double> fitted_velocities(const Space<Number> &space, const std::vector<Number> &u,
                                        const std::vector<Number> &rates,
                                        const std::vector<Number> &pins, double least_time,
                                        double least_gain);

  /** The motion of new @p cells with the @p velocities that the nodes of a space have, taken as
   * linear between them. */
  template <typename Number>
  NodeMotion<Number> motion_of(std::vector<Interval<Number>> cells, const Number &time,
                               const Space<Number> &space, const std::vector<double> &velocities,
                               const std::vector<Number> &pins);

  /** After which the first of these cells has vanished; it may be infinite. */
  template <typename Number, typename Velocity>
  double lifetime_of(const std::vector<Interval<Number>> &cells,
                     const std::vector<Velocity> &velocities)
  {
    double least = HUGE_VAL;
    for (std::size_t i = 0; i < cells.size(); ++i)
      if (velocities[i] > velocities[i + 1])
        least =
          std::min(least, to_double(cells[i].width) / to_double(velocities[i] - velocities[i + 1]));
    return least;
  }
} // namespace SuperLDG::internal
