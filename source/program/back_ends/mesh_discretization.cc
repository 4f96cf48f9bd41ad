#include <superldg/accuracy/variation.h>
#include <superldg/base/text.h>
#include <superldg/postprocess/measures/whole_columns.h>
#include <superldg/simulation/any_mesh/state_values.h>

#include <cstring>
#include <numeric>

#include "mesh_back_end.h"
#include "mesh_measures.h"
#include "mesh_snapshot.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** The least edge and the greatest diameter. Collective. */
    std::pair<double, double> width_range_of(const MeshSpace &space)
    {
      double shortest = HUGE_VAL;
      for (const double edge : space.shortest_edges)
        shortest = std::min(shortest, edge);
      return {-space.communicator->max(-shortest),
              space.communicator->max(max_norm(space.diameters))};
    }

    /** From a solution on any mesh, which must outlive it. It is zero outside that mesh. */
    MeshSolution::Guess guess_from(const Snapshot &solution)
    {
      return [&solution](const MeshSpace &space, const unsigned int unknown) {
        std::vector<Coordinates> own(space.n_owned * space.cell_points.size());
        for (std::size_t i = 0; i < own.size(); ++i)
          for (unsigned int d = 0; d < space.dim; ++d)
            own[i][d] = space.cell_points.positions[d][i];

        // Each process in turn asks all of them for its points.
        const Communicator &processes = *space.communicator;
        const std::vector<std::string> messages = processes.all_gather(
          {reinterpret_cast<const char *>(own.data()), own.size() * sizeof(Coordinates)});
        std::vector<double> result;
        for (unsigned int rank = 0; rank < messages.size(); ++rank)
        {
          std::vector<Coordinates> places(messages[rank].size() / sizeof(Coordinates));
          std::memcpy(places.data(), messages[rank].data(), messages[rank].size());
          for (const Float100 &value : solution.values_at(places, unknown))
            if (rank == processes.rank())
              result.push_back(is_finite(value) ? to_double(value) : 0);
        }
        return result;
      };
    }

    class MeshDiscretization : public Discretization
    {
    public:
      MeshDiscretization(const Settings &settings, const MeshStudy &study, SpaceChoice choice,
                         const std::shared_ptr<const MeshSpace> &space,
                         const IntegratorSettings<double> &steps, const MeshSolution::Guess &guess,
                         const std::vector<Estimate> &guess_of_scalars)
        : settings(settings)
        , study(study)
        , choice(std::move(choice))
        , steps(steps)
        , solution(study, space, steps, settings.solver, guess, guess_of_scalars)
        , processes(*space->communicator)
      {}

      void advance_to(const Expression &time) override
      {
        if (histories)
          histories->advance_to(constant_value<double>(time));
        else
          solution.advance_to(constant_value<double>(time));
      }
      StartChoice start() const override { return {study.problem.is_steady ? "steady" : "l2", ""}; }
      double scale() const override { return solution.system.scale; }

      Row status() const override
      {
        const MeshSolverChoice &solver = solution.system.solver_choice;
        Row row;
        row.time = solution.time;
        row.h = width_range_of(solution.space).second;
        row.digits = Precision<double>::digits;
        row.time_steps = solution.n_steps();
        row.krylov_iterations = static_cast<double>(solver.n_iterations) /
                                std::max(1., static_cast<double>(solver.n_solves));
        row.refinements = static_cast<int>(choice.n_refinements);
        return row;
      }

      bool is_at_start() const override
      {
        return !study.problem.is_steady && solution.n_steps() == 0 &&
               !solution.system.has_constraints() && !study.problem.border.has_algebraic_entries();
      }

      std::set<std::string> remarks() const override
      {
        constexpr double noticeable = 0.05; // a polygon only comes near a curve

        const MeshState state = solution.state_of(solution.u);
        const double length = study.source->box[0].second - study.source->box[0].first;
        std::set<std::string> list = solution.remarks();
        for (const auto &[id, left, right, has_derivative] : study.side_checks)
        {
          const Expression unit =
            exact_number(solution.system.scale / (has_derivative ? length : 1));
          std::vector<double> sums = {
            solution.system.form.integrate_over_side(state, call("abs", {left - right}), id).first,
            solution.system.form
              .integrate_over_side(state, call("abs", {left}) + call("abs", {right}) + unit, id)
              .first};
          processes.sum(sums);
          if (sums[0] > noticeable * sums[1])
            list.insert("the exact solution does not meet the conditions of the boundary " +
                        std::to_string(id));
        }
        return list;
      }

      void watch_histories(const double accuracy, const EventsOf subject) override
      {
        if (!settings.quantities.histories.empty())
          quantities().histories =
            &histories.emplace(quantities().source_of_histories(), settings.quantities.histories,
                               std::max(accuracy, steps.tolerance), subject);
        if (histories)
          histories->start();
      }

      void watch_events(const double accuracy, const EventsOf subject) override
      {
        const QuantitySource<double> source = quantities().source_of_events();
        events.emplace(histories ? histories->recording(source) : source,
                       std::max(accuracy, steps.tolerance), subject);
      }
      void search_events_until(const Expression &time) override
      {
        events->search_until(constant_value<double>(time));
      }
      std::vector<Estimate> event_times() const override { return events->times; }

      std::unique_ptr<Discretization> with_degree(const unsigned int degree) const override
      {
        SpaceChoice finer = choice;
        finer.degree = degree;
        IntegratorSettings<double> controlled;
        controlled.tolerance = steps.tolerance;
        controlled.progress = [this](double /*time*/) { steps.progress(study.initial_time); };
        return std::make_unique<MeshDiscretization>(
          settings, study, finer, study.source->space(finer, processes), controlled,
          study.problem.is_steady ? solution.as_guess() : nullptr,
          study.problem.is_steady ? solution.scalars({}) : std::vector<Estimate>());
      }

      std::map<std::string, Error> errors(const Truth &truth) const override
      {
        const std::vector<double> error = solution.error();
        std::map<std::string, Error> columns;
        if (!settings.measures.empty())
          columns =
            truth.reference != nullptr ? against_reference(truth, error) : against_functions(error);
        merge_complex_columns(study.problem, settings.measures, columns);
        if (!settings.measures.empty())
        {
          const auto *const reference = dynamic_cast<const MeshDiscretization *>(truth.reference);
          add_errors_of_scalars(study.problem, solution.time, solution.scalars(error),
                                reference != nullptr
                                  ? reference->solution.scalars(reference->solution.error())
                                  : std::vector<Estimate>(),
                                columns);
        }
        quantities().modes = modes();
        quantities().event_times = truth.event_times;
        settings.quantities.add_columns(quantities().evaluate(study.quantities, error), columns);
        return columns;
      }

      double defect() const override
      {
        constexpr double visible_jump = 1e-2; // relative to the solution
        const double jump = max_norm(largest_jumps(solution));
        const double blind = processes.max(max_norm(shares_of_blind_time())) * scale();
        return std::max(blind, jump > visible_jump * scale() ? jump : 0);
      }

      /** The largest jump stands for the error. */
      std::optional<SolutionSample> sample(const Truth & /*truth*/) const override
      {
        constexpr double multiple_of_jump = 4;
        MeshSnapshot shown = present();
        shown.modes = modes();
        SolutionSample result = shown.sample(sample_locations);
        const std::vector<double> bounds = solution.uncertainties(solution.error()),
                                  jumps = largest_jumps(solution);
        for (std::size_t c = 0; c < result.uncertainties.size(); ++c)
          result.uncertainties[c] = multiple_of_jump * (jumps[c] + bounds[c]);
        return result;
      }

      OutputFields fields(const Truth & /*truth*/) const override
      {
        const Problem &problem = study.problem;
        MeshSnapshot::NamedFields errors;
        for (unsigned int c = 0; c < problem.exact_solution.size(); ++c)
          errors.emplace_back(problem.n_stated_unknowns == 1 ? "error"
                                                             : "error_" + problem.unknowns[c],
                              study.exact_solution[c] - variable_for(Variable::value, c));
        return present().fields_with(errors, settings.field_format);
      }

      /** Each costs new factors. */
      bool has_costly_stops() const override
      {
        return study.problem.has_constant_jacobian && solution.system.has_constant_jacobian();
      }

      double scale_of_rates() const override
      {
        return max_norm(mapped<double>(latest_modes, &Mode::gap));
      }

      /** One for each owned cell. */
      void update_indicators(const bool gives_values) override
      {
        const MeshSpace &space = solution.space;
        if (variations.empty())
        {
          variations.resize(study.problem.n_stated_unknowns);
          jumps_so_far.resize(space.n_owned);
          find_hidden_features();
        }
        const std::size_t width = solution.system.form.width();
        for (std::size_t c = 0; c < variations.size(); ++c)
          for (std::size_t cell = 0; cell < space.n_owned; ++cell)
            variations[c].add(&solution.u[cell * width + c * space.basis.size], space.basis.size);
        if (!gives_values && solution.n_steps() == 0) // the start need not meet the sides
          return;
        const std::vector<double> jumps = solution.jumps();
        for (std::size_t cell = 0; cell < jumps.size(); ++cell)
          jumps_so_far[cell] = std::max(jumps_so_far[cell], jumps[cell]);
        for (const Mode &mode : gives_values ? modes() : std::vector<Mode>())
          for (const std::vector<double> *const part : {&mode.shape.re, &mode.shape.im})
          {
            const std::vector<double> of_mode = solution.jumps_of_mode(*part);
            for (std::size_t cell = 0; cell < of_mode.size(); ++cell)
              least_indicators[cell] = std::max(least_indicators[cell], of_mode[cell]);
          }
        const std::vector<double> blind = shares_of_blind_time();
        for (std::size_t cell = 0; cell < blind.size() && gives_values; ++cell)
          least_indicators[cell] =
            std::max(least_indicators[cell], indicator_of_blind_time(blind[cell]));
      }

      double variation() const override { return scale() * varying_share(); }

      std::vector<ErrorIndicator> indicators() const override
      {
        const double share = varying_share();
        std::vector<ErrorIndicator> list;
        list.reserve(jumps_so_far.size());
        for (std::size_t cell = 0; cell < jumps_so_far.size(); ++cell)
          list.push_back({std::max(jumps_so_far[cell] / share, least_indicators[cell])});
        return list;
      }

      std::shared_ptr<const Snapshot> snapshot() override
      {
        constexpr double safety = 3; // where data jump, one more point gains little
        if (!more_points)
        {
          SpaceChoice with_more_points = choice;
          with_more_points.extra_points = 1;
          more_points = study.source->space(with_more_points, processes);
          lasting_form = std::make_shared<const FormOperator>(solution.system.form.space,
                                                              solution.system.form.form);
        }
        std::vector<double> error = solution.error();
        // The state at rest has none, and its Jacobian may be singular.
        const std::vector<double> aliasing = study.evolving && solution.system.scale == 0
                                               ? error
                                               : solution.error_of_quadrature(more_points);
        has_aliasing =
          safety * max_norm(solution.sizes_of(aliasing)) > max_norm(solution.sizes_of(error));
        add_scaled(safety, aliasing, error);
        const auto result = std::make_shared<MeshSnapshot>(solution, lasting_form, error);
        result->modes = modes();
        return result;
      }

      std::vector<Estimate> quantities_at(const Snapshot &snapshot) override
      {
        const auto &own = dynamic_cast<const MeshSnapshot &>(snapshot);
        solution.time = own.state.time;
        std::copy_n(own.state.u.begin(), solution.u.size(), solution.u.begin());
        quantities().modes = own.modes;
        quantities().scalars = own.slots;
        quantities().event_times = events->times;
        std::vector<Estimate> estimates = quantities().evaluate(study.quantities, own.error);
        for (std::size_t q = 0; q < estimates.size(); ++q)
          if (const Quantity &quantity = settings.quantities.list[q];
              !is_finite(estimates[q].value) &&
              (!quantity.holds_event || are_all_found(events->times)))
            throw NotFinite("Output/Quantities: " + quantity.name +
                            " is not finite at t = " + general(solution.time) + ".");
        return estimates;
      }

      SolutionSample sample_at(const Snapshot &snapshot) override
      {
        const auto &own = dynamic_cast<const MeshSnapshot &>(snapshot);
        SolutionSample result = own.sample(sample_locations);
        std::copy_n(solution.uncertainties(own.error).begin(), result.uncertainties.size(),
                    result.uncertainties.begin());
        return result;
      }

      std::vector<Estimate> quantities_of_events() override
      {
        quantities().event_times = events->times;
        std::vector<Estimate> estimates(study.quantities.size());
        for (std::size_t q = 0; q < estimates.size(); ++q)
          if (settings.quantities.list[q].is_of_events_alone)
            estimates[q] = quantities().evaluate({study.quantities[q]},
                                                 std::vector<double>(solution.u.size()))[0];
        return estimates;
      }

      bool is_limited_by_quadrature() const override { return has_aliasing; }

    private:
      /** Its rules are made at the first use, which a reference never has. */
      MeshQuantities &quantities() const { return rules ? *rules : rules.emplace(solution); }

      /** Those that the quantities want, at the present time. */
      const std::vector<Mode> &modes() const
      {
        if (!settings.quantities.wanted_modes.empty() &&
            (latest_modes.empty() || time_of_modes != solution.time))
          std::tie(latest_modes, time_of_modes) =
            std::pair(solution.modes(settings.quantities.wanted_modes), solution.time);
        return latest_modes;
      }

      std::vector<double> shares_of_blind_time() const
      {
        return solution.system.shares_of_blind_time(solution.time, solution.u);
      }

      double varying_share() const
      {
        double largest = 0;
        for (std::size_t c = 0; c < variations.size(); ++c)
          largest = std::fmax(largest, variations[c].size(processes) / solution.sizes_so_far()[c]);
        return share_without_offset(largest);
      }

      /** It refers to this object. */
      MeshSnapshot present() const
      {
        return {solution, {std::shared_ptr<const void>(), &solution.system.form}};
      }

      std::map<std::string, Error> against_reference(const Truth &truth,
                                                     std::vector<double> error) const
      {
        const MeshSolution &reference =
          dynamic_cast<const MeshDiscretization &>(*truth.reference).solution;
        const MeshState state = reference.system.form.state_of(reference.time, reference.u);
        const StateValues values(reference.system.form, state);
        for (double &entry :
             error) // its steps have the same tolerance, and so about the same error
          entry *= 2;
        const auto of_reference = [&](const CellPoints &rule, const Variable &field) {
          return values.at(rule, field.expression());
        };
        std::map<std::string, Error> columns =
          measure_on_mesh(settings, solution, quantities(), of_reference, error);
        for (auto &column : columns) // its jumps do not fall, so it misses a layer of any size
          column.second.unresolved = truth.uncertainty > 0 ? unbounded : column.second.unresolved;
        return columns;
      }

      std::map<std::string, Error> against_functions(const std::vector<double> &error) const
      {
        const MeshState state = solution.system.form.state_of(solution.time, solution.u);
        const StateValues values(solution.system.form, state);
        const std::vector<Expression> &known =
          study.exact_solution.empty() ? study.initial_value : study.exact_solution;
        const auto of_known = [&, dim = solution.space.dim](const CellPoints &rule,
                                                            const Variable &field) {
          return values.at(rule, field.kind == Variable::value
                                   ? known[field.index]
                                   : known[field.index / dim].derivative(field.index % dim));
        };
        return measure_on_mesh(settings, solution, quantities(), of_known, error);
      }

      /** Each counts by the root of its cell's share of the domain. */
      void find_hidden_features()
      {
        const MeshSpace &space = solution.space;
        const std::vector<double> &weights = space.cell_points.weights;
        std::vector<double> volume = {std::accumulate(weights.begin(), weights.end(), 0.)};
        processes.sum(volume);
        const std::size_t n = space.cell_points.size();
        for (const double hidden : solution.system.features.hidden_in_cells(space))
        {
          const double *const first = &weights[least_indicators.size() * n];
          least_indicators.push_back(hidden *
                                     std::sqrt(std::accumulate(first, first + n, 0.) / volume[0]));
        }
      }

      const Settings &settings;
      const MeshStudy &study;
      const SpaceChoice choice;
      const IntegratorSettings<double> steps;
      mutable MeshSolution solution;
      const Communicator &processes;
      mutable std::optional<MeshQuantities> rules;
      std::optional<HistoryRecorder<double>> histories;
      std::optional<EventFinder<double>> events;
      std::vector<Variation> variations;
      /** For each owned cell. The second are for what the solution itself does not show. */
      std::vector<double> jumps_so_far, least_indicators;
      std::shared_ptr<const MeshSpace> more_points;
      std::shared_ptr<const FormOperator> lasting_form; ///< For the snapshots.
      bool has_aliasing = false;
      mutable StateValues::Locations sample_locations;
      mutable std::vector<Mode> latest_modes;
      mutable double time_of_modes = 0;
    };
  } // namespace

  std::unique_ptr<Discretization> discretize_mesh(const Settings &settings, const MeshStudy &study,
                                                  const SpaceChoice &choice,
                                                  const std::shared_ptr<const MeshSpace> &space,
                                                  const RunKey &key, const SolveOptions &options)
  {
    IntegratorSettings<double> steps =
      settings.integrator_for(key, width_range_of(*space), options);
    steps.tolerance = std::max(steps.tolerance, settings.back_end->capabilities.least_tolerance);
    return std::make_unique<MeshDiscretization>(
      settings, study, choice, space, steps, options.guess ? guess_from(*options.guess) : nullptr,
      options.guess ? options.guess->scalars() : std::vector<Estimate>());
  }
} // namespace SuperLDG::internal
