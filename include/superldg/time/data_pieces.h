#pragma once

#include <superldg/expression/table_calls.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/numerics/evolution.h>

#include <algorithm>
#include <functional>

namespace SuperLDG::internal
{
  /** The data on an interval of time, as a Chebyshev series in s from -1 to 1. */
  template <typename Number>
  struct DataPiece
  {
    Number begin;
    Number length;
    std::vector<std::vector<Number>> coefficients; ///< At least one.
    double excess_noise = 0; ///< In u, from round-off of the data that their estimate missed.
    double noise = 0;        ///< In the rate, from the source's values and from this series.
    double unresolved = 0;   ///< By the quadrature in space.

    double margin = 0; ///< At its ends, where the data jump.

    /** The time at which to read the terms, so that they are those of this piece. */
    Number inside(const Number &time) const
    {
      return margin > 0 ? std::clamp<Number>(time, begin + margin, begin + length - margin) : time;
    }

    /** The data at each of these times. */
    std::vector<std::vector<Number>> at(const std::vector<Number> &times) const;
  };

  /** Of the tables and the switches in the @p data that depend on t alone, between two times. */
  template <typename Number>
  Knots<Number> knots_of(const std::vector<TableCall> &calls, const std::vector<Expression> &data,
                         const std::pair<double, double> &times);

  template <typename Number>
  constexpr unsigned int max_data_degree = by_digits(Precision<Number>::digits, 32, 48, 144);

  /**
   * Cut [from, to] into pieces on which polynomials give the data to round-off, and visit them in
   * order. They crowd around singularities, isolate kinks and jumps, and do not depend on the mesh.
   * The visitor returns whether to go on.
   */
  template <typename Number>
  void for_each_data_piece(const Evolution<Number> &system, const Number &from, const Number &to,
                           const std::function<bool(const DataPiece<Number> &)> &visit);
} // namespace SuperLDG::internal
