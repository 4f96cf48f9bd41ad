#include <superldg/simulation/box/quasi_projection.h>

#include "start_series.h"

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * The system of the derivatives in t up to @p order, at the initial time. Derivative j of
     * unknown c is unknown j m + c, and implicit rates follow in the same order.
     */
    Equation differentiated_equation(const Problem &problem, const unsigned int order)
    {
      const Equation equation =
        problem.equation.in_units(problem.survey.scales.units, problem.survey.scales.weights);
      const unsigned int m = problem.n_unknowns();
      const auto number_of = [&](const unsigned int field, const unsigned int j) {
        const unsigned int n_inputs = equation.has_implicit_rates() ? 2 * m : m;
        return field < n_inputs ? (field / m * (order + 1) + j) * m + field % m
                                : field * (order + 1) + j;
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

    /** From the derivatives of a function, those of (s - d/dt) of it. They are one fewer. */
    template <typename Number>
    void apply_shift(const double shift, std::vector<std::vector<Number>> &derivatives)
    {
      for (std::size_t j = 0; j + 1 < derivatives.size(); ++j)
        for (std::size_t i = 0; i < derivatives[j].size(); ++i)
          derivatives[j][i] = derivatives[j][i] * shift - derivatives[j + 1][i];
      derivatives.pop_back();
    }

    template <typename Number>
    std::vector<Number> joined(const std::vector<std::vector<Number>> &parts,
                               const std::size_t count)
    {
      std::vector<Number> all;
      for (std::size_t j = 0; j < count; ++j)
        append_range(all, parts[j]);
      return all;
    }

    template <typename Number>
    class Recursion
    {
    public:
      Recursion(const BoxEvolution<Number> &system, StartSeries<Number> series)
        : system(system)
        , time(system.initial_time)
        , n(system.size())
        , n_levels(series.u.size() - 1)
        , u(std::move(series.u))
        , scale(size_of(u[0]))
      {
        noise = series.noise[0];
        if (n_levels == 0)
          return;
        choose_shift();
        if (!(scale > 0))
          return;

        // The levels apply (1 - d/dt / s)^L.
        double weight = 1;
        for (unsigned int j = 1; j <= n_levels; ++j)
          noise += (weight *= (n_levels + 1. - j) / (j * shift)) * series.noise[j];

        for (unsigned int j = 0; j < n_levels; ++j)
          data.push_back(derivative_of_data(system, j));
        factorize();
        system.has_constant_jacobian() ? solve_linear_levels() : solve_nonlinear_levels();
      }

      const std::vector<Number> &result() const { return u[0]; }

      double noise = 0;

    private:
      double size_of(const std::vector<Number> &values) const
      {
        // In a wave the unknowns pass their sizes to each other.
        return system.problem.traits.order_of_rates == 1
                 ? system.balanced_size(values)
                 : system.communicator().max(max_norm(values));
      }

      /** Above the rates of the solution, the smooth part of the error does not grow with the
       * level. */
      void choose_shift()
      {
        shift = system.natural_rate();
        // That takes a constraint to be as fast as the run, however short this is.
        if (contains(system.problem.equation.is_algebraic, true) && size_of(u[1]) > 0)
          shift = std::fmin(shift, size_of(u[1]) / scale);
        shift += 2 * system.problem.survey.likely_growth;
        // A solution that passes through zero has the size that its derivatives give it.
        constexpr double share_near_zero = 0.1;
        for (unsigned int j = 1; j <= n_levels; ++j)
          scale = std::max(scale, share_near_zero * std::min(size_of(u[j]) / std::pow(shift, j),
                                                             system.problem.survey.scales.size));
        double rate = 0;
        for (unsigned int j = 1; j <= n_levels && scale > 0; ++j)
          rate = std::max(rate, std::pow(size_of(u[j]) / scale, 1. / j));
        shift += rate;
      }

      void factorize()
      {
        const std::vector<bool> &is_algebraic = system.problem.equation.is_algebraic;
        if (is_algebraic.empty())
          linearization = system.linearize(time, u[0], data[0]);
        else
          pencil = make_pencil_resolvent(
            *(jacobian = system.scheme.jacobian(time, joined(u, 2), data[0])), is_algebraic);
        solver = (pencil ? *pencil : linearization->approximate_resolvent()).at({shift, 0});
      }

      /** The levels commute with d/dt, so Horner's scheme needs one solve for each. */
      void solve_linear_levels()
      {
        std::vector<std::vector<Number>> shifted_data, guesses;
        for (unsigned int level = 0; level < n_levels; ++level)
        {
          shifted_data.push_back(data[0]);
          guesses.push_back(u[0]);
          apply_shift(shift, data);
          apply_shift(shift, u);
        }
        for (unsigned int level = n_levels; level-- > 0;)
        {
          solve(system.scheme, shifted_data[level], u[0], std::pow(shift, level), guesses[level]);
          u[0] = std::move(guesses[level]);
        }
      }

      void solve_nonlinear_levels()
      {
        const std::size_t n_boundary = system.n_boundary_data();
        std::vector<Number> all_data, sources;
        for (const std::vector<Number> &own : data)
        {
          all_data.insert(all_data.end(), own.begin(), own.begin() + n_boundary);
          sources.insert(sources.end(), own.begin() + n_boundary, own.end());
        }
        append_range(all_data, sources);

        BoxScheme<Number> scheme(system.space,
                                 differentiated_equation(system.problem, n_levels - 1), time);
        std::vector<Number> values = joined(u, n_levels), inputs = values;
        if (pencil)
          append_range(inputs, joined<Number>({u.begin() + 1, u.end()}, n_levels));
        constexpr double tolerated_aliasing = 100 * Precision<Number>::epsilon; // relative to u
        scheme.refine_quadrature(time, inputs, all_data, tolerated_aliasing * scale * shift);

        while (u.size() > 1)
        {
          apply_shift(shift, u);
          solve(scheme, all_data, joined(u, u.size()), 1, values);
          for (std::size_t j = 0; j < u.size(); ++j)
            u[j].assign(values.begin() + j * n, values.begin() + (j + 1) * n);
        }
      }

      /**
       * G(t, U, s U - w) = 0, for as many derivatives as @p w has, from a guess of U that is this
       * @p multiple of the solution's size. Each derivative is linear in itself, with the Jacobian
       * of the first, and sees only those before it.
       */
      void solve(const BoxScheme<Number> &scheme, const std::vector<Number> &own_data,
                 const std::vector<Number> &w, const double multiple, std::vector<Number> &values)
      {
        constexpr double stalled = 0.8; // a contraction
        constexpr std::size_t max_iterations = 100;
        const std::size_t n_orders = w.size() / n;
        std::vector<Number> rates(values.size(), Number(0)), residual;
        double size = HUGE_VAL;
        for (std::size_t iteration = 0; iteration < max_iterations + n_orders; ++iteration)
        {
          for (std::size_t i = 0; i < w.size(); ++i)
            rates[i] = values[i] * shift - w[i];
          scheme.rate(time, pencil ? joined<Number>({values, rates}, 2) : values, own_data,
                      residual);
          if (!pencil)
            add_scaled<Number>(-1, rates, residual);

          const double before = std::exchange(size, 0);
          for (std::size_t j = 0; j < n_orders; ++j)
          {
            ComplexVector<double> step;
            const auto first = residual.begin() + j * n;
            solver->solve({std::vector<double>(first, first + n), {}}, step);
            for (std::size_t i = 0; i < n; ++i)
              values[j * n + i] += step.re[i];
            size = std::max(size, max_norm(step.re) / (multiple * std::pow(shift, j)));
          }
          size = system.communicator().max(size);
          if (size <= Precision<Number>::epsilon * scale ||
              (iteration > n_orders && !(size < stalled * before)))
            break;
        }
        if (!(size < well_above_round_off<Number>() * scale))
          throw Breakdown(
            "The corrected start does not converge on this mesh. Use gauss-radau or auto.");
        noise += 2 * size;
      }

      const BoxEvolution<Number> &system;
      const Number &time;
      const std::size_t n;
      const unsigned int n_levels;
      /** By the order of their derivative in t. */
      std::vector<std::vector<Number>> u, data;
      double scale, shift = 0;

      std::unique_ptr<Linearization<Number>> linearization;
      /** With implicit rates, these two stand in its place. */
      std::shared_ptr<const LDGOperator<Number>> jacobian;
      std::unique_ptr<Resolvent<double>> pencil;
      std::unique_ptr<ShiftedSolver<double>> solver;
    };
  } // namespace

  template <typename Number>
  std::vector<Projected<Number>> quasi_projection(const BoxEvolution<Number> &system,
                                                  const unsigned int n_levels)
  {
    const Recursion<Number> recursion(system, projected_series(system, n_levels));
    const Grid &grid = *system.space.grid;
    std::vector<Projected<Number>> starts;
    for (unsigned int c = 0; c < system.problem.n_unknowns(); ++c)
    {
      const auto first = recursion.result().begin() + c * grid.n_owned_dofs();
      starts.push_back({std::vector<Number>(first, first + grid.n_owned_dofs()),
                        std::vector<double>(grid.n_owned_cells, recursion.noise)});
      starts.back().scale_by(system.problem.survey.scales.unit(c));
    }
    return starts;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(quasi_projection<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
