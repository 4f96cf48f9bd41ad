#pragma once

#include <superldg/expression/expression.h>
#include <superldg/numerics/precision.h>

#include <atomic>
#include <mutex>
#include <tuple>

namespace SuperLDG::internal
{
  /** A function through measured points. Beyond its first and last row it keeps their values. */
  class DataTable
  {
  public:
    enum class Kind : unsigned char
    {
      steps, ///< Each value holds up to the next row.
      linear,
      pchip, ///< Fritsch and Butland's monotone cubic (1984).
      spline ///< Cubic and not-a-knot, as in de Boor, A Practical Guide to Splines, Chapter IV.
    };

    /** The numbers are decimal text, so that they suit every precision. The arguments ascend. */
    DataTable(std::string name, Kind kind, std::vector<std::string> arguments,
              std::vector<std::string> values);

    unsigned int degree() const { return kind < Kind::pchip ? static_cast<unsigned int>(kind) : 3; }

    /** Whether the derivative of this order jumps at the rows. */
    bool jumps_in(const unsigned int order) const
    {
      return order >= static_cast<unsigned int>(kind);
    }

    /** Of the derivative of this order. */
    template <typename Number>
    Number value(const Number &x, unsigned int order) const;

    template <typename Number>
    Number argument(const std::size_t row) const
    {
      return piece<Number>(row).start;
    }

    /** Bounds of a derivative on an interval. */
    std::pair<double, double> range(double lower, double upper, unsigned int order) const;

    /** The first row, and that after the last, whose argument lies strictly inside. */
    std::pair<std::size_t, std::size_t> rows_between(double lower, double upper) const;

    const std::string name;
    const Kind kind;
    const std::vector<double> knots; ///< The arguments.

  private:
    /** The polynomial from one row to the next, in powers of x - start. */
    template <typename Number>
    struct Piece
    {
      Number start;
      std::array<Number, 4> coefficients;
    };

    /** Consecutive pieces, which are found at their first use. */
    template <typename Number>
    struct Block
    {
      std::once_flag is_found;
      std::vector<Piece<Number>> pieces;
    };

    template <typename Number>
    const Piece<Number> &piece(std::size_t row) const;

    template <typename Number>
    std::vector<Piece<Number>> pieces_from(std::size_t first) const;

    const std::vector<std::string> arguments, values;
    mutable std::tuple<std::vector<Block<double>>, std::vector<Block<DoubleDouble>>,
                       std::vector<Block<Float100>>>
      blocks;
  };

  /** The table as a function of the first bound variable. */
  Expression function_of(const std::shared_ptr<const DataTable> &table);
} // namespace SuperLDG::internal
