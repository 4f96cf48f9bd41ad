#pragma once

#include <array>
#include <vector>

namespace SuperLDG::internal
{
  /** The sizes that a problem's own units give it. Verdicts compare only quotients of these. */
  struct Scales
  {
    /** Of unknown c. Further unknowns, such as derivatives in t, repeat the list. */
    double unit(const std::size_t c) const { return units[c % units.size()]; }
    double weight(const std::size_t c) const { return weights[c % weights.size()]; }

    /** Powers of two, at most 1. Divided by them, all unknowns are about equally large. */
    std::vector<double> units = {1};
    /**
     * Powers of two. They make all capacities about 1, or all steady equations act equally fast.
     */
    std::vector<double> weights = {1};
    /** What the unknowns must still be multiplied by, in those units, to be equally large. */
    std::vector<double> remaining_factors = {1};
    /** Of the largest unknown, as far as the data tell. */
    double size = 0;
    /** Of the run; for a steady problem, the time that its terms take to cross the domain. */
    double duration = 1;
    /** At which the terms change a wave that spans the domain. */
    double rate = 0;
    std::array<double, 3> lengths = {{1, 1, 1}};
  };
} // namespace SuperLDG::internal
