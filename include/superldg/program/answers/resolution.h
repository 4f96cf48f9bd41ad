#pragma once

#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  /** What one interval of an axis leaves unresolved, relative to the size of the solution. */
  struct Roughness
  {
    double size = 0;    ///< Of the last two Legendre coefficients, or of a defect.
    double earlier = 0; ///< Of the two before.
  };
  using Roughnesses = std::array<std::vector<Roughness>, 3>;

  /** A tensor-product mesh and a degree. */
  class Resolution
  {
  public:
    /** With nodes at the break points, at the points of at(), and at the kinks of the data. */
    explicit Resolution(const Settings &settings);

    template <typename Number>
    Axes<Number> axes() const;
    double n_cells() const;
    /** The least width of a cell, relative to its place. */
    double finest_share() const;

    /**
     * Halve the cells that are rougher than @p threshold, and grade towards a node that stays
     * rough.
     */
    void split_above(const Roughnesses &roughness, double threshold);
    /** Raise the degree, and split the roughest cells where that alone would gain little. */
    void improve(const Roughnesses &roughness, double negligible);
    void split_all();

    unsigned int dim, degree;

  private:
    struct Node
    {
      Float100 place;
      bool is_given = false;     ///< By the problem, so that the solution may be singular there.
      unsigned int n_splits = 0; ///< Of a cell beside it, in a row.
    };

    void add_node(unsigned int d, const Float100 &place);
    void split(const std::function<bool(unsigned int d, std::size_t interval)> &is_chosen,
               bool grades);

    unsigned int least_rise; ///< Of the degree.
    std::array<std::vector<Node>, 3> nodes;
  };

  /** Over all intervals. */
  double largest_of(const Roughnesses &roughness);
} // namespace SuperLDG::internal
