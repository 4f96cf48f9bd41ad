#pragma once

// Along an axis, the leading error of LDG on a cell is a multiple of a Radau polynomial, whose
// weighted trace vanishes. The jump at the cell's other end gives the multiple. So the jumps
// estimate the error on any mesh; see Adjerid and Klauser (2005), and Cao and Zhang's Theorem 4.6.

#include <superldg/numerics/legendre.h>

#include <optional>

namespace SuperLDG::internal
{
  /** high phi_{k+1} + low phi_k. */
  template <typename Number>
  struct RadauPolynomial
  {
    /** Among equal cells, for a trace in which the right end of a cell has this @p share. */
    static RadauPolynomial of_equal_cells(const unsigned int degree, const Number &share)
    {
      const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(degree + 1);
      const auto trace_of_mode = [&](const unsigned int i) -> Number {
        return share * basis.at(Side::right)[i] + (1 - share) * basis.at(Side::left)[i];
      };
      return {degree, trace_of_mode(degree), -trace_of_mode(degree + 1)};
    }

    Number at(const Side end) const
    {
      const std::vector<Number> &values = LegendreBasis<Number>::get(degree + 1).at(end);
      return high * values[degree + 1] + low * values[degree];
    }

    /**
     * Its root mean square on the cell, over its jump to the @p neighbor at that @p end. Empty if
     * it has no jump to show.
     */
    std::optional<Number> size_per_jump(const RadauPolynomial &neighbor, const Side end) const
    {
      constexpr double least_jump = 1e-8; // below it, the jumps do not show the error
      const Number jump = at(end) - neighbor.at(opposite(end));
      if (magnitude(jump) < least_jump)
        return std::nullopt;
      return Number(sqrt(high * high + low * low) / jump);
    }

    unsigned int degree; ///< k.
    Number high, low;
  };
} // namespace SuperLDG::internal
