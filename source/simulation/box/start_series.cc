#include "start_series.h"

#include <superldg/accuracy/uncertainty.h>
#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/ldg/interpolants.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** With a source, even if that is zero. */
    template <typename Number>
    std::vector<Number> initial_data_of(const BoxEvolution<Number> &system, const Problem &problem)
    {
      std::vector<Number> data =
        ProblemData<Number>(system.space, problem, 0).at(system.initial_time, 0).values;
      data.resize(system.n_boundary_data() + system.size(), Number(0));
      return data;
    }

    /**
     * The problem whose data make the @p rates the solution of M r = data at the initial time.
     * They are derivatives of the stated unknowns, of this @p order in t.
     */
    Problem mass_problem(Problem problem, const std::vector<Expression> &rates,
                         const unsigned int order)
    {
      const Expression &start = problem.domain.initial_time;
      const Expression size = variable_for(Variable::placeholder, 0);
      std::vector<Expression> u = problem.initial_value;
      for (unsigned int c = 0; c < u.size(); ++c)
        u[c] = u[c].substitute(time_variable, start) +
               size * (Expression::variable(time_variable) - start) *
                 rates[c].substitute(time_variable, start);

      const std::vector<std::vector<Expression>> terms = problem.equation.rates_for(u);
      for (unsigned int c = 0; c < u.size(); ++c)
        problem.source[c] = -total_of(terms[c])
                               .substitute(time_variable, start)
                               .derivative(number_of(size))
                               .substitute(number_of(size), 0);

      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      {
        std::vector<Expression> &values = problem.equation.traces.boundary[face].value;
        const std::vector<Expression> given = values;
        for (std::size_t i = 0; i < values.size(); ++i)
        {
          const int original = problem.equation.undifferentiated_data[face][i];
          values[i] = original < 0 ? 0 : given[original].derivative(time_variable, order);
        }
      }
      return problem;
    }

    /** Replaces derivative @p order of each unknown by the solution of M U = P (M u). */
    template <typename Number>
    void project_with_mass(const BoxEvolution<Number> &system, const LDGOperator<Number> &jacobian,
                           const Expression *const functions, const unsigned int order,
                           std::vector<Number> &u)
    {
      const Problem &problem = system.problem;
      const std::size_t n = system.space.grid->n_owned_dofs();
      // With second rates, the mass in the row of u_t serves both u_t and u.
      const bool has_second_rates = problem.n_unknowns() > problem.n_stated_unknowns;
      for (unsigned int further = 0; further < (has_second_rates ? 2U : 1U); ++further)
      {
        std::vector<Expression> rates(problem.n_unknowns());
        std::vector<std::pair<unsigned int, unsigned int>> rows_and_unknowns;
        for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
          if (const unsigned int row = problem.rows[c]; further == 0 || row != c)
            rates[row] =
              functions[rows_and_unknowns.emplace_back(row, further == 0 ? c : row).second];

        const std::vector<Number> solved = solve_with_mass(
          jacobian, initial_data_of(system, mass_problem(problem, rates, order + further)));
        const Scales &scales = problem.survey.scales;
        for (const auto &[row, c] : rows_and_unknowns)
          for (std::size_t i = 0; i < n; ++i)
            u[c * n + i] = solved[row * n + i] * (scales.unit(row) / scales.unit(c));
      }
    }
  } // namespace

  template <typename Number>
  StartSeries<Number> projected_series(const BoxEvolution<Number> &system, const unsigned int order)
  {
    const Problem &problem = system.problem;
    const Space<Number> &space = system.space;
    const Number &time = system.initial_time;
    const unsigned int m = problem.n_unknowns();
    const std::vector<Expression> functions = problem.initial_derivatives(order);

    StartSeries<Number> series{std::vector<std::vector<Number>>(order + 1),
                               std::vector<double>(order + 1)};
    system.communicator().collectively([&] {
      for (std::size_t i = 0; i < functions.size(); ++i)
      {
        const Field<Number> field = expression_field(space, functions[i]);
        const AdaptedQuadrature<Number> quadrature(space, field, time);
        Projected<Number> part =
          builds_start_on_l2(problem)
            ? Projector<Number>(space, problem, field, ProjectionChoice<Number>::l2())
                .project(quadrature, time)
            : project_gauss_radau(space, problem, field, quadrature, time, solution_component);
        part.scale_by(1 / problem.survey.scales.unit(i));
        append_range(series.u[i / m], part.coefficients);
        series.noise[i / m] = std::max(series.noise[i / m], max_norm(part.round_off));
      }
    });
    if (problem.traits.order_of_mass == 0 || contains(problem.equation.is_algebraic, true))
      return series;

    std::vector<Number> inputs = series.u[0];
    inputs.resize(2 * system.size(), Number(0));
    const auto jacobian = system.scheme.jacobian(time, inputs, system.data(time, false).values);
    for (unsigned int j = 0; j <= order; ++j)
    {
      project_with_mass(system, *jacobian, &functions[j * m], j, series.u[j]);
      series.noise[j] *= projection_gain(space.grid->degree);
    }
    return series;
  }

  template <typename Number>
  std::vector<Number> derivative_of_data(const BoxEvolution<Number> &system,
                                         const unsigned int order)
  {
    Problem problem = system.problem;
    problem.coefficients.clear();
    for (Expression &source : problem.source)
      source = source.derivative(time_variable, order);
    for (Boundary &side : problem.equation.traces.boundary)
      for (Expression &value : side.value)
        value = value.derivative(time_variable, order);
    return initial_data_of(system, problem);
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(projected_series<Number>);                                                  \
  SUPERLDG_INSTANTIATE(derivative_of_data<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
