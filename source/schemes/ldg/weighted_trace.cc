#include <superldg/expression/evaluator.h>
#include <superldg/numerics/legendre.h>
#include <superldg/schemes/ldg/trace_sides.h>
#include <superldg/schemes/ldg/weighted_trace.h>

#include <numeric>

namespace SuperLDG::internal
{
  template <typename Number>
  WeightedTrace<Number>::WeightedTrace(const Space<Number> &space, const Problem &problem,
                                       const int component, const unsigned int direction)
    : WeightedTrace(space, constant_value<Number>(left_share(problem, component, direction)),
                    trace_end(problem, component, direction), direction)
  {}

  template <typename Number>
  WeightedTrace<Number>::WeightedTrace(const Space<Number> &space, const Number &left_share,
                                       const Side end_if_central, const unsigned int direction)
    : end(2 * left_share == 1 ? end_if_central : (2 * left_share > 1 ? Side::right : Side::left))
    , own_share(end == Side::right ? left_share : Number(1 - left_share))
    , space(space)
    , d(direction)
  {}

  template <typename Number>
  double WeightedTrace<Number>::gain() const
  {
    if (is_one_sided())
      return 1;
    // solve() sums the powers of this ratio along the line, and again for each turn of a period.
    const double share = to_double(own_share);
    const double ratio = (share - 1) / share * (space.grid->degree % 2 == 0 ? 1 : -1);
    const auto n_cells = static_cast<double>(space.axes[d].size());
    const double closure =
      space.periodic[d] ? std::min(1., std::abs(1 - std::pow(ratio, n_cells))) : 1;
    return 2 * std::min(1 + 1 / std::abs(2 * share - 1), (n_cells + 1) / closure);
  }

  template <typename Number>
  std::vector<Number> WeightedTrace<Number>::solve(std::vector<Number> own,
                                                   std::vector<Number> other,
                                                   std::vector<Number> targets) const
  {
    SUPERLDG_ASSERT(own.size() == space.axes[d].size() && other.size() == own.size() &&
                      targets.size() == own.size(),
                    "wrong number of intervals");
    if (end == Side::left)
      for (std::vector<Number> *list : {&own, &other, &targets})
        std::reverse(list->begin(), list->end());
    const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(space.grid->degree);
    const Number &at_own = basis.at(end).back();
    const Number ratio = (own_share - 1) * basis.at(opposite(end)).back() / (own_share * at_own);
    const std::size_t n = own.size();

    // c_j = known_j + ratio c_{j+1}, and the ratio is at most 1 in size.
    std::vector<Number> c(n);
    for (std::size_t j = n; j-- > 0;)
    {
      const bool is_last = j + 1 == n;
      if (is_last && !space.periodic[d])
      {
        c[j] = (targets[j] - own[j]) / at_own;
        continue;
      }
      const Number missing = targets[j] - own_share * own[j] - (1 - own_share) * other[(j + 1) % n];
      c[j] = missing / (own_share * at_own);
      if (!is_last)
        c[j] += ratio * c[j + 1];
    }
    if (space.periodic[d])
    {
      Number power = 1;
      for (std::size_t j = 0; j < n; ++j)
        power *= ratio;
      Number carried = c[0] / (1 - power);
      for (std::size_t j = n; j-- > 0;)
        c[j] += carried *= ratio;
    }
    if (end == Side::left)
      std::reverse(c.begin(), c.end());
    return c;
  }

