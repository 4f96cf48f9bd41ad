#include "start_choice.h"

#include <superldg/postprocess/estimate.h>
#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/time/stability.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** From this fall of the Legendre coefficients over two degrees, data count as unresolved. */
    constexpr double unresolved_fall = 0.25;
    /** Above this fall, what the terms add to the low moments may outlast the error. */
    constexpr double marginal_fall = 0.015;
    /** For resolved data, the term that matches the trace is about the size of the error. */
    constexpr double largest_trace_term = 5;

    /** Of the error of a start to that of the L2 projection. If all is well they differ by about
     * one. */
    constexpr double tolerated_ratio = 2.5;

    /** In time. It lies below the error of any start that is in doubt. */
    constexpr double trial_tolerance = 1e-11;

    /** The largest over the cells and unknowns, in units that make those equally large. */
    struct TailSizes
    {
      double error = 0;     ///< Of the L2 projection, from the next two degrees.
      double remainder = 0; ///< Of the two degrees after those.
      double noise = 0;
    };

    template <typename Number>
    void measure_tail(Interpolants<Number> &initial, const unsigned int unknown, TailSizes &sizes)
    {
      const Grid &grid = *initial.space.grid;
      const AdaptedQuadrature<Number> &quadrature = initial.quadrature(unknown);
      const Sampler<Number> sampler = initial.functions[unknown]({MultiIndex{}});
      const unsigned int highest = grid.degree + 4;
      const Scales &scales = initial.problem.survey.scales;
      const double unit = scales.unit(unknown) / scales.remaining_factors.at(unknown);
      std::map<const IntervalRule<Number> *, IntervalRule<Number>> rules;
      Samples<Number> samples;
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      {
        TensorPoints<Number> points = tensor_points<Number>(0, {});
        std::array<const Matrix<Number> *, 3> moments{};
        for (unsigned int d = 0; d < grid.dim; ++d)
        {
          const IntervalRule<Number> *const own = quadrature.rule(cell, d).get();
          const IntervalRule<Number> &rule =
            own->points.size() < highest + 4
              ? *gauss_interval_rule<Number>(highest + 2, highest)
              : rules.try_emplace(own, QuadratureRule<Number>{own->points, own->weights}, highest)
                  .first->second;
          points[d] = rule.points;
          moments[d] = &rule.moments;
        }
        sampler(cell, points, initial.time, samples);
        std::vector<Number> coefficients(integer_power(highest + 1, grid.dim), Number(0));
        tensor_multiply_add(moments, samples[0].data(), coefficients.data());
        for (std::size_t mode = 0; mode < coefficients.size(); ++mode)
          if (const std::size_t degree = largest_index(mode, highest + 1); degree > grid.degree)
          {
            double &size = degree > grid.degree + 2 ? sizes.remainder : sizes.error;
            size = std::max(size, magnitude(coefficients[mode]) / unit);
          }
      }
      constexpr double margin = 100; // no verdict may hang on round-off
      sizes.noise = std::max(sizes.noise, margin * (grid.degree + 1) * quadrature.noise / unit);
    }

    /** Whether the solutions differ by much more than the estimated error of @p from_l2. */
    template <typename Number>
    bool are_far_apart(const BoxSolution<Number> &tried, const BoxSolution<Number> &from_l2)
    {
      const Space<Number> &space = from_l2.space;
      const std::size_t n = space.grid->n_owned_dofs(), dofs = space.grid->dofs_per_cell;
      const unsigned int m = from_l2.problem.n_stated_unknowns; // the L2 start costs u_t an order
      double distance = 0, error = 0;
      for (std::size_t i = 0; i < m * n; i += dofs)
      {
        std::vector<Number> difference(&tried.u[i], &tried.u[i] + dofs);
        add_scaled<Number>(-1, std::vector<Number>(&from_l2.u[i], &from_l2.u[i] + dofs),
                           difference);
        distance = std::max(distance, to_double(euclidean_norm(difference)) /
                                        from_l2.problem.survey.scales.unit(i / n));
      }
      for (unsigned int c = 0; c < m; ++c)
      {
        std::vector<Number> coefficients(from_l2.u.begin() + c * n,
                                         from_l2.u.begin() + (c + 1) * n);
        for (const Number &ghost : space.ghost_values(from_l2.u.data() + c * n))
          coefficients.push_back(ghost);
        const ErrorEstimator<Number> estimator(space, from_l2.problem, solution_component,
                                               coefficients.data());
        for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
          error = std::max(error, to_double(estimator.root_mean_square(cell).value_or(HUGE_VAL)) /
                                    from_l2.problem.survey.scales.unit(c));
      }
      const Communicator &communicator = *space.grid->communicator;
      return communicator.max(distance) >
             tolerated_ratio * communicator.max(error) + from_l2.uncertainty().noise_floor();
    }

    /** The L2 errors of a solution, and the least that its space allows, in the problem's Scales.
     */
    template <typename Number>
    std::pair<double, double> error_and_best(const BoxSolution<Number> &solution)
    {
      const Problem &problem = solution.problem;
      Comparison<Number> comparison = solution.compare_with(problem.exact_solution);
      comparison.fields.resize(problem.n_stated_unknowns);
      const auto largest_error = [&] {
        const std::map<std::string, Error> errors = evaluate_measures(comparison, {"l2"}, {});
        double largest = 0;
        for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
          largest =
            std::max(largest, errors.at(problem.whole_name(problem.name_of({c})) + "_l2").value /
                                problem.survey.scales.unit(c));
        return largest;
      };

      const double error = largest_error();
      Interpolants<Number> exact(solution.space, problem, comparison.exact, solution.time, {});
      solution.system.communicator().collectively([&] {
        for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
          comparison.fields[c].coefficients = exact.l2(c).coefficients;
      });
      return {error, largest_error()};
    }

    template <typename Number>
    class StartJudge
    {
    public:
      using Choices = typename BoxSolution<Number>::Choices;

      StartJudge(const BoxEvolution<Number> &system, Interpolants<Number> &initial,
                 const GlobalStart<Number> &corrected)
        : system(system)
        , problem(system.problem)
        , initial(initial)
        , corrected(corrected)
      {}

      StartChoice verdict(const Choices &choices)
      {
        StartChoice best = by_sizes_of_terms();
        if (best.name == "l2" || is_on_l2 || choices.initial_data != "auto" ||
            choices.trial_times.empty())
          return best;
        const bool is_barely_resolved = fall > least_marginal_fall();
        if (!(is_barely_resolved || may_last(best.name == "corrected" ? corrected : base)) ||
            !loses_trial(best.name, choices))
          return best;
        return {"l2", std::string(is_barely_resolved ? "the cells barely resolve the initial value"
                                                     : "the equation amplifies disturbances") +
                        ", and what the other starts add to its moments lasts"};
      }

    private:
      StartChoice by_sizes_of_terms()
      {
        const std::string obstacle =
          why_no_projection(problem, system.space.grid->degree, system.space.axes[0].size());
        if (!obstacle.empty() && !is_on_l2)
          return {"l2", obstacle};

        TailSizes tail;
        for_each_unknown([&](const unsigned int c) { measure_tail(initial, c, tail); });
        for (double *size : {&tail.error, &tail.remainder, &tail.noise})
          *size = system.communicator().max(*size);
        fall = tail.remainder / (tail.error + tail.noise + almost_zero);
        relative_error = tail.error / (problem.survey.scales.size + almost_zero);
        const double trace_term = distance(base, l2);
        if (fall > unresolved_fall || trace_term > largest_trace_term * tail.error + tail.noise)
          return {"l2", "the initial value is not resolved by the cells"};

        const std::string uncorrected = is_on_l2 ? "l2" : "gauss-radau";
        if (!why_no_corrections(problem).empty())
          return {uncorrected, ""};
        // Where no theorem gives the scheme's own projection, that is among the corrections.
        constexpr double multiple_with_projection = 6, multiple_without = 1.5;
        const double tolerated_multiple =
          suits_gauss_radau(problem) ? multiple_without : multiple_with_projection;
        if (size_of_corrections() >
            tolerated_multiple * std::max(trace_term, tail.error) + tail.noise)
          return {uncorrected, "the correction terms do not fall"};
        return {"corrected", ""};
      }

      double size_of_corrections() const
      {
        try
        {
          return distance(corrected, base);
        }
        catch (const TooFewDigits &)
        {
          throw;
        }
        catch (const InputError &) // the solves fail, or a derivative in t has no value
        {
          return HUGE_VAL;
        }
      }

      /** Data that are steep on the scale of the domain lose most of their error as they spread. */
      double least_marginal_fall() const
      {
        constexpr double weight_of_steepness = 10, largest_reduction = 50;
        const double fall_on_domain = fall * std::pow(system.space.axes[0].size(), 2);
        return marginal_fall /
               std::clamp(weight_of_steepness * (fall_on_domain - 1), 1., largest_reduction);
      }

      /** Whether what a start adds to the L2 projection outlasts it, in a system that grows. */
      bool may_last(const GlobalStart<Number> &start) const
      {
        constexpr double lasting_share = 0.02;
        if (cannot_grow(system))
          return false;
        const std::vector<Number> state = state_of(start);
        std::vector<Number> addition = state;
        add_scaled<Number>(-1, state_of(l2), addition);
        const double size = system.communicator().max(max_norm(addition));
        if (size == 0)
          return false;

        const Number &time = system.initial_time;
        const auto jacobian = system.linearize(time, state, system.data(time, false).values);
        const double growth = fastest_growth(system, *jacobian, 0.5 / system.duration());
        if (growth == 0)
          return false;
        // Steps of backward Euler, short enough for that growth. Each damps a wave by h alone.
        const double shift = 2 * growth;
        const int n_steps = problem.traits.order_of_rates == 1 ? 3 : 1;
        const auto solver = jacobian->approximate_resolvent().at({shift, 0});
        ComplexVector<double> left{std::vector<double>(addition.begin(), addition.end()), {}};
        for (int step = 0; step < n_steps; ++step)
          solver->solve({std::exchange(left, {}).re, {}}, left);
        return std::pow(shift, n_steps) * system.communicator().max(max_norm(left.re)) >
               lasting_share * size;
      }

      BoxSolution<Number> trial_of(const std::string &start, Choices choices,
                                   const double tolerance) const
      {
        choices.integrator.tolerance = std::max(tolerance, choices.least_trial_tolerance);
        choices.judges_start = false;
        choices.initial_data = start;
        return {system.space, problem, choices};
      }

      /** Then no other start can be much better. Long steps can only make it seem worse. */
      bool stays_near_best(const std::string &start, const Choices &choices) const
      {
        constexpr double share_of_error = 1e-2, loosest_tolerance = 1e-5;
        BoxSolution<Number> tried =
          trial_of(start, choices,
                   std::clamp(share_of_error * relative_error, trial_tolerance, loosest_tolerance));
        return all_of(choices.trial_times, [&tried](const Number &time) {
          tried.advance_to(time);
          const auto [error, best] = error_and_best(tried);
          return error <= tolerated_ratio * best;
        });
      }

      bool loses_trial(const std::string &start, const Choices &choices) const
      {
        const bool knows_errors = !problem.exact_solution.empty();
        try
        {
          if (knows_errors && stays_near_best(start, choices))
            return false;

          BoxSolution<Number> tried = trial_of(start, choices, trial_tolerance);
          BoxSolution<Number> from_l2 = trial_of("l2", choices, trial_tolerance);
          for (const Number &time : choices.trial_times)
          {
            tried.advance_to(time);
            from_l2.advance_to(time);
            if (from_l2.n_steps() > 0 && are_far_apart(tried, from_l2) &&
                (!knows_errors || error_and_best(tried).first > error_and_best(from_l2).first))
              return true;
          }
        }
        catch (const Breakdown &) // the run itself will tell of it
        {}
        return false;
      }

      void for_each_unknown(const std::function<void(unsigned int)> &action) const
      {
        system.communicator().collectively([&] {
          for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
            action(c);
        });
      }

      /** All unknowns, in the problem's Scales. */
      std::vector<Number> state_of(const GlobalStart<Number> &start) const
      {
        std::vector<Number> state;
        for_each_unknown([&](const unsigned int c) {
          const std::vector<Number> &part = start(c).coefficients;
          append_range(state, part);
        });
        return system.from_user_units(state);
      }

      double distance(const GlobalStart<Number> &a, const GlobalStart<Number> &b) const
      {
        std::vector<Number> difference = state_of(a);
        add_scaled<Number>(-1, state_of(b), difference);
        return system.balanced_size(difference);
      }

      const BoxEvolution<Number> &system;
      const Problem &problem;
      Interpolants<Number> &initial;
      const bool is_on_l2 = builds_start_on_l2(problem);
      /** The partial sums of the series. */
      const GlobalStart<Number> l2 = [this](const unsigned int c) -> const Projected<Number> & {
        return initial.l2(c);
      };
      const GlobalStart<Number> base = [this](const unsigned int c) -> const Projected<Number> & {
        return is_on_l2 ? initial.l2(c) : initial.gauss_radau({c});
      };
      const GlobalStart<Number> &corrected;
      double relative_error = 0; ///< Of the L2 projection.
      double fall = 0;           ///< Of the Legendre coefficients of the data, over two degrees.
    };
  } // namespace

  template <typename Number>
  StartChoice choose_start(const BoxEvolution<Number> &system, Interpolants<Number> &initial,
                           const GlobalStart<Number> &corrected,
                           const typename BoxSolution<Number>::Choices &choices)
  {
    SUPERLDG_ASSERT(!system.problem.is_steady, "a steady problem has no start");
    return StartJudge<Number>(system, initial, corrected).verdict(choices);
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(choose_start<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
