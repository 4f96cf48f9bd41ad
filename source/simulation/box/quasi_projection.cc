#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/ldg/interpolants.h>
#include <superldg/simulation/box/box_evolution.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The system of the derivatives in t up to @p order, at the initial time. Derivative j of
     * unknown c is unknown j m + c.
     */
    Equation differentiated_equation(const Problem &problem, const unsigned int order)
    {
      const Equation equation =
        problem.equation.in_units(problem.survey.scales.units, problem.survey.scales.weights);
      const unsigned int m = problem.n_unknowns();
      const auto number_of = [&](const unsigned int field, const unsigned int j) {
        return field < m ? j * m + field : field * (order + 1) + j;
      };
      const Expression t = Expression::variable(time_variable);
      Equation result(problem.dim, m * (order + 1), equation.traces);
      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
        for (unsigned int j = 0; j <= order; ++j)
          append_range(result.data_orders[face], equation.data_orders[face]);
      while (result.n_fields() < equation.n_fields() * (order + 1))
        result.new_field();
      for (const WeakTerm &term : equation.terms())
      {
        const WeakTerm expanded = term.transformed([&](const Expression &part) {
          std::map<unsigned int, Expression> replacements = {
            {time_variable, problem.domain.initial_time + t}};
          for (const Variable &field : fields_in(part))
          {
            std::vector<Expression> derivatives;
            for (unsigned int j = 0; j <= order; ++j)
              derivatives.push_back(variable_for(field.kind, field.kind == Variable::datum
                                                               ? j * equation.n_data() + field.index
                                                               : number_of(field.index, j)));
            replacements[field.number()] = taylor_sum(derivatives, t);
          }
          return part.substitute(replacements);
        });
        for (unsigned int j = 0; j <= order; ++j)
        {
          WeakTerm derivative = expanded.transformed([j](const Expression &part) {
            return part.derivative(time_variable, j).substitute(time_variable, 0);
          });
          derivative.target = number_of(term.target, j);
          result.add(derivative);
        }
      }
      return result;
    }

    Problem with_differentiated_data(Problem problem, const unsigned int order)
    {
      problem.equation = differentiated_equation(problem, order);
      problem.unknowns.resize(problem.unknowns.size() * (order + 1));
      problem.source = derivatives_in_time(problem.source, order);
      for (Boundary &side : problem.equation.traces.boundary)
        side.value = derivatives_in_time(side.value, order);
      return problem;
    }
  } // namespace

  template <typename Number>
  std::vector<Projected<Number>> quasi_projection(const BoxEvolution<Number> &system,
                                                  const unsigned int n_levels)
  {
    SUPERLDG_ASSERT(corrections_of(system.problem) == Corrections::quasi_projection,
                    "the start needs no solves");
    const Problem &problem = system.problem;
    const Space<Number> &space = system.space;
    const Number &time = system.initial_time;
    const std::size_t n = system.size();

    std::vector<Number> u;
    std::vector<double> sizes(n_levels + 1);
    double noise = 0;
    for (const Expression &function : problem.initial_derivatives(n_levels))
    {
      const Field<Number> field = expression_field(space, function);
      const AdaptedQuadrature<Number> quadrature(space, field, time);
      Projected<Number> part =
        builds_start_on_l2(problem)
          ? Projector<Number>(space, problem, field, ProjectionChoice<Number>::l2())
              .project(quadrature, time)
          : project_gauss_radau(space, problem, field, quadrature, time, solution_component);
      part.scale_by(1 / problem.survey.scales.unit(u.size() / space.grid->n_owned_dofs()));
      sizes[u.size() / n] = std::max(sizes[u.size() / n], max_norm(part.coefficients));
      noise = std::max(noise, u.size() < n ? max_norm(part.round_off) : 0);
      append_range(u, part.coefficients);
    }

    if (n_levels > 0 && sizes[0] > 0)
    {
      // Above the rates of the solution the smooth part of the error does not grow with the level.
      double shift = 0;
      for (unsigned int j = 1; j <= n_levels; ++j)
        shift = std::max(shift, std::pow(sizes[j] / sizes[0], 1. / j));
      shift += system.natural_rate() + 2 * problem.survey.likely_growth;

      const Problem differentiated = with_differentiated_data(problem, n_levels - 1);
      BoxScheme<Number> scheme(space, differentiated.equation, time);
      const std::vector<Number> data =
        ProblemData<Number>(space, differentiated, 0).at(time, 0).values;
      const auto jacobian = system.linearize(time, std::vector<Number>(u.begin(), u.begin() + n),
                                             system.data(time, false).values);
      const auto solver = jacobian->approximate_resolvent().at({shift, 0});
      std::vector<Number> highest(u.end() - n, u.end()), rate;
      u.resize(n * n_levels);
      constexpr double tolerated_aliasing = 100 * Precision<Number>::epsilon; // relative to u
      scheme.refine_quadrature(time, u, data, tolerated_aliasing * sizes[0] * shift);

      for (unsigned int n_orders = n_levels; n_orders > 0; --n_orders)
      {
        std::vector<Number> previous = u;
        append_range(previous, highest);
        // Each order is linear in itself, with the Jacobian of order 0, and sees only lower ones.
        double size = HUGE_VAL;
        for (unsigned int iteration = 0; iteration < 100 + n_orders; ++iteration)
        {
          scheme.rate(time, u, data, rate);
          const double before = std::exchange(size, 0);
          for (std::size_t first = 0; first < n_orders * n; first += n)
          {
            ComplexVector<double> residual{std::vector<double>(n), {}}, step;
            for (std::size_t i = first; i < first + n; ++i)
              residual.re[i - first] =
                to_double(rate[i] - previous[i + n] + (previous[i] - u[i]) * shift);
            solver->solve(residual, step);
            for (std::size_t i = 0; i < n; ++i)
              u[first + i] += step.re[i];
            size = std::max(size, max_norm(step.re) / std::pow(shift, first / n));
          }
          constexpr double stalled = 0.8; // a contraction
          if (size <= Precision<Number>::epsilon * sizes[0] ||
              (iteration > n_orders + 1 && !(size < stalled * before)))
            break;
        }
        if (!(size < well_above_round_off<Number>() * sizes[0]))
          throw Breakdown(
            "The corrected start does not converge on this mesh. Use gauss-radau or auto.");
        noise += 2 * size;
      }
    }

    std::vector<Projected<Number>> starts;
    for (std::size_t first = 0; first < n; first += space.grid->n_owned_dofs())
      starts.push_back({std::vector<Number>(&u[first], &u[first] + space.grid->n_owned_dofs()),
                        std::vector<double>(space.grid->n_owned_cells, noise)});
    for (unsigned int c = 0; c < starts.size(); ++c)
      starts[c].scale_by(problem.survey.scales.unit(c));
    return starts;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(quasi_projection<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