  template <typename Number>
  void WeightedTrace<Number>::generalize(std::vector<Number> &coefficients) const
  {
    if (is_one_sided())
      return;
    const Grid &grid = *space.grid;
    SUPERLDG_ASSERT(coefficients.size() == grid.n_owned_dofs(), "wrong size");
    const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(grid.degree);
    const std::size_t n = grid.degree + 1;
    const std::size_t stride = integer_power(n, d);
    const std::size_t n_cells = space.axes[d].size();
    for (std::size_t first = 0; first < grid.n_owned_cells; ++first)
      for (std::size_t line = 0; line < grid.dofs_per_cell && grid.cells[first].interval[d] == 0;
           ++line)
      {
        if (line / stride % n != 0)
          continue;
        std::vector<Number *> starts;
        std::vector<Number> own(n_cells, Number(0)), other = own;
        for (std::size_t j = 0, cell = first; j < n_cells;
             ++j, cell = grid.cells[cell].across[2 * d + 1])
        {
          starts.push_back(&coefficients[cell * grid.dofs_per_cell + line]);
          for (std::size_t i = 0; i < n; ++i)
          {
            own[j] += basis.at(end)[i] * starts[j][i * stride];
            other[j] += basis.at(opposite(end))[i] * starts[j][i * stride];
          }
          if (j + 1 == n_cells)
            break;
        }
        const std::vector<Number> c = solve(own, other, own);
        for (std::size_t j = 0; j < n_cells; ++j)
          starts[j][grid.degree * stride] += c[j];
      }
  }

  template <typename Number>
  std::vector<Number> WeightedTrace<Number>::radau_polynomials() const
  {
    // The error of x^{k+1}, which is h^{k+1} phi_{k+1} on each cell, up to a common factor
    const unsigned int k = space.grid->degree;
    const LegendreBasis<Number> &higher = LegendreBasis<Number>::get(k + 1);
    std::vector<Number> sizes, own, other;
    for (const Interval<Number> &interval : space.axes[d])
    {
      Number &size = sizes.emplace_back(1);
      for (unsigned int i = 0; i <= k && !is_one_sided(); ++i)
        size *= interval.width / space.axes[d][0].width;
      own.push_back(size * higher.at(end).back());
      other.push_back(size * higher.at(opposite(end)).back());
    }
    std::vector<Number> c = solve(own, other, std::vector<Number>(own.size(), Number(0)));
    std::transform(c.begin(), c.end(), sizes.begin(), c.begin(), std::divides<>());
    return c;
  }

  template <typename Number>
  std::vector<Number> generalized_radau_points(const unsigned int degree, const Number &c,
                                               const bool of_slope)
  {
    Matrix<Number> polynomial(degree + 2, 1);
    polynomial(degree + 1, 0) = 1;
    polynomial(degree, 0) = c;
    const Matrix<Number> &derivative = LegendreBasis<Number>::get(degree + 1).derivative;
    if (of_slope)
      polynomial = derivative * polynomial;
    const Matrix<Number> slope = derivative * polynomial;
    const auto value_of = [&](const Matrix<Number> &coefficients, const Number &x) {
      return (legendre_values<Number>(degree + 1, {x}) * coefficients)(0, 0);
    };

    // The zeros are simple, and crowd towards the ends no more than the points of this grid.
    std::vector<Number> zeros;
    const unsigned int n_parts = 6 * (degree + 2);
    Number lower = 0, at_lower = value_of(polynomial, lower);
    for (unsigned int i = 1; i <= n_parts; ++i)
    {
      const Number upper = std::pow(std::sin(M_PI / 2 * i / n_parts), 2);
      const Number at_upper = value_of(polynomial, upper);
      if ((at_lower < 0) != (at_upper < 0))
      {
        Number &x = zeros.emplace_back(lower - at_lower * (upper - lower) / (at_upper - at_lower));
        // Each step of Newton's method doubles the digits, of which the secant has given one.
        for (double accuracy = 0.1; accuracy > Precision<Number>::epsilon; accuracy *= accuracy)
          x -= value_of(polynomial, x) / value_of(slope, x);
      }
      lower = upper;
      at_lower = at_upper;
    }
    return zeros;
  }

#define INSTANTIATE(Number)                                                                        \
  template class WeightedTrace<Number>;                                                            \
  SUPERLDG_INSTANTIATE(generalized_radau_points<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
