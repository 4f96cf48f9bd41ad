#include <superldg/numerics/by_digits.h>
#include <superldg/postprocess/measures/whole_columns.h>
#include <superldg/program/back_ends/box_back_end.h>
#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/simulation/box/following_solution.h>

#include "box_events.h"
#include "box_indicators.h"
#include "box_snapshot.h"

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    class BoxDiscretization : public Discretization
    {
    public:
      BoxDiscretization(const Settings &settings, std::unique_ptr<BoxSolution<Number>> owned,
                        SolveOptions options, const double step = 0)
        : settings(settings)
        , problem(settings.problem)
        , options(std::move(options))
        , solution(std::move(owned))
        , space(solution->space)
        , step(step)
        , mesh_indicators(*solution, settings.accuracy)
      {}

      void advance_to(const Expression &time) override
      {
        if (histories)
          histories->advance_to(constant_value<Number>(time));
        else
          solution->advance_to(constant_value<Number>(time));
      }
      StartChoice start() const override { return solution->start; }
      double scale() const override { return solution->system.scale; }
      std::set<std::string> remarks() const override { return solution->remarks(); }
      bool has_settled() const override { return solution->has_settled(); }

      Row status() const override
      {
        const KrylovStatistics &krylov = solution->system.krylov;
        Row row;
        row.time = to_double(solution->time);
        row.h = to_double(width_range(space.axes).second);
        row.digits = Precision<Number>::digits;
        row.time_steps = solution->n_steps();
        row.krylov_iterations =
          static_cast<double>(krylov.iterations) / std::max(1., static_cast<double>(krylov.solves));
        const double elapsed = to_double(solution->time - solution->system.initial_time);
        if (settings.steps.size() > 1)
          row.step = settings.cuts_last_step || row.time_steps == 0
                       ? step
                       : elapsed / static_cast<double>(row.time_steps);
        return row;
      }

      bool is_at_start() const override
      {
        const std::vector<bool> &is_algebraic = problem.equation.is_algebraic;
        // A further field may hold a rate, which the initial value does not give.
        const bool may_need_rates =
          !is_algebraic.empty() &&
          any_of(problem.measured_fields, std::mem_fn(&MeasuredField::is_auxiliary));
        return solution->n_steps() == 0 && !problem.is_steady &&
               !problem.border.has_algebraic_entries() && !contains(is_algebraic, true) &&
               !may_need_rates;
      }

      void watch_histories(const double wanted, const EventsOf subject) override
      {
        const Quantities &quantities = settings.quantities;
        if (quantities.histories.empty())
          return;
        const double own = subject == EventsOf::true_solution
                             ? std::max(wanted, few_roundings<Number>)
                             : accuracy_in_table();
        histories.emplace(
          source_of(quantities.history_variables, quantities, *solution, histories, own),
          quantities.histories, own, subject);
        histories->start();
      }

      void watch_events(const double wanted, const EventsOf subject) override
      {
        accuracy = std::max(wanted, few_roundings<Number>);
        const QuantitySource<Number> source = source_of(
          settings.quantities.events, settings.quantities, *solution, histories, accuracy);
        events.emplace(histories ? histories->recording(source) : source, accuracy, subject);
      }
      void search_events_until(const Expression &time) override
      {
        events->search_until(constant_value<Number>(time));
      }
      std::vector<Estimate> event_times() const override { return events->times; }

      std::unique_ptr<Discretization> with_degree(const unsigned int degree) const override
      {
        constexpr double tolerance_at_fronts = 1e-6;
        const bool has_projection =
          why_no_projection(problem, degree, space.axes[0].size()).empty();
        typename BoxSolution<Number>::Choices choices{
          solution->start.name == "l2" || !has_projection ? "l2" : "gauss-radau",
          {},
          {},
          settings.solver == "amg"};
        choices.integrator.tolerance =
          std::max(options.tolerance, problem.survey.has_fronts ? tolerance_at_fronts : 0);
        choices.integrator.progress = [this](double /*time*/) {
          options.progress(to_double(solution->system.initial_time));
        };
        choices.follows_own_modes = false;
        if (problem.is_steady && !problem.has_constant_jacobian) // the solution that u_h is near
          std::tie(choices.guess, choices.guess_of_scalars) =
            std::pair(solution->unknowns_on(space), solution->scalars());
        const auto finer =
          Space<Number>::on_box(problem.periodic(), space.axes, degree, *options.processes);
        return std::make_unique<BoxDiscretization>(
          settings, std::make_unique<BoxSolution<Number>>(finer, problem, choices), options);
      }

      std::map<std::string, Error> errors(const Truth &truth) const override
      {
        const Uncertainty own = solution->uncertainty();
        Uncertainty all = own;
        unsigned int min_points = 0;
        if (truth.reference != nullptr)
        {
          const BoxSolution<Number> &reference = solution_of(*truth.reference);
          const Uncertainty added = reference.uncertainty();
          all.round_off += added.round_off;
          // At a front, shorter steps would cost many times the run, and the degree is the limit.
          if (problem.survey.has_fronts)
            all.unresolved += added.drift;
          else
            all.add_drift_of(added);
          all.unresolved += added.unresolved + truth.uncertainty;
          min_points = reference.space.grid->degree + 1;
        }
        std::map<std::string, Error> columns;
        const BoxSolution<Number> *const other = reference_of(truth);
        std::vector<Estimate> true_scalars =
          other != nullptr ? other->scalars() : std::vector<Estimate>();
        for (Estimate &scalar : true_scalars)
          scalar.uncertainty += truth.uncertainty > 0 ? unbounded : 0;
        if (!settings.measures.empty())
        {
          columns = evaluate_measures(compare_with(truth), settings.measures, all, min_points);
          add_errors_of_scalars(problem, widen(solution->time), solution->scalars(), true_scalars,
                                columns);
        }
        const Quantities &quantities = settings.quantities;
        if (quantities.list.empty())
          return columns;

        const double added_unresolved = all.unresolved - own.unresolved;
        const QuantityContext<Number> context{fields_of(truth),
                                              all.round_off - own.round_off + all.drift -
                                                own.drift + added_unresolved,
                                              truth.event_times,
                                              accuracy_in_table(),
                                              histories_at(solution->time),
                                              true_scalars,
                                              modes()};
        std::vector<Estimate> estimates =
          evaluate_quantities(quantities, solution->fields(quantities.uses_rates), context);
        for (Estimate &estimate : estimates)
          estimate.is_unresolved |= added_unresolved > own.round_off + own.drift;
        quantities.add_columns(estimates, columns);
        return columns;
      }

      double defect() const override
      {
        unsigned int order = 0;
        for (unsigned int field = 0; field < problem.equation.n_fields(); ++field)
          order = std::max(order, problem.equation.order_of(field));
        const double noise = solution->uncertainty().noise_floor() *
                             std::pow(magnification_by_derivative(space.grid->degree, 1), order);
        const double size = solution->defect();
        return size > noise ? size : 0;
      }

      bool is_on_other_branch(const Discretization &reference) const override
      {
        constexpr double share_of_solution = 0.25, multiple_of_defect = 20;
        const BoxSolution<Number> &other = solution_of(reference);
        double distance = 0;
        for (std::size_t i = 0; i < problem.n_unknowns() * space.grid->n_owned_cells; ++i)
        {
          const Number difference = solution->u[i * space.grid->dofs_per_cell] -
                                    other.u[i * other.space.grid->dofs_per_cell];
          distance = std::max(distance, magnitude(difference) / problem.survey.scales.unit(
                                                                  i / space.grid->n_owned_cells));
        }
        return distance > share_of_solution * other.system.scale &&
               distance > multiple_of_defect * solution->defect();
      }

      double share_of_time_error() const override
      {
        const Uncertainty parts = solution->uncertainty();
        return parts.drift / (parts.drift + parts.round_off);
      }

      /** Without a truth, its defect stands for its error. */
      std::optional<SolutionSample> sample(const Truth &truth) const override
      {
        constexpr double multiple_of_defect = 4;
        if (options.processes->size() > 1)
          return std::nullopt;
        const auto sampled = [this](std::vector<Field<Number>> unknowns) {
          unknowns.resize(problem.n_stated_unknowns);
          return sample_of(space, problem.domain, unknowns, solution->time);
        };
        SolutionSample result = sampled(solution->unknowns_on(space));
        const bool has_truth =
          truth.reference != nullptr || !problem.exact_solution.empty() || is_at_start();
        if (has_truth)
          result.uncertainties = largest_differences(result, sampled(fields_of(truth)));
        const Uncertainty parts = solution->uncertainty();
        const double bound = parts.round_off + parts.drift + parts.unresolved +
                             (has_truth ? 0 : multiple_of_defect * solution->defect());
        for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
          result.uncertainties[c] += problem.survey.scales.unit(c) * bound;
        result.modes = sampled_modes(space, problem.domain, modes(), problem.n_stated_unknowns);
        frame().move(result);
        return result;
      }

      ErrorProfile error_profile(const Truth &truth) const override
      {
        const Comparison<Number> comparison = compare_with(truth);
        ErrorProfile profile;
        options.processes->collectively(
          [&] { profile = internal::error_profile(comparison, settings.filters()); });
        return profile;
      }

      OutputFields fields(const Truth &truth) const override
      {
        return frame().moved(
          output_fields(compare_with(truth), settings.field_format, settings.filters()));
      }

      std::string coefficients() const override { return coefficients_text(compare_with({})); }

      /** A mesh that follows the solution watches each step. A linear problem in many digits has
       * its mesh from the trials before. */
      bool has_costly_stops() const override
      {
        return space.motion || (problem.has_constant_jacobian && Precision<Number>::digits > 15);
      }

      void update_indicators(const bool gives_values) override
      {
        mesh_indicators.update(gives_values);
        if (gives_values)
          mesh_indicators.add(modes());
      }

      bool is_limited_by_quadrature() const override
      {
        return solution->is_limited_by_quadrature();
      }

      std::size_t most_cells() const override
      {
        const auto *const following =
          dynamic_cast<const FollowingSolution<Number> *>(solution.get());
        return following != nullptr ? following->most_cells() : 0;
      }

      double scale_of_rates() const override
      {
        return max_norm(mapped<double>(latest_modes, &Mode::gap));
      }
      double variation() const override { return mesh_indicators.variation(); }
      std::vector<ErrorIndicator> indicators() const override { return mesh_indicators.list(); }

      std::shared_ptr<const Snapshot> snapshot() override
      {
        return std::make_shared<BoxSnapshot<Number>>(
          problem, solution->fields(settings.quantities.uses_rates), modes());
      }

      std::vector<Estimate> quantities_at(const Snapshot &snapshot) override
      {
        const SolutionFields<Number> &state = own(snapshot).state;
        return evaluate_quantities<Number>(
          settings.quantities, state,
          {{}, 0, events->times, accuracy, histories_at(state.time), {}, own(snapshot).modes});
      }

      SolutionSample sample_at(const Snapshot &snapshot) override { return own(snapshot).sample(); }

      std::vector<Estimate> quantities_of_events() override
      {
        const std::vector<Quantity> &list = settings.quantities.list;
        std::vector<Estimate> estimates(list.size());
        for (std::size_t q = 0; q < list.size(); ++q)
          if (list[q].is_of_events_alone)
            estimates[q] = evaluate_quantities<Number>(settings.quantities, {list[q].expression},
                                                       {space, solution->time},
                                                       {{}, 0, events->times, accuracy})[0];
        return estimates;
      }

    private:
      /** An error needs few digits, but the drift of a value may lie in its last ones. */
      double accuracy_in_table() const
      {
        constexpr double of_errors = 1e-8, roundings_of_values = 1e3;
        const bool has_values =
          !all_of(settings.quantities.list, std::mem_fn(&Quantity::depends_on_mesh));
        return has_values ? roundings_of_values * Precision<Number>::epsilon : of_errors;
      }

      PresentFrame frame() const
      {
        return {problem.domain, widen(solution->time), solution->scalars()};
      }

      /** Those that the quantities want, at the present time. */
      const std::vector<Mode> &modes() const
      {
        if (!settings.quantities.wanted_modes.empty() &&
            (latest_modes.empty() || time_of_modes != solution->time))
          std::tie(latest_modes, time_of_modes) =
            std::pair(solution->modes(settings.quantities.wanted_modes), solution->time);
        return latest_modes;
      }

      std::vector<Estimate> histories_at(const Number &time) const
      {
        return histories ? histories->values_at(time) : std::vector<Estimate>();
      }

      static const BoxSnapshot<Number> &own(const Snapshot &snapshot)
      {
        return dynamic_cast<const BoxSnapshot<Number> &>(snapshot);
      }

      static const BoxSolution<Number> &solution_of(const Discretization &other)
      {
        return *dynamic_cast<const BoxDiscretization &>(other).solution;
      }

      /** The exact solution, or at the start the initial value. Empty if nothing is known. */
      const std::vector<Expression> &known_functions() const
      {
        const bool takes_initial_value =
          is_at_start() && (problem.exact_solution.empty() || !settings.quantities.uses_rates);
        return takes_initial_value ? problem.initial_value : problem.exact_solution;
      }

      /** Null if functions are the truth. If nothing is known, the solution itself. */
      const BoxSolution<Number> *reference_of(const Truth &truth) const
      {
        if (truth.reference != nullptr)
          return &solution_of(*truth.reference);
        return known_functions().empty() ? solution.get() : nullptr;
      }

      std::vector<Field<Number>> fields_of(const Truth &truth) const
      {
        const BoxSolution<Number> *const reference = reference_of(truth);
        return reference != nullptr ? reference->unknowns_on(space)
                                    : expression_fields(space, known_functions());
      }

      Comparison<Number> compare_with(const Truth &truth) const
      {
        const BoxSolution<Number> *const reference = reference_of(truth);
        Comparison<Number> comparison = reference != nullptr
                                          ? solution->compare_with(*reference)
                                          : solution->compare_with(known_functions());
        comparison.conventions = settings.conventions.at(space.grid->degree);
        return comparison;
      }

      const Settings &settings;
      const Problem &problem;
      const SolveOptions options;
      const std::unique_ptr<BoxSolution<Number>> solution;
      const Space<Number> &space;
      const double step; ///< Time/Step, if it is given.
      std::optional<HistoryRecorder<Number>> histories;
      std::optional<EventFinder<Number>> events;
      double accuracy = 0; ///< Of the events, and of the quadrature of an answer.
      BoxIndicators<Number> mesh_indicators;
      mutable std::vector<Mode> latest_modes;
      mutable Number time_of_modes = 0;
    };

    template <typename Number>
    std::unique_ptr<Discretization> discretize_run(const BoxBackEnd &back_end,
                                                   const Settings &settings, const RunKey &key,
                                                   const SolveOptions &options)
    {
      auto solution = back_end.solution_for<Number>(settings, key, options);
      const auto step =
        settings.integrator_for(key, width_range(solution->space.axes), options).step;
      return std::make_unique<BoxDiscretization<Number>>(settings, std::move(solution), options,
                                                         step ? to_double(*step) : 0);
    }
  } // namespace

  std::unique_ptr<Discretization> BoxBackEnd::discretize(const Settings &settings,
                                                         const RunKey &key,
                                                         const SolveOptions &options) const
  {
    const auto in_digits = by_digits(options.digits, discretize_run<double>,
                                     discretize_run<DoubleDouble>, discretize_run<Float100>);
    return in_digits(*this, settings, key, options);
  }

  template <typename Number>
  std::unique_ptr<Discretization> discretize_box(const Settings &settings, const Axes<Number> &axes,
                                                 const unsigned int degree,
                                                 const SolveOptions &options)
  {
    typename BoxSolution<Number>::Choices choices{"l2", {}, {}};
    choices.integrator.tolerance = options.tolerance;
    choices.integrator.progress = options.progress;
    choices.follows_own_modes = false;
    const auto space = Space<Number>::on_box(settings.problem.periodic(), axes, degree);
    if (options.guess)
      std::tie(choices.guess, choices.guess_of_scalars) =
        std::pair(guess_on(space, settings.problem, *options.guess), options.guess->scalars());
    return std::make_unique<BoxDiscretization<Number>>(
      settings, std::make_unique<BoxSolution<Number>>(space, settings.problem, choices), options);
  }

  template <typename Number>
  std::unique_ptr<Discretization>
  discretize_following(const Settings &settings, const std::vector<Float100> &nodes,
                       const std::vector<Float100> &pins, const unsigned int degree,
                       const double size_of_u, const SolveOptions &options)
  {
    IntegratorSettings<Number> integrator;
    integrator.tolerance = options.tolerance;
    integrator.least_scale = size_of_u;
    integrator.progress = options.progress;
    const auto narrowed = [](const Float100 &place) { return narrow<Number>(place); };
    return std::make_unique<BoxDiscretization<Number>>(
      settings,
      std::make_unique<FollowingSolution<Number>>(settings.problem, degree,
                                                  mapped<Number>(nodes, narrowed),
                                                  mapped<Number>(pins, narrowed), integrator),
      options);
  }

#define INSTANTIATE(Number)                                                                        \
  SUPERLDG_INSTANTIATE(discretize_box<Number>);                                                    \
  SUPERLDG_INSTANTIATE(discretize_following<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
