#include <superldg/space/mesh_design.h>
#include <superldg/space/quadrature.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The mean square of u_t + v u_x on a cell, for the velocities v of its two nodes: v^T A v + 2
     * b^T v + c. */
    struct SquaredChange
    {
      /** Of a point at which u_t + v u_x is rate + left v_0 + right v_1. */
      void add(const double weight, const double left, const double right, const double rate)
      {
        left_left += weight * left * left;
        left_right += weight * left * right;
        right_right += weight * right * right;
        with_left += weight * left * rate;
        with_right += weight * right * rate;
        at_rest += weight * rate * rate;
      }

      double at(const double left, const double right) const
      {
        return left * (left_left * left + 2 * left_right * right + 2 * with_left) +
               right * (right_right * right + 2 * with_right) + at_rest;
      }

      double left_left = 0, left_right = 0, right_right = 0;
      double with_left = 0, with_right = 0, at_rest = 0;
    };

    /**
     * Of all fields, or with @p of_modulus of half the sum of their squares. In units in which the
     * largest coefficient beside the means is 1.
     */
    template <typename Number>
    std::vector<SquaredChange>
    squared_changes(const Space<Number> &space, const std::vector<Number> &u,
                    const std::vector<Number> &rates, const bool of_modulus)
    {
      const std::size_t n_cells = space.axes[0].size(), n_modes = space.grid->dofs_per_cell;
      const IntervalRule<Number> &rule = *gauss_interval_rule<Number>(n_modes, space.grid->degree);
      const std::size_t n = rule.points.size();
      double variation = almost_zero;
      for (std::size_t i = 0; i < u.size(); ++i)
        variation = std::max(variation, i % n_modes == 0 ? 0 : magnitude(u[i]));
      const auto sampled = [&](const Matrix<Number> &table,
                               const std::vector<Number> &coefficients) {
        std::vector<Number> values(n * u.size() / n_modes, Number(0));
        table.multiply_add(coefficients.data(), values.data(), 1, u.size() / n_modes);
        return mapped<double>(values,
                              [&](const Number &value) { return to_double(value) / variation; });
      };
      std::vector<double> slopes = sampled(rule.slopes, u), changes = sampled(rule.values, rates);
      if (of_modulus)
      {
        const std::vector<double> values = sampled(rule.values, u);
        const double size = max_norm(values) + almost_zero;
        for (std::vector<double> *const derivatives : {&slopes, &changes})
        {
          std::vector<double> sums(n * n_cells);
          for (std::size_t i = 0; i < values.size(); ++i)
            sums[i % sums.size()] += values[i] / size * (*derivatives)[i];
          *derivatives = sums;
        }
      }

      std::vector<SquaredChange> list(n_cells);
      const std::vector<Number> &present = space.motion->velocities;
      for (std::size_t i = 0; i < slopes.size(); ++i)
      {
        const std::size_t cell = i / n % n_cells;
        const double place = to_double(rule.points[i % n]),
                     slope = slopes[i] / to_double(space.axes[0][cell].width);
        const double left = (1 - place) * slope, right = place * slope;
        list[cell].add(to_double(rule.weights[i % n]), left, right,
                       changes[i] - left * to_double(present[cell]) -
                         right * to_double(present[cell + 1]));
      }
      return list;
    }

    template <typename Number>
    bool is_pinned(const Number &node, const std::vector<Number> &pins)
    {
      return std::binary_search(pins.begin(), pins.end(), node);
    }

    /** With the square of @p stiffness times the rate of strain for each cell. The equations are
     * tridiagonal. */
    template <typename Number>
    std::vector<double> least_squares(const std::vector<Interval<Number>> &cells,
                                      const std::vector<SquaredChange> &changes,
                                      const std::vector<Number> &pins, const double stiffness)
    {
      const auto spring = [&](const std::size_t i) {
        return std::pow(stiffness / to_double(cells[i].width), 2);
      };
      // After the elimination, v_i = velocities[i] + share_of_next[i] v_{i+1}.
      std::vector<double> velocities(cells.size() + 1), share_of_next(cells.size() + 1);
      for (std::size_t i = 1; i < cells.size(); ++i)
      {
        if (is_pinned(cells[i].lower, pins))
          continue;
        const SquaredChange &below = changes[i - 1], &above = changes[i];
        const double lower = below.left_right - spring(i - 1);
        const double diagonal = below.right_right + spring(i - 1) + above.left_left + spring(i) +
                                lower * share_of_next[i - 1];
        share_of_next[i] = (spring(i) - above.left_right) / diagonal;
        velocities[i] =
          -(below.with_right + above.with_left + lower * velocities[i - 1]) / diagonal;
      }
      for (std::size_t i = cells.size(); i-- > 0;)
        velocities[i] += share_of_next[i] * velocities[i + 1];
      return velocities;
    }

    /** About as long as a step can be along these @p velocities. The strain limits it, since
     * Newton's method takes one Jacobian. */
    template <typename Number>
    double likely_step(const std::vector<Interval<Number>> &cells,
                       const std::vector<SquaredChange> &changes,
                       const std::vector<double> &velocities)
    {
      constexpr double strain_in_step = 0.25;
      double rate = almost_zero;
      for (std::size_t i = 0; i < cells.size(); ++i)
        rate = std::max({rate, std::sqrt(std::abs(changes[i].at(velocities[i], velocities[i + 1]))),
                         std::abs(velocities[i + 1] - velocities[i]) / to_double(cells[i].width) /
                           strain_in_step});
      return 1 / rate;
    }
  } // namespace

  template <typename Number>
  std::vector<double> fitted_velocities(const Space<Number> &space, const std::vector<Number> &u,
                                        const std::vector<Number> &rates,
                                        const std::vector<Number> &pins, const double least_time,
                                        const double least_gain)
  {
    SUPERLDG_ASSERT(space.motion && u.size() == rates.size(),
                    "no motion, or not a rate for each coefficient");

    const std::vector<Interval<Number>> &cells = space.axes[0];
    std::vector<double> at_rest(cells.size() + 1);
    // The parts of a complex wave turn into each other, and only its modulus travels unchanged.
    for (const bool of_modulus : {false, true})
    {
      const std::vector<SquaredChange> changes = squared_changes(space, u, rates, of_modulus);
      std::pair best(least_gain * likely_step(cells, changes, at_rest), at_rest);
      for (const double stiffness : {0.03, 0.1, 0.3, 1., 3.})
      {
        const std::vector<double> velocities = least_squares(cells, changes, pins, stiffness);
        if (const double step = likely_step(cells, changes, velocities);
            step > best.first && lifetime_of(cells, velocities) > least_time)
          best = {step, velocities};
      }
      if (best.second != at_rest || u.size() == space.grid->n_owned_dofs())
        return best.second;
    }
    return at_rest;
  }

  template <typename Number>
  NodeMotion<Number> motion_of(std::vector<Interval<Number>> cells, const Number &time,
                               const Space<Number> &space, const std::vector<double> &velocities,
                               const std::vector<Number> &pins)
  {
    const std::vector<Interval<Number>> &old = space.axes[0];
    std::vector<Number> of_nodes(cells.size() + 1, Number(0));
    for (std::size_t j = 1, i = 0; j < cells.size(); ++j)
    {
      while (i + 1 < old.size() && old[i + 1].lower <= cells[j].lower)
        ++i;
      const double share = to_double((cells[j].lower - old[i].lower) / old[i].width);
      if (!is_pinned(cells[j].lower, pins))
        of_nodes[j] = velocities[i] + share * (velocities[i + 1] - velocities[i]);
    }
    return {time, std::move(cells), of_nodes};
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(fitted_velocities<Number>);                                                 \
  SUPERLDG_INSTANTIATE(motion_of<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
