#include <superldg/base/exceptions.h>
#include <superldg/base/ranges.h>
#include <superldg/expression/data_table.h>
#include <superldg/expression/graph.h>

#include <algorithm>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::size_t rows_in_block = 1024;

    /** The effect of a row on a spline at least halves from one row to the next. */
    constexpr std::size_t reach_of_spline = 400;

    template <typename Number>
    Number number_from(const std::string &text)
    {
      if constexpr (std::is_same_v<Number, double>)
        return std::strtod(text.c_str(), nullptr);
      else
        return narrow<Number>(Float100(text));
    }

    /** The widths h of some intervals, and the slopes of the chords across them. */
    template <typename Number>
    struct Chords
    {
      std::size_t size() const { return widths.size(); }

      Chords reversed() const
      {
        return {{widths.rbegin(), widths.rend()}, {slopes.rbegin(), slopes.rend()}};
      }

      /** That of the parabola through the first three points, at the first. */
      Number parabolic_slope() const
      {
        return ((widths[0] * 2 + widths[1]) * slopes[0] - widths[0] * slopes[1]) /
               (widths[0] + widths[1]);
      }

      std::vector<Number> widths, slopes;
    };

    template <typename Number>
    Number monotone_end_slope(const Chords<Number> &chords)
    {
      const Number slope = chords.parabolic_slope();
      const Number &own = chords.slopes[0];
      if (!(slope * own > 0))
        return 0;
      return own * chords.slopes[1] < 0 && abs(slope) > abs(own) * 3 ? Number(own * 3) : slope;
    }

    /** Weighted harmonic means of the chords, and zero at an extremum. */
    template <typename Number>
    std::vector<Number> monotone_slopes(const Chords<Number> &chords)
    {
      const auto &[h, m] = chords;
      std::vector<Number> slopes = {monotone_end_slope(chords)};
      for (std::size_t i = 1; i < chords.size(); ++i)
      {
        const Number before = h[i] * 2 + h[i - 1], after = h[i] + h[i - 1] * 2;
        slopes.push_back(m[i - 1] * m[i] > 0
                           ? Number((before + after) / (before / m[i - 1] + after / m[i]))
                           : Number(0));
      }
      slopes.push_back(monotone_end_slope(chords.reversed()));
      return slopes;
    }

    /** The third derivative is continuous at the second row: h_1 s_0 + (h_0 + h_1) s_1 is this. */
    template <typename Number>
    Number not_a_knot(const Chords<Number> &chords)
    {
      const auto &[h, m] = chords;
      return ((h[0] * 3 + h[1] * 2) * h[1] * m[0] + h[0] * h[0] * m[1]) / (h[0] + h[1]);
    }

    /** From h_i s_{i-1} + 2 (h_{i-1} + h_i) s_i + h_{i-1} s_{i+1} = 3 (h_i m_{i-1} + h_{i-1} m_i).
     */
    template <typename Number>
    std::vector<Number> spline_slopes(const Chords<Number> &chords)
    {
      const auto &[h, m] = chords;
      const std::size_t n = chords.size();
      if (n == 2)
        return {chords.parabolic_slope(), (h[1] * m[0] + h[0] * m[1]) / (h[0] + h[1]),
                chords.reversed().parabolic_slope()};

      // After the elimination, s_i = slopes[i] - upper[i] s_{i+1}.
      std::vector<Number> upper = {(h[0] + h[1]) / h[1]}, slopes = {not_a_knot(chords) / h[1]};
      for (std::size_t i = 1; i < n; ++i)
      {
        const Number pivot = (h[i - 1] + h[i]) * 2 - h[i] * upper[i - 1];
        slopes.push_back(((h[i] * m[i - 1] + h[i - 1] * m[i]) * 3 - h[i] * slopes[i - 1]) / pivot);
        upper.push_back(h[i - 1] / pivot);
      }
      const Number lower = h[n - 2] + h[n - 1];
      slopes.push_back((not_a_knot(chords.reversed()) - lower * slopes[n - 1]) /
                       (h[n - 2] - lower * upper[n - 1]));
      for (std::size_t i = n; i-- > 0;)
        slopes[i] -= upper[i] * slopes[i + 1];
      return slopes;
    }

    /** The derivative of this order of the sum of coefficients[j] s^j. */
    template <typename Number>
    Number derivative_at(const std::array<Number, 4> &coefficients, const Number &s,
                         const unsigned int order)
    {
      Number sum = 0;
      for (unsigned int j = coefficients.size(); j-- > order;)
      {
        int factor = 1;
        for (unsigned int i = 0; i < order; ++i)
          factor *= static_cast<int>(j - i);
        sum = sum * s + coefficients[j] * factor;
      }
      return sum;
    }
  } // namespace

  DataTable::DataTable(std::string name, const Kind kind, std::vector<std::string> given_arguments,
                       std::vector<std::string> given_values)
    : name(std::move(name))
    , kind(kind)
    , knots(mapped<double>(given_arguments, number_from<double>))
    , arguments(std::move(given_arguments))
    , values(std::move(given_values))
    , blocks(knots.size() / rows_in_block + 1, knots.size() / rows_in_block + 1,
             knots.size() / rows_in_block + 1)
  {
    SUPERLDG_ASSERT(knots.size() >= 2 && values.size() == knots.size(), "too few rows");
    SUPERLDG_ASSERT(std::adjacent_find(knots.begin(), knots.end(), std::greater_equal<>()) ==
                      knots.end(),
                    "the arguments do not ascend");
  }

  template <typename Number>
  auto DataTable::pieces_from(const std::size_t first) const -> std::vector<Piece<Number>>
  {
    const std::size_t reach = kind == Kind::spline ? reach_of_spline : 3;
    const std::size_t begin = first - std::min(first, reach),
                      end = std::min(knots.size(), first + rows_in_block + reach);
    std::vector<Piece<Number>> pieces;
    for (std::size_t row = begin; row < end; ++row)
      pieces.push_back(
        {number_from<Number>(arguments[row]), {{number_from<Number>(values[row]), 0, 0, 0}}});
    Chords<Number> chords;
    for (std::size_t i = 0; i + 1 < pieces.size() && kind != Kind::steps; ++i)
    {
      chords.widths.push_back(pieces[i + 1].start - pieces[i].start);
      chords.slopes.push_back((pieces[i + 1].coefficients[0] - pieces[i].coefficients[0]) /
                              chords.widths[i]);
      pieces[i].coefficients[1] = chords.slopes[i];
    }
    if (degree() == 3 && chords.size() > 1)
    {
      // Hermite's cubic with the slopes s at its ends
      const std::vector<Number> s =
        kind == Kind::pchip ? monotone_slopes(chords) : spline_slopes(chords);
      const auto &[h, m] = chords;
      for (std::size_t i = 0; i < chords.size(); ++i)
        pieces[i].coefficients = {{pieces[i].coefficients[0], s[i],
                                   (m[i] * 3 - s[i] * 2 - s[i + 1]) / h[i],
                                   (s[i] + s[i + 1] - m[i] * 2) / (h[i] * h[i])}};
    }
    return {pieces.begin() + (first - begin),
            pieces.begin() + (std::min(end, first + rows_in_block) - begin)};
  }

  template <typename Number>
  auto DataTable::piece(const std::size_t row) const -> const Piece<Number> &
  {
    SUPERLDG_ASSERT(row < knots.size(), "no such row");
    Block<Number> &block = std::get<std::vector<Block<Number>>>(blocks)[row / rows_in_block];
    std::call_once(block.is_found,
                   [&] { block.pieces = pieces_from<Number>(row - row % rows_in_block); });
    return block.pieces[row % rows_in_block];
  }

  template <typename Number>
  Number DataTable::value(const Number &x, const unsigned int order) const
  {
    constexpr double roundings_at_row = 4; // so near, a point counts as the row itself
    const double rounded = to_double(x);
    if (std::isnan(rounded))
      return x;
    const double size = std::isfinite(rounded) ? std::abs(rounded) : 0;
    const double tie = roundings_at_row * Precision<Number>::epsilon * size;

    std::size_t next =
      std::upper_bound(knots.begin(), knots.end(), rounded + few_roundings<double> * size) -
      knots.begin();
    while (next > 0 && x + tie < argument<Number>(next - 1))
      --next;
    if (next == knots.size() && kind != Kind::steps && x - tie <= argument<Number>(next - 1))
      --next;
    if (next == 0 || next == knots.size())
      return order == 0 ? piece<Number>(next == 0 ? 0 : next - 1).coefficients[0] : Number(0);
    const Piece<Number> &own = piece<Number>(next - 1);
    return derivative_at<Number>(own.coefficients, x - own.start, order);
  }

  std::pair<std::size_t, std::size_t> DataTable::rows_between(const double lower,
                                                              const double upper) const
  {
    const auto first = std::upper_bound(knots.begin(), knots.end(), lower);
    return {first - knots.begin(), std::lower_bound(first, knots.end(), upper) - knots.begin()};
  }

  /** On each piece from Taylor's polynomial about its middle. */
  std::pair<double, double> DataTable::range(const double lower, const double upper,
                                             const unsigned int order) const
  {
    std::pair<double, double> found(HUGE_VAL, -HUGE_VAL);
    const auto include = [&found](const double middle, const double radius) {
      found = {std::min(found.first, middle - radius), std::max(found.second, middle + radius)};
    };
    for (const double end : {lower, upper})
      include(value(end, order), 0);
    const auto [first, end] = rows_between(lower, upper);
    for (std::size_t next = std::max<std::size_t>(first, 1); next <= end && next < knots.size();
         ++next)
    {
      const Piece<double> &own = piece<double>(next - 1);
      const double from = std::max(lower, own.start),
                   half = (std::min(upper, knots[next]) - from) / 2;
      const double middle = from + half - own.start;
      double radius = 0, power = 1;
      for (unsigned int j = 1; order + j <= degree(); ++j)
        radius +=
          (power *= half / j) * std::abs(derivative_at(own.coefficients, middle, order + j));
      include(derivative_at(own.coefficients, middle, order), radius);
    }
    return found;
  }

  Expression function_of(const std::shared_ptr<const DataTable> &table)
  {
    // An address tells a table from all others as long as an expression holds it.
    const std::string key = std::to_string(reinterpret_cast<std::uintptr_t>(table.get()));
    Graph graph;
    const Operands operands = {{graph.variable(first_bound_variable), -1, -1, -1}};
    return graph.extract(graph.rebuild({Operation::table, operands, 0, key, 0, table}));
  }

#define INSTANTIATE(Number)                                                                        \
  template Number DataTable::value(const Number &, unsigned int) const;                            \
  template const DataTable::Piece<Number> &DataTable::piece(std::size_t) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
