#include <superldg/numerics/dense.h>
#include <superldg/simulation/box/box_evolution.h>
#include <superldg/time/data_pieces.h>

#include <numeric>

#include "box_view.h"

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    class Jacobian : public Linearization<Number>
    {
    public:
      Jacobian(std::shared_ptr<const LDGOperator<Number>> ldg, const SolverSettings &settings)
        : ldg(std::move(ldg))
        , settings(settings)
      {}

      void apply(const std::vector<Number> &v, std::vector<Number> &image) const override
      {
        ldg->apply(v, {}, image);
      }

      const Resolvent<double> &approximate_resolvent() const override
      {
        if (!solvers)
          solvers = make_approximate_resolvent(*ldg, settings);
        return *solvers;
      }

    private:
      std::shared_ptr<const LDGOperator<Number>> ldg;
      SolverSettings settings;
      mutable std::unique_ptr<Resolvent<double>> solvers;
    };

    std::vector<Expression> integrands_of(const Problem &problem)
    {
      std::vector<Expression> list;
      for (const WeakTerm &term : problem.equation.terms())
        list.insert(list.end(), {term.flux, term.source});
      return list;
    }
  } // namespace

  template <typename Number>
  BoxEvolution<Number>::BoxEvolution(Space<Number> new_space, Problem new_problem,
                                     const unsigned int level, const SolverSettings &settings)
    : space(std::move(new_space))
    , problem(std::move(new_problem))
    , initial_time(constant_value<Number>(problem.domain.initial_time))
    , scheme(space,
             problem.equation.with_moving_fronts().in_units(problem.survey.scales.units,
                                                            problem.survey.scales.weights),
             initial_time)
    , tables(problem)
    , solver_settings(settings)
    , problem_data(space, problem, level, settings.tolerance / 100)
    , effects(problem_data.effects())
    , knots_in_time(knots_of<Number>(problem.table_calls, problem.domain.box()[time_variable]))
    , admissible(problem)
    , state_features(problem, integrands_of(problem),
                     [](const Variable &variable) { return variable.kind == Variable::value; })
  {
    solver_settings.statistics = &krylov;
    if (scheme.equation.has_implicit_rates())
      implicit_rates.emplace(scheme, duration());
  }

  template <typename Number>
  void BoxEvolution<Number>::rate(const Number &time, const std::vector<Number> &u,
                                  const std::vector<Number> &data, std::vector<Number> &result,
                                  const bool reduced_rule) const
  {
    SUPERLDG_ASSERT(u.size() == size(), "wrong size");
    if (!implicit_rates)
      return scheme.rate(time, u, data, result, reduced_rule);
    const std::vector<Number> inputs = implicit_rates->completed(time, u, data, reduced_rule);
    result.assign(inputs.begin() + u.size(), inputs.end());
  }

  template <typename Number>
  std::unique_ptr<Linearization<Number>>
  BoxEvolution<Number>::linearize(const Number &time, const std::vector<Number> &u,
                                  const std::vector<Number> &data) const
  {
    if (implicit_rates)
      return implicit_rates->linearize(time, u, data);
    // Newton's method gains no more from a solve than its frozen Jacobian allows.
    SolverSettings loose = solver_settings;
    constexpr double for_exact_jacobian = 1e-9;
    constexpr double for_frozen_jacobian = 1e-4;
    loose.tolerance =
      has_constant_jacobian() || problem.is_steady ? for_exact_jacobian : for_frozen_jacobian;
    return std::make_unique<Jacobian<Number>>(scheme.jacobian(time, u, data), loose);
  }

  template <typename Number>
  const Resolvent<Number> &BoxEvolution<Number>::resolvent() const
  {
    SUPERLDG_ASSERT(has_constant_jacobian(), "the Jacobian varies");
    if (!solvers && implicit_rates)
    {
      constant_jacobian = linearize(initial_time, {}, {});
      solvers = make_refined_resolvent(*constant_jacobian, solver_settings.tolerance);
    }
    if (!solvers)
      solvers = make_resolvent(*scheme.assembled, solver_settings);
    return *solvers;
  }

  template <typename Number>
  double BoxEvolution<Number>::natural_rate() const
  {
    if (problem.has_only_energy_estimate())
      return problem.survey.scales.rate > 0 ? problem.survey.scales.rate : 1 / duration();
    const Traits &traits = problem.traits;
    const auto size_of = [this](const ExpressionMatrix &matrix) {
      std::vector<double> entries;
      for (const Expression &entry : matrix.entries)
        entries.push_back(entry.is_constant() ? constant_value<double>(entry) : 0);
      return invariant_size(entries, problem.n_unknowns());
    };
    double rate = size_of(traits.reaction);
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const double w = 2 * M_PI / to_double(space.length(d));
      rate += w * (std::max(-problem.survey.convection_range[d].first,
                            problem.survey.convection_range[d].second) +
                   w * (std::max(problem.survey.diffusion_range.second, size_of(traits.diffusion)) +
                        w * (size_of(traits.dispersion) + w * size_of(traits.hyperdiffusion))));
    }
    rate = communicator().max(rate);
    return rate > 0 ? rate : 1 / duration();
  }

  template <typename Number>
  std::vector<Number> BoxEvolution<Number>::scaled(std::vector<Number> values,
                                                   const int power_of_unit) const
  {
    SUPERLDG_ASSERT(values.size() % problem.n_unknowns() == 0, "wrong size");
    const std::size_t n = values.size() / problem.n_unknowns();
    for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
    {
      const double factor = std::pow(problem.survey.scales.unit(c), power_of_unit);
      for (std::size_t i = c * n; i < (c + 1) * n && factor != 1; ++i)
        values[i] *= factor;
    }
    return values;
  }

  template <typename Number>
  double BoxEvolution<Number>::balanced_size(const std::vector<Number> &values) const
  {
    const std::vector<double> &factors = problem.survey.scales.remaining_factors;
    const std::size_t n = values.size() / problem.n_unknowns();
    double size = std::isfinite(max_norm(values)) ? 0 : HUGE_VAL;
    for (std::size_t i = 0; i < values.size(); ++i)
      size = std::max(size, magnitude(values[i]) * factors[i / n % factors.size()]);
    return communicator().max(size);
  }

  template <typename Number>
  std::string BoxEvolution<Number>::place_of_largest(const std::vector<Number> &values,
                                                     const double time) const
  {
    const auto size_of = [](const Number &value) {
      return is_finite(value) ? magnitude(value) : HUGE_VAL;
    };
    const std::size_t largest =
      std::max_element(values.begin(), values.end(),
                       [&](const Number &a, const Number &b) { return size_of(a) < size_of(b); }) -
      values.begin();
    return space.describe(largest / space.grid->dofs_per_cell % space.grid->n_owned_cells, time);
  }

  template <typename Number>
  double BoxEvolution<Number>::admit(const Number &time, const std::vector<Number> &u,
                                     const std::vector<Number> &data, const double accuracy) const
  {
    admissible.require(to_double(time), BoxView<Number>(space, u));
    if (!tables.is_empty())
      tables.look_at(sampled({time, u, data}), {scheme.scalars.begin(), scheme.scalars.end()},
                     communicator());
    return scheme.has_constant_jacobian()
             ? 0
             : scheme.refine_quadrature(time, inputs_for(time, u, data), data, accuracy);
  }

#define INSTANTIATE(Number) template class BoxEvolution<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
