// The member of BoxSolution that finds the modes of its state.

#include <superldg/simulation/box/box_border.h>
#include <superldg/simulation/box/box_solution.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The largest coefficient of the two highest degrees. */
    double roughness_of(const std::vector<double> &v, const Grid &grid, const std::size_t size)
    {
      double largest = 0;
      for (std::size_t i = 0; i < size && grid.degree > 0; ++i)
        if (largest_index(i % grid.dofs_per_cell, grid.degree + 1) + 1 >= std::max(grid.degree, 3U))
          largest = std::max(largest, std::abs(v[i]));
      return largest;
    }

    /** One unknown with second derivatives has real modes in 1D, and without convection in any
     * dimension. */
    bool may_oscillate(const Problem &problem)
    {
      const Traits &traits = problem.traits;
      const bool has_flow = traits.has_convection() || traits.has_flux() || traits.has_other_terms;
      return problem.n_unknowns() > 1 || !problem.border.is_empty() ||
             !problem.interfaces.empty() || traits.order != 2 ||
             (has_flow && (problem.dim > 1 || problem.periodic()[0]));
    }
  } // namespace

  template <typename Number>
  std::vector<Mode> BoxSolution<Number>::modes(const std::set<unsigned int> &wanted) const
  {
    // A system of its own, since that of a steady problem has no rates
    const BoxEvolution<Number> evolving(space, problem.evolving ? *problem.evolving : problem, 0,
                                        {});
    const Problem &with_rates = evolving.problem;
    const std::size_t n = space.grid->n_owned_dofs();
    std::vector<Number> fields(
      u.begin(),
      u.begin() + (problem.evolving ? problem.n_stated_unknowns : problem.n_unknowns()) * n);
    fields.resize(evolving.size(), Number(0));
    fields = evolving.from_user_units(fields);
    const BorderedEvolution<Number> bordered(bordered_fields_of(evolving), with_rates, time, fields,
                                             scalars());
    const Evolution<Number> &whole = bordered.whole();

    const std::vector<Number> data = whole.data(time).values;
    std::vector<Number> point = bordered.joined(fields);
    const std::unique_ptr<Linearization<Number>> jacobian = whole.linearize(time, point, data);
    const Uncertainty limits = uncertainty();
    for (std::size_t i = 0; i < point.size(); ++i)
      if (i % space.grid->dofs_per_cell == 0 || i >= fields.size())
        point[i] += limits.round_off + limits.drift + limits.unresolved;
    const auto perturbed =
      whole.has_constant_jacobian() ? nullptr : whole.linearize(time, point, data);

    const auto restrict = [&](std::vector<double> &v) {
      const std::vector<bool> &is_algebraic = with_rates.equation.is_algebraic;
      for (std::size_t i = 0;
           i < evolving.size() && (space.has_total_degree || !is_algebraic.empty()); ++i)
        if (!space.has_mode(i % space.grid->dofs_per_cell) ||
            (!is_algebraic.empty() && is_algebraic[i / n]))
          v[i] = 0;
    };
    std::vector<Mode> list = leading_modes<Number>(
      {whole, *jacobian, perturbed.get(),
       evolving.scheme.coefficient_error +
         (with_rates.border.is_empty() ? 0 : well_above_round_off<Number>()),
       evolving.natural_rate() / std::pow(2 * M_PI, with_rates.traits.order_of_rates),
       !with_rates.survey.is_dissipative, may_oscillate(with_rates), restrict,
       [&](const std::vector<double> &v) {
         return system.communicator().max(roughness_of(v, *space.grid, evolving.size()));
       }},
      wanted);
    for (Mode &mode : list)
    {
      mode.shape.re.resize(problem.n_stated_unknowns * n);
      mode.shape.im.resize(problem.n_stated_unknowns * n);
      normalize_shape(mode.shape, system.communicator());
    }
    return list;
  }

#define INSTANTIATE(Number)                                                                        \
  template std::vector<Mode> BoxSolution<Number>::modes(const std::set<unsigned int> &) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
