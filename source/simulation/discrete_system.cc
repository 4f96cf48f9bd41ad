#include <superldg/base/text.h>
#include <superldg/numerics/dense.h>
#include <superldg/simulation/discrete_system.h>

#include <numeric>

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

      const Resolvent<double> &rough_resolvent() const override
      {
        if (!solvers)
          solvers = make_rough_resolvent(*ldg, settings);
        return *solvers;
      }

    private:
      std::shared_ptr<const LDGOperator<Number>> ldg;
      SolverSettings settings;
      mutable std::unique_ptr<Resolvent<double>> solvers;
    };
  } // namespace

  template <typename Number>
  DiscreteSystem<Number>::DiscreteSystem(Space<Number> new_space, Problem new_problem,
                                         const unsigned int level, const SolverSettings &settings)
    : space(std::move(new_space))
    , problem(std::move(new_problem))
    , initial_time(constant_value<Number>(problem.initial_time))
    , scheme(space, problem.equation, initial_time)
    , solver_settings(settings)
    , problem_data(space, problem, level, settings.tolerance / 100)
  {
    solver_settings.statistics = &krylov;
  }

  template <typename Number>
  std::unique_ptr<Linearization<Number>>
  DiscreteSystem<Number>::linearize(const Number &time, const std::vector<Number> &u,
                                    const std::vector<Number> &data) const
  {
    // Newton's method gains no more from a solve than its frozen Jacobian allows.
    SolverSettings rough = solver_settings;
    rough.tolerance = is_fixed() || problem.is_steady ? 1e-9 : 1e-4;
    return std::make_unique<Jacobian<Number>>(scheme.jacobian(time, u, data), rough);
  }

  template <typename Number>
  const Resolvent<Number> &DiscreteSystem<Number>::resolvent() const
  {
    if (!solvers)
      solvers = make_resolvent(*scheme.fixed, solver_settings);
    return *solvers;
  }

  template <typename Number>
  double DiscreteSystem<Number>::natural_rate() const
  {
    const auto size_of = [this](const std::string &term) {
      double size = 0;
      for (const Expression &entry : problem.matrix(term).entries)
        size = std::max(size, entry.is_constant() ? std::abs(constant_value<double>(entry)) : 0);
      return size;
    };
    double rate = 1e-30;
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const double w = 2 * M_PI / to_double(space.length(d));
      rate +=
        w * (std::max(-problem.convection_range[d].first, problem.convection_range[d].second) +
             w * (std::max(problem.diffusion_range.second, size_of("Diffusion")) +
                  w * (size_of("Dispersion") + w * size_of("Hyperdiffusion"))));
    }
    return communicator().max(rate + size_of("Reaction"));
  }

  template <typename Number>
  std::string DiscreteSystem<Number>::place_of_largest(const std::vector<Number> &values,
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
  double DiscreteSystem<Number>::admit(const Number &time, const std::vector<Number> &u,
                                       const std::vector<Number> &data, const double accuracy) const
  {
    require_positive_diffusion(time, u);
    require_no_shock(time, u);
    return scheme.refine_quadrature(time, u, data, accuracy);
  }

  template <typename Number>
  void DiscreteSystem<Number>::require_positive_diffusion(const Number &time,
                                                          const std::vector<Number> &u) const
  {
    const ExpressionMatrix nu = problem.matrix("Diffusion");
    if (problem.has("Hyperdiffusion") ||
        std::all_of(nu.entries.begin(), nu.entries.end(), [](const Expression &entry) {
          return !entry.depends_on_state() && !entry.depends_on(time_variable);
        }))
      return;
    const TermPoints<Number> term_points(
      space, {0, 0, 0, std::accumulate(nu.entries.begin(), nu.entries.end(), Expression())}, time,
      space.grid->degree + 2);
    Evaluator<Number> evaluator(nu.entries);
    FieldValues<Number> values;
    for (unsigned int c = 0; c < nu.rows(); ++c)
      values.fields.push_back(&u[c * space.grid->n_owned_dofs()]);

    std::pair<double, std::size_t> least(0, 0);
    double size = 0;
    TensorPoints<Number> points;
    Samples<Number> samples;
    std::vector<std::complex<double>> matrix(nu.entries.size());
    for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
    {
      clear(evaluator, points);
      term_points.append(cell, std::nullopt, values, evaluator, points);
      evaluator.evaluate(points, time, samples);
      for (std::size_t q = 0; q < samples[0].size(); ++q)
      {
        std::transform(samples.begin(), samples.end(), matrix.begin(),
                       [q](const std::vector<Number> &entry) { return to_double(entry[q]); });
        for (const std::complex<double> &value :
             nu.rows() == 1 ? matrix : eigenvalues_of(matrix, nu.rows()))
        {
          least = std::min(least, {value.real(), cell});
          size = std::max(size, std::abs(value));
        }
      }
    }
    if (least.first < -1e-7 * size)
      throw Breakdown(
        "Problem/Diffusion turns negative: " + general(least.first) + " near " +
        space.describe(least.second, to_double(time)) +
        ". If only the computed solution undershoots there, write it with abs() or max().");
  }

  /**
   * A smooth solution keeps its jumps at the size of the error, whereas a shock puts a share of
   * the whole range into one.
   */
  template <typename Number>
  void DiscreteSystem<Number>::require_no_shock(const Number &time,
                                                const std::vector<Number> &u) const
  {
    constexpr double share_of_range = 0.08, growth_of_jump = 8;
    if (problem.has_gradient() || !problem.has("Convective flux") ||
        !problem.exact_solution.empty())
      return;
    const std::vector<Expression> speeds = problem.speeds(0).entries;
    if (problem.dim == 1 && std::none_of(speeds.begin(), speeds.end(), [](const Expression &speed) {
          return speed.depends_on_state();
        }))
      return;
    const Grid &grid = *space.grid;
    const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(grid.degree);
    double range = 0;
    std::pair<double, std::size_t> largest(0, 0);
    for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
    {
      const auto coefficient = [&](const std::size_t cell, const std::size_t i) {
        return u[c * grid.n_owned_dofs() + cell * grid.dofs_per_cell + i];
      };
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        range = std::max(range, magnitude(coefficient(cell, 0) - coefficient(0, 0)));
        for (unsigned int d = 0; d < grid.dim; ++d)
        {
          Number jump = 0;
          for (unsigned int i = 0; i <= grid.degree && !grid.cells[cell].at_boundary[2 * d + 1];
               ++i)
          {
            const std::size_t mode = i * integer_power(grid.degree + 1, d);
            jump += basis.at(Side::right)[i] * coefficient(cell, mode) -
                    basis.at(Side::left)[i] * coefficient(grid.cells[cell].across[2 * d + 1], mode);
          }
          largest = std::max(largest, {magnitude(jump), cell});
        }
      }
    }
    if (!first_jump && range > 1e-6 * max_norm(u))
      first_jump = largest.first / range;
    if (first_jump &&
        largest.first > range * std::max(share_of_range, growth_of_jump * *first_jump))
      throw Breakdown("A shock forms near " + space.describe(largest.second, to_double(time)) +
                      ", or a front that the mesh does not resolve. The scheme has no limiter: end "
                      "the run before then, or add Diffusion.");
  }

#define INSTANTIATE(Number) template class DiscreteSystem<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
