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

    /**
     * Along nodes of velocity w, u changes at the rate u_t + w u_x. On a face u comes from the side
     * that the node moves into, which conserves u and damps the jump. An implicit rate is given
     * along the nodes, so there the term is taken from it.
     */
    Equation along_nodes(Equation equation)
    {
      const Expression w = variable_for(mesh_velocity);
      const auto m = static_cast<unsigned int>(equation.unknowns().size());
      for (unsigned int c = 0; c < m; ++c)
      {
        const bool is_implicit = equation.has_implicit_rates();
        if (is_implicit && equation.is_algebraic[c])
          continue;
        const Expression jump = Equation::jump(equation.unknowns()[c], 0);
        WeakTerm term{is_implicit ? m + c : c, 0, 0, w * variable_for(Variable::slope, c)};
        term.trace = {{(call("abs", {w}) - w) / 2 * jump, (call("abs", {w}) + w) / 2 * jump}};
        term.is_consistent = false;
        equation.add(is_implicit ? term.transformed(std::negate<>()) : term);
      }
      return equation;
    }

    template <typename Number>
    Equation equation_on(const Space<Number> &space, const Problem &problem)
    {
      const Scales &scales = problem.survey.scales;
      const Equation equation =
        problem.equation.with_moving_fronts().in_units(scales.units, scales.weights);
      return space.motion ? along_nodes(equation) : equation;
    }
  } // namespace

  template <typename Number>
  BoxEvolution<Number>::BoxEvolution(Space<Number> new_space, Problem new_problem,
                                     const unsigned int level, const SolverSettings &settings)
    : present_space(std::move(new_space))
    , problem(std::move(new_problem))
    , initial_time(constant_value<Number>(problem.domain.initial_time))
    , scheme(space, equation_on(space, problem), initial_time)
    , tables(problem)
    , solver_settings(settings)
    , problem_data(space, problem, level, settings.tolerance / 100)
    , effects(problem_data.effects())
    , knots_in_time(knots_of<Number>(problem.table_calls, problem.coefficients_and_data(),
                                     problem.domain.box()[time_variable]))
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
    move_to(time);
    if (!implicit_rates)
      return scheme.rate(time, u, data, result, reduced_rule);
    const std::vector<Number> inputs = implicit_rates->completed(time, u, data, reduced_rule);
    result.assign(inputs.begin() + u.size(), inputs.end());
  }

  template <typename Number>
  void BoxEvolution<Number>::residual(const Number &time, const std::vector<Number> &u,
                                      const std::vector<Number> &data, const Number *const slope,
                                      std::vector<Number> &result, const bool reduced_rule) const
  {
    if (!implicit_rates || has_constant_jacobian() || contains(problem.equation.is_algebraic, true))
      return Evolution<Number>::residual(time, u, data, slope, result, reduced_rule);
    move_to(time);
    result = implicit_rates->correction_of(time, u, data, slope, reduced_rule);
  }

  template <typename Number>
  std::vector<Number> BoxEvolution<Number>::rate_at_rest(const Number &time,
                                                         const std::vector<Number> &u,
                                                         const std::vector<Number> &data) const
  {
    move_to(time);
    const std::shared_ptr<const NodeMotion<Number>> motion = space.motion;
    if (motion)
      present_space.motion = std::make_shared<const NodeMotion<Number>>(NodeMotion<Number>{
        time, space.axes[0], std::vector<Number>(motion->velocities.size(), Number(0))});
    std::vector<Number> result;
    rate(time, u, data, result, false);
    present_space.motion = motion;
    return result;
  }

  template <typename Number>
  void BoxEvolution<Number>::change_space(Space<Number> new_space)
  {
    SUPERLDG_ASSERT(space.motion && new_space.motion &&
                      space.grid->degree == new_space.grid->degree,
                    "the scheme is bound to its cells and its degree");
    present_space = std::move(new_space);
    scheme.follow_space();
    effects = problem_data.effects();
    state_features.forget_cells();
    if (implicit_rates)
      implicit_rates.emplace(scheme, duration(), solver_settings.tolerance);
  }

  template <typename Number>
  std::array<std::vector<double>, 3> BoxEvolution<Number>::defects(const Number &time,
                                                                   const std::vector<Number> &u,
                                                                   const bool by_area) const
  {
    SUPERLDG_ASSERT(u.size() == size(), "wrong size");
    // A solution at a jump in time has yet to meet the new data.
    const bool may_jump = knots_in_time.has_jumps && time > initial_time;
    const Number before = time - (may_jump ? 4 * few_roundings<Number> * magnitude(time) : 0);
    const std::vector<Number> data = data_of_fields(before), inputs = inputs_for(before, u, data);
    const auto varies_in_time = [](const Expression &part) {
      return part.depends_on(time_variable);
    };
    // Fixed cells have rules for the coefficients of one time.
    const bool has_old_rules = !space.motion && (!problem.border.is_empty() ||
                                                 any_of(integrands_of(problem), varies_in_time));
    if (!kept_defects || has_old_rules)
      kept_defects.emplace(scheme, time);
    std::vector<Number> auxiliary;
    return kept_defects->of(before, scheme.fields(before, inputs, data, auxiliary), by_area);
  }

  template <typename Number>
  std::unique_ptr<Linearization<Number>>
  BoxEvolution<Number>::linearize(const Number &time, const std::vector<Number> &u,
                                  const std::vector<Number> &data) const
  {
    move_to(time);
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
    move_to(time);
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
