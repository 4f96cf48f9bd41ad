#pragma once

#include <superldg/accuracy/variation.h>
#include <superldg/program/discretization/discretization.h>
#include <superldg/simulation/box/box_solution.h>

namespace SuperLDG::internal
{
  /**
   * One for each interval of each axis. In 2D and 3D a cell counts by its share of the section, or
   * a singular corner would never pass. A mesh that follows the solution has one for all its cells.
   */
  template <typename Number>
  class BoxIndicators
  {
  public:
    /** The solution must outlive it. */
    BoxIndicators(const BoxSolution<Number> &solution, const double accuracy)
      : solution(solution)
      , problem(solution.problem)
      , space(solution.space)
      , accuracy(accuracy)
      , variations(problem.n_stated_unknowns)
    {
      for (unsigned int d = 0; d < space.grid->dim; ++d)
      {
        first_of_axis[d] = sizes.size();
        sizes.resize(space.motion ? 1 : sizes.size() + space.axes[d].size());
      }
      least_indicators.resize(sizes.size());
      of_modes.resize(sizes.size());
    }

    /** The mesh must resolve these too. Each is of size 1. */
    void add(const std::vector<Mode> &modes)
    {
      for (const Mode &mode : modes)
        for (const std::vector<double> *const part : {&mode.shape.re, &mode.shape.im})
          for (std::size_t first = 0; first < part->size(); first += space.grid->dofs_per_cell)
            add_coefficients(&(*part)[first], first / space.grid->n_owned_dofs(),
                             first / space.grid->dofs_per_cell % space.grid->n_owned_cells, 1,
                             of_modes);
    }

    void update(const bool gives_values)
    {
      if (!problem.point_masses.empty() && solution.n_steps() == 0 && !gives_values)
        return;                                        // no mesh resolves them
      if (problem.is_steady || solution.n_steps() > 0) // a start need not meet the sides
        add_defects();
      for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
        for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
          add_modes(c, cell);
      if (solution.n_steps() > 0 && !std::exchange(has_seen_steps, true))
        for (ErrorIndicator &indicator : sizes)
          indicator.at_first_look = indicator.size;
      if (!gives_values)
        return;
      const std::vector<double> blind = solution.shares_of_blind_time();
      for (std::size_t cell = 0; cell < blind.size(); ++cell)
        raise(cell, indicator_of_blind_time(blind[cell]));
      constexpr double share_of_accuracy = 1e-4; // a derivative magnifies a ripple
      const std::vector<double> unseen = effects_of_unseen_data(solution.system, solution.time);
      const double negligible = share_of_accuracy * accuracy * variation();
      for (std::size_t cell = 0; cell < unseen.size(); ++cell)
        raise(cell, unseen[cell] > negligible ? 1 : 0);
    }

    double variation() const
    {
      double largest = 0;
      for (unsigned int c = 0; c < variations.size(); ++c)
        largest = std::max(largest, variations[c].size(*space.grid->communicator) /
                                      problem.survey.scales.unit(c));
      return solution.system.scale * share_without_offset(largest / solution.system.scale);
    }

    std::vector<ErrorIndicator> list() const
    {
      const double unit = variation() + least_accurate_size;
      std::vector<ErrorIndicator> result;
      for (std::size_t i = 0; i < sizes.size(); ++i)
        result.push_back({std::max({sizes[i].size / unit, least_indicators[i], of_modes[i].size}),
                          std::max(sizes[i].earlier / unit, of_modes[i].earlier),
                          sizes[i].at_first_look / unit});
      return result;
    }

  private:
    std::size_t position_of(const unsigned int d, const std::size_t interval) const
    {
      return space.motion ? 0 : first_of_axis[d] + interval;
    }

    std::size_t interval_of(const std::size_t cell, const unsigned int d) const
    {
      return position_of(d, space.grid->cells[cell].interval[d]);
    }

    void raise(const std::size_t cell, const double indicator)
    {
      for (unsigned int d = 0; d < space.grid->dim; ++d)
      {
        double &least = least_indicators[interval_of(cell, d)];
        least = std::max(least, share_of_section(space, cell, d) * indicator);
      }
    }

    void add_defects()
    {
      const std::array<std::vector<double>, 3> defects = solution.defects_by_area();
      for (unsigned int d = 0; d < space.grid->dim; ++d)
        for (std::size_t i = 0; i < defects[d].size(); ++i)
        {
          double &size = sizes[position_of(d, i)].size;
          size = std::max(size, defects[d][i]);
        }
    }

    void add_modes(const unsigned int c, const std::size_t cell)
    {
      const Number *const own =
        &solution.u[c * space.grid->n_owned_dofs() + cell * space.grid->dofs_per_cell];
      variations[c].add(own, space.grid->dofs_per_cell);
      add_coefficients(own, c, cell, problem.survey.scales.unit(c), sizes);
    }

    /** Otherwise the unknown may keep a slope at infinity, as the stream function of a boundary
     * layer does. */
    bool has_given_limit(const unsigned int c, const unsigned int end) const
    {
      return c >= problem.n_stated_unknowns ||
             !problem.equation.boundary_traces(end)[c].u.depends_on(
               Variable{inner_side(end), c}.number());
    }

    /** In the last cell towards infinity, all variation counts: the solution must have settled
     * there. */
    template <typename Entry>
    void add_coefficients(const Entry *const own, const unsigned int c, const std::size_t cell,
                          const double unit, std::vector<ErrorIndicator> &list) const
    {
      const std::size_t n = space.grid->degree + 1;
      unsigned int least_far_power = n;
      for (unsigned int end = 0; end < 2; ++end)
        if (problem.domain.far_ends[end] && space.grid->cells[cell].at_boundary[end])
          least_far_power = has_given_limit(c, end) ? 1 : 2;
      for (unsigned int d = 0; d < space.grid->dim; ++d)
      {
        const double weight = share_of_section(space, cell, d) / unit;
        ErrorIndicator &indicator = list[interval_of(cell, d)];
        for (std::size_t mode = 0; mode < space.grid->dofs_per_cell; ++mode)
        {
          const std::size_t power = index_along(mode, n, d);
          const bool is_far = power >= least_far_power;
          if (power == 0 || (power + 4 < n && !is_far))
            continue;
          double &size =
            is_far || (power + 2 >= n && power > 1) ? indicator.size : indicator.earlier;
          size = std::max(size, weight * magnitude(own[mode]));
        }
      }
    }

    const BoxSolution<Number> &solution;
    const Problem &problem;
    const Space<Number> &space;
    const double accuracy;
    std::array<std::size_t, 3> first_of_axis = {};
    std::vector<ErrorIndicator> sizes; ///< In the problem's Scales.
    std::vector<ErrorIndicator> of_modes;
    std::vector<double> least_indicators; ///< For what the solution itself does not show.
    std::vector<Variation> variations;
    bool has_seen_steps = false;
  };
} // namespace SuperLDG::internal
