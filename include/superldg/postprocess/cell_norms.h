#pragma once

#include <array>
#include <functional>
#include <vector>

namespace SuperLDG::internal
{
  /** The L1, L2 and maximum norms of a function on the unit cell, whose modulus has kinks. */
  class CellNorms
  {
  public:
    using Points = std::array<std::vector<double>, 3>;
    using Function = std::function<std::vector<double>(const Points &)>;

    /** A norm, and a bound on what the sampling misses of it. */
    struct Value
    {
      double value = 0, error = 0;
    };

    /**
     * For a function that oscillates like a polynomial of @p degree, and in 1D has more structure
     * at @p special_points.
     */
    CellNorms(unsigned int dim, unsigned int degree, Function function,
              const std::vector<double> &special_points = {});

    Value l1() const { return by_halving(false); }
    Value l2() const { return by_halving(true); }
    Value maximum() const;

  private:
    Value by_halving(bool of_square) const;
    double integral(bool of_square, std::size_t stride) const;

    unsigned int dim;
    Function function;
    Points grid;
    std::vector<double> values;
    double size = 0;
  };
} // namespace SuperLDG::internal
