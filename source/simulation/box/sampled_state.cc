// The members of BoxEvolution that show its states to the StateFeatures.

#include <superldg/simulation/box/box_evolution.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** About those of the scheme, with the ends; on a side, one across it. */
    TensorPoints<double> watched_points(const Grid &grid, const std::optional<unsigned int> side)
    {
      const unsigned int n_points = 3 * grid.degree / 2 + 2;
      TensorPoints<double> points =
        tensor_points(grid.dim, gauss_interval_rule<double>(n_points, grid.degree)->points);
      if (side)
        points[direction_of(*side)] = {static_cast<double>(*side % 2)};
      return points;
    }

    /** Still without the values. */
    template <typename Number>
    StateSamples samples_at(const Space<Number> &space, const TensorPoints<double> &points,
                            const std::optional<unsigned int> side)
    {
      const Grid &grid = *space.grid;
      const std::size_t in_cell = points[0].size() * points[1].size() * points[2].size();
      StateSamples samples;
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        if (side && !grid.cells[cell].at_boundary[*side])
          continue;
        samples.cells.push_back(cell);
        for (std::size_t d = 0, stride = 1; d < grid.dim; stride *= points[d++].size())
        {
          const double lower = to_double(space.interval(cell, d).lower);
          const double width = to_double(space.interval(cell, d).width);
          for (std::size_t p = 0; p < in_cell; ++p)
            samples.positions[d].push_back(lower +
                                           width * points[d][p / stride % points[d].size()]);
        }
      }
      return samples;
    }

    template <typename Number>
    void add_field(const Grid &grid, const TensorPoints<double> &points, const Number *field,
                   const double unit, StateSamples &samples)
    {
      std::array<Matrix<double>, 3> tables;
      std::array<const Matrix<double> *, 3> used{};
      for (unsigned int d = 0; d < grid.dim; ++d)
        used[d] = &(tables[d] = legendre_values(grid.degree, points[d]));
      std::vector<double> coefficients(grid.dofs_per_cell);
      std::vector<double> &values = samples.values.emplace_back(samples.positions[0].size());
      for (std::size_t i = 0; i < samples.cells.size(); ++i)
      {
        for (std::size_t mode = 0; mode < coefficients.size(); ++mode)
          coefficients[mode] =
            unit * to_double(field[samples.cells[i] * grid.dofs_per_cell + mode]);
        tensor_multiply_add(used, coefficients.data(),
                            &values[i * (values.size() / samples.cells.size())]);
      }
    }
  } // namespace

  template <typename Number>
  SampledState BoxEvolution<Number>::sampled(const Moment<Number> &moment) const
  {
    const auto samples_of = [this, &moment](const std::vector<Variable> &variables,
                                            const std::optional<unsigned int> side) {
      const Grid &grid = *space.grid;
      move_to(moment.time);
      const std::vector<bool> &is_algebraic = problem.equation.is_algebraic;
      const auto is_in_state = [&](const Variable &field) {
        return field.index < problem.n_unknowns() &&
               (is_algebraic.empty() || !is_algebraic[field.index]);
      };
      std::vector<Number> inputs, auxiliary;
      FieldValues<Number> all;
      if (!all_of(variables, is_in_state))
      {
        inputs = inputs_for(moment.time, moment.u, moment.data);
        all = scheme.fields(moment.time, inputs, moment.data, auxiliary);
      }
      const std::vector<double> units =
        problem.equation.units_of_fields(problem.survey.scales.units);
      const TensorPoints<double> points = watched_points(grid, side);
      StateSamples samples = samples_at(space, points, side);
      for (const Variable &field : variables)
        add_field(grid, points,
                  is_in_state(field) ? moment.u.data() + field.index * grid.n_owned_dofs()
                                     : all.fields.at(field.index),
                  units.at(field.index), samples);
      return samples;
    };
    return {to_double(moment.time), samples_of};
  }

  template <typename Number>
  Passage BoxEvolution<Number>::passage(const std::vector<Moment<Number>> &path) const
  {
    return state_features.follow(
      mapped<SampledState>(path, [this](const Moment<Number> &moment) { return sampled(moment); }));
  }

  template <typename Number>
  std::vector<double> BoxEvolution<Number>::shares_of_blind_time(const Number &time,
                                                                 const std::vector<Number> &u) const
  {
    if (state_features.is_empty())
      return {};
    return state_features.shares_of_blind_time(sampled({time, u, data_of_fields(time)}),
                                               space.grid->n_owned_cells);
  }

#define INSTANTIATE(Number)                                                                        \
  template SampledState BoxEvolution<Number>::sampled(const Moment<Number> &) const;               \
  template Passage BoxEvolution<Number>::passage(const std::vector<Moment<Number>> &) const;       \
  template std::vector<double> BoxEvolution<Number>::shares_of_blind_time(                         \
    const Number &, const std::vector<Number> &) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
