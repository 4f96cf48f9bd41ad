// The members of BoxSolution that tell how far it can be trusted.

#include <superldg/simulation/box/box_solution.h>

#include <random>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The size of coefficients that coefficients_to_values() turns into a bound on the values. It
     * is below the largest one if few are near that, as at a high degree.
     */
    template <typename Number>
    double size_in_values(const std::vector<Number> &coefficients, const Grid &grid)
    {
      constexpr double margin = 2;
      std::vector<double> heights(grid.dofs_per_cell, 1.); // of the shape functions
      for (std::size_t mode = 0; mode < heights.size(); ++mode)
        for (unsigned int d = 0; d < grid.dim; ++d)
          heights[mode] *= std::sqrt(2 * index_along(mode, grid.degree + 1, d) + 1);
      double bound = 0;
      for (std::size_t first = 0; first < coefficients.size(); first += heights.size())
      {
        double sum = 0;
        for (std::size_t mode = 0; mode < heights.size(); ++mode)
          sum += heights[mode] * magnitude(coefficients[first + mode]);
        bound = std::max(bound, sum);
      }
      const double largest = max_norm(coefficients);
      return std::isfinite(largest)
               ? std::min(largest, margin * bound / coefficients_to_values(grid.degree, grid.dim))
               : largest;
    }
  } // namespace

  template <typename Number>
  std::array<std::vector<Number>, 3>
  BoxSolution<Number>::gradient_of(std::vector<Number> error) const
  {
    const Equation &equation = system.scheme.equation;
    std::shared_ptr<const LDGOperator<Number>> linear = system.scheme.assembled;
    const auto is_nonlinear_gradient = [&](const WeakTerm &term) {
      const std::vector<unsigned int> &q = equation.gradient_fields[term.direction];
      return contains(q, term.target) && !system.scheme.assembles(term);
    };
    if (any_of(equation.terms(), is_nonlinear_gradient))
    {
      const std::vector<Number> data = system.data_of_fields(time);
      linear = system.scheme.jacobian(time, system.inputs_for(time, state, data), data);
    }
    error.resize((equation.has_implicit_rates() ? 2 : 1) * u.size(), Number(0));
    std::vector<Number> auxiliary;
    const FieldValues<Number> values = linear->find_fields(error, {}, auxiliary);
    std::array<std::vector<Number>, 3> q;
    for (unsigned int d = 0; d < problem.dim; ++d)
      for (const unsigned int field : equation.gradient_fields[d])
        q[d].insert(q[d].end(), values.fields[field],
                    values.fields[field] + space.grid->n_owned_dofs());
    return q;
  }

  template <typename Number>
  Uncertainty BoxSolution<Number>::uncertainty() const
  {
    const Grid &grid = *space.grid;
    const double duration = to_double(time - system.initial_time);
    std::vector<Number> error = error_of_fields();
    ErrorSources all = sources;
    all.rounding = Precision<Number>::epsilon * system.scale;
    all.time_error = share_of_error * size_in_values(error, grid);
    all.data_unresolved +=
      duration > 0 || problem.is_steady ? system.scheme.coefficient_error * system.scale : 0;
    if (integrator)
    {
      all.n_roundings = integrator->n_roundings;
      all.data_noise = integrator->integrated_noise +
                       integrator->data_noise * std::max(1., duration / system.duration());
      all.data_unresolved += integrator->integrated_unresolved;
      all.gain = integrator->gain();
      all.gain_of_start = integrator->disturbance ? integrator->disturbance->gain_of_start() : 1;
    }
    Uncertainty result = uncertainty_from(all, grid.degree, grid.dim);
    for (double *part : {&result.round_off, &result.drift, &result.unresolved})
      *part = system.communicator().max(*part);
    result.units = problem.survey.scales.units;
    result.drift_is_aliasing = integrator && integrator->error_has_aliasing;
    if ((n_steps() == 0 && !problem.is_steady) || !problem.measures_gradient)
      return result;

    const std::array<std::vector<Number>, 3> slopes = gradient_of(std::move(error));
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      result.gradient_drift[d].assign(grid.n_owned_cells,
                                      result.drift / to_double(space.length(d)));
      for (std::size_t i = 0; i < slopes[d].size(); ++i)
      {
        double &drift = result.gradient_drift[d][i / grid.dofs_per_cell % grid.n_owned_cells];
        drift =
          std::max(drift, coefficients_to_values(grid.degree, grid.dim) * magnitude(slopes[d][i]));
      }
    }
    return result;
  }

  template <typename Number>
  std::vector<Estimate> BoxSolution<Number>::scalars() const
  {
    if (problem.border.is_empty())
      return {};
    const Uncertainty limits = uncertainty();
    std::vector<Estimate> list = border->estimates(
      time, state, whole_error(), limits.round_off + limits.drift + limits.unresolved);
    for (Estimate &estimate : list)
      estimate.is_unresolved |= limits.unresolved > limits.round_off + limits.drift;
    return list;
  }

  template <typename Number>
  bool BoxSolution<Number>::has_settled() const
  {
    if (n_steps() == 0)
      return false;
    const Grid &grid = *space.grid;
    double distance = 0, above_cubic = 0;
    for (std::size_t i = 0; i < u.size(); ++i)
    {
      const std::size_t degree = largest_index(i % grid.dofs_per_cell, grid.degree + 1);
      if (degree == 0)
        distance =
          std::max(distance, std::abs(to_double(state[i]) - first_means[i / grid.dofs_per_cell]));
      if (degree > 3)
        above_cubic = std::max(above_cubic, magnitude(state[i]));
    }

    // Without the stiff part of the rate, which is noise, this is what is left to move.
    std::vector<Number> rate;
    const std::vector<Number> data = system.data(time).values;
    system.rate(time, state, data, rate, false);
    ComplexVector<double> left;
    system.linearize(time, state, data)
      ->approximate_resolvent()
      .at({1 / to_double(time - system.initial_time), 0})
      ->solve({std::vector<double>(rate.begin(), rate.end()), {}}, left);
    const double floor = uncertainty().noise_floor();
    constexpr double least_move = 1e4; // in floors; a solution that never moved has not settled
    return system.communicator().max(distance) > least_move * floor &&
           system.communicator().max(std::max(above_cubic, max_norm(left.re))) < floor;
  }

  template <typename Number>
  double BoxSolution<Number>::defect() const
  {
    double largest = max_norm(shares_of_blind_time()) * system.scale;
    for (const std::vector<double> &along_axis : system.defects(time, state, false))
      largest = std::max(largest, max_norm(along_axis));
    return system.communicator().max(largest);
  }

  template <typename Number>
  double BoxSolution<Number>::roughness() const
  {
    const Grid &grid = *space.grid;
    double largest = 0;
    for (std::size_t i = 0; i < state.size() && grid.degree > 0; ++i)
      if (largest_index(i % grid.dofs_per_cell, grid.degree + 1) == grid.degree)
        largest = std::max(largest, magnitude(state[i]));
    return system.communicator().max(largest);
  }

  template <typename Number>
  std::vector<Number> BoxSolution<Number>::perturbed_state(const double perturbation) const
  {
    std::mt19937_64 random(1);
    std::vector<Number> perturbed = state;
    for (Number &coefficient : perturbed)
      coefficient += centered_uniform(random) < 0 ? -perturbation : perturbation;
    space.restrict_to_modes(perturbed.data(), perturbed.size());
    return perturbed;
  }

  template <typename Number>
  void BoxSolution<Number>::add_uncertainties(std::vector<ComputedField<Number>> &list) const
  {
    const Grid &grid = *space.grid;
    const double perturbation = well_above_round_off<Number>() * system.scale + least_accurate_size;
    const std::vector<Number> error = error_of_fields();
    const double size_of_error = max_norm(error);
    std::vector<Number> drifted = state;
    for (std::size_t i = 0; i < error.size() && size_of_error > 0; ++i)
      drifted[i] += error[i] / size_of_error * perturbation;

    const auto rough = measured_fields_for(perturbed_state(perturbation));
    const auto moved = measured_fields_for(drifted);
    const double relative_drift = uncertainty().drift / (system.scale + least_accurate_size);
    const double to_values = coefficients_to_values(grid.degree, grid.dim);
    for (std::size_t f = 0; f < list.size(); ++f)
    {
      const std::vector<Number> &own = list[f].coefficients;
      list[f].gains.assign(grid.n_owned_cells, 0);
      list[f].drifts.assign(grid.n_owned_cells, relative_drift * max_norm(own));
      for (std::size_t i = 0; i < own.size(); ++i)
      {
        double &gain = list[f].gains[i / grid.dofs_per_cell];
        double &drift = list[f].drifts[i / grid.dofs_per_cell];
        gain = std::max(gain, magnitude(rough[f].coefficients[i] - own[i]) / perturbation);
        drift = std::max(drift, to_values * size_of_error *
                                  magnitude(moved[f].coefficients[i] - own[i]) / perturbation);
      }
    }
  }

  template <typename Number>
  SolutionFields<Number> BoxSolution<Number>::fields(const bool with_rates) const
  {
    const Grid &grid = *space.grid;
    const Uncertainty limits = uncertainty();
    const double bound = limits.round_off + limits.drift + limits.unresolved;
    const double perturbation = well_above_round_off<Number>() * system.scale + least_accurate_size;
    std::vector<std::vector<Number>> own = fields_for(state, with_rates);
    const std::vector<std::vector<Number>> other =
      fields_for(perturbed_state(perturbation), with_rates);

    SolutionFields<Number> result{space, time};
    result.scalars = scalars();
    result.unresolved_share =
      (limits.unresolved + (limits.drift_is_aliasing ? limits.drift : 0)) / bound;
    const std::vector<double> units = problem.equation.units_of_fields(problem.survey.scales.units);
    for (std::size_t f = 0; f < own.size(); ++f)
    {
      const double unit = units[f % units.size()];
      std::vector<double> uncertainties(grid.n_owned_cells,
                                        f < problem.n_unknowns() ? unit * bound : 0);
      for (std::size_t i = 0; i < own[f].size(); ++i)
      {
        double &largest = uncertainties[i / grid.dofs_per_cell];
        largest =
          std::max(largest, unit * bound * magnitude(other[f][i] - own[f][i]) / perturbation);
        own[f][i] *= unit;
      }
      (f < units.size() ? result.fields : result.rates)
        .push_back({std::move(own[f]), std::move(uncertainties)});
    }
    return result;
  }

#define INSTANTIATE(Number)                                                                        \
  template Uncertainty BoxSolution<Number>::uncertainty() const;                                   \
  template bool BoxSolution<Number>::has_settled() const;                                          \
  template std::vector<Estimate> BoxSolution<Number>::scalars() const;                             \
  template double BoxSolution<Number>::roughness() const;                                          \
  template double BoxSolution<Number>::defect() const;                                             \
  template void BoxSolution<Number>::add_uncertainties(std::vector<ComputedField<Number>> &)       \
    const;                                                                                         \
  template SolutionFields<Number> BoxSolution<Number>::fields(bool) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
