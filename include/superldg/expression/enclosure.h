#pragma once

// What interval arithmetic tells of an expression between the points at which it is sampled.

#include <superldg/expression/program.h>

namespace SuperLDG::internal
{
  /** The least and the greatest x, y, z and t. */
  using Box = std::array<std::pair<double, double>, 4>;

  /** Samples show all of a function, unless some part of it is steeper than this on a cell. */
  constexpr double visible_steepness = 24;

  /** The values of a variable on some straight paths, and its changes from end to end. */
  struct Span
  {
    std::pair<double, double> values, changes;
  };

  /** What is known of a function on such paths. Any entry may be infinite. */
  struct PathBounds
  {
    double lower, upper;
    double hidden;       ///< As FeatureFinder::hidden_size().
    std::uint64_t jumps; ///< A bit for each switch that makes the function jump there.
    double slope;        ///< In the share of the path.
  };

  /**
   * Finds the structure that samples along one variable could miss.
   *
   * A node is steep on a box if its slope times the box's width exceeds a given multiple of its
   * size, or if it is a switch that may flip there. Where no node is steep, every part of the
   * expression shows in the samples.
   */
  class FeatureFinder
  {
  public:
    explicit FeatureFinder(const Expression &expression);

    /**
     * A bound on what the steep nodes add to the value; it may be infinite. Along t, only those
     * count whose place in time is the same for all x: a feature that moves shows at every time.
     */
    double hidden_size(const Box &box, unsigned int variable, double steepness) const;

    /** The @p spans are those of x, y, z and t, and then of the state variables. */
    PathBounds bounds_along(const std::vector<Span> &spans) const;

  private:
    Program program;
  };

  /** No value in the box is less. */
  double lower_bound_of(const Expression &expression, const Box &box);

  /** The same function, with a watch on each divisor that may vanish in the box. */
  Expression watch_poles(const Expression &expression, const Box &box);
} // namespace SuperLDG::internal
