#include <superldg/base/faces.h>
#include <superldg/base/text.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/program/report/fields.h>
#include <superldg/program/study/events.h>
#include <superldg/program/study/mesh_run.h>

#include <iomanip>
#include <numeric>

#include "mesh_measures.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** u_h, q_h and the error at the points of a patch for each cell. */
    std::string write_patches(const Settings &settings, const MeshSolution &solution,
                              const std::string &stem)
    {
      const MeshSpace &space = solution.space;
      PatchFields fields(space.dim, space.is_simplex, space.basis.degree, settings.field_format);
      std::vector<CellPoint> points;
      for (unsigned int cell = 0; cell < space.n_owned; ++cell)
        for (const Coordinates &point : fields.reference_points)
        {
          points.push_back({cell, point});
          fields.positions.push_back(space.position_of(points.back()));
        }
      const MeshState state = solution.state_of(solution.u);
      const StateValues values(solution.system.form, state);
      const auto add = [&](const std::string &name, const Expression &expression) {
        fields.functions.emplace_back(name, values.at(points, expression));
      };
      const MeshStudy &study = *settings.on_mesh;
      for (unsigned int c = 0; c < study.n_stated; ++c)
      {
        add(settings.problem.name_of({c}), variable_for(Variable::value, c));
        for (unsigned int d = 0; d < space.dim; ++d)
          add(settings.problem.name_of({c, static_cast<int>(d)}),
              variable_for(Variable::gradient, c * space.dim + d));
        if (!study.exact_solution.empty())
          add(study.n_stated == 1 ? "error" : "error_" + settings.problem.unknowns[c],
              study.exact_solution[c] - variable_for(Variable::value, c));
      }
      add("material", variable_for(material_id));
      return write_fields(fields, solution.time, *space.communicator, settings.directory / stem);
    }

    std::vector<std::string> remarks_on_sides(const MeshSolution &solution)
    {
      constexpr double noticeable = 0.05; // a polygon only comes near a curve
      const MeshStudy &study = solution.system.study;
      const MeshState state = solution.state_of(solution.u);
      const double length = study.source->box[0].second - study.source->box[0].first;
      std::vector<std::string> remarks;
      for (const auto &[id, left, right, has_derivative] : study.side_checks)
      {
        const Expression unit = exact_number(solution.system.scale / (has_derivative ? length : 1));
        std::vector<double> sums = {
          solution.system.form.integrate_over_side(state, call("abs", {left - right}), id),
          solution.system.form.integrate_over_side(
            state, call("abs", {left}) + call("abs", {right}) + unit, id)};
        solution.space.communicator->sum(sums);
        if (sums[0] > noticeable * sums[1])
          remarks.push_back("the exact solution does not meet the conditions of the boundary " +
                            std::to_string(id));
      }
      return remarks;
    }

    class MeshRun
    {
    public:
      MeshRun(const RunContext &context, const double tolerance)
        : context(context)
        , settings(context.settings)
        , study(*settings.on_mesh)
        , choice{context.key.degree, context.key.degree + 1, context.key.refinements}
        , space(study.source->space(choice, context.communicator))
        , steps(integrator_settings(tolerance))
      {}

      RunResult compute()
      {
        RunResult result;
        result.requested_start = context.key.initial_data;
        try
        {
          add_rows(result);
        }
        catch (const Breakdown &error)
        {
          result.breakdown = error.what();
        }
        return result;
      }

    private:
      IntegratorSettings<double> integrator_settings(const double tolerance) const
      {
        IntegratorSettings<double> own;
        own.method = settings.method;
        own.own_method = settings.own_method;
        own.cuts_last_step = settings.cuts_last_step;
        const double shortest =
          std::accumulate(space->shortest_edges.begin(), space->shortest_edges.end(), HUGE_VAL,
                          [](const double a, const double b) { return std::min(a, b); });
        own.step = settings.step_between<double>(
          context.key, {-space->communicator->max(-shortest), greatest_width()});
        own.tolerance = tolerance;
        own.progress = [this](const double time) {
          context.progress((time - study.initial_time) / (study.final_time - study.initial_time));
        };
        return own;
      }

      double greatest_width() const { return space->communicator->max(max_norm(space->diameters)); }

      /** In a run of their own, so that the search leaves the steps of the rows as they are. */
      std::vector<Estimate> find_events() const
      {
        if (!settings.quantities.has_events())
          return {};
        MeshSolution solution(study, space, steps, settings.solver);
        MeshQuantities quantities(solution);
        constexpr double best_accuracy = 1e-10; // of the time of an event, in double
        const double accuracy = std::max(steps.tolerance, best_accuracy);
        return find_all_events(quantities.event_finder(accuracy, EventsOf::discrete_solution),
                               settings);
      }

      Row row_of(const MeshSolution &solution) const
      {
        const MeshSolverChoice &solver = solution.system.solver_choice;
        return {context.key.initial_data,
                context.key.degree,
                context.key.cells,
                solution.time,
                greatest_width(),
                Precision<double>::digits,
                solution.n_steps(),
                static_cast<double>(solver.n_iterations) /
                  std::max(1., static_cast<double>(solver.n_solves)),
                {},
                0,
                static_cast<int>(context.key.refinements)};
      }

      void add_rows(RunResult &result)
      {
        MeshSolution solution(study, space, steps, settings.solver);
        MeshQuantities quantities(solution);
        quantities.event_times = find_events();
        MeshMeasures errors(context, solution, quantities, choice, steps);
        std::vector<std::pair<double, std::string>> series;
        for (const Expression &time : settings.times)
        {
          require_no_shock_before(settings.problem, time);
          solution.advance_to(constant_value<double>(time));
          Row row = row_of(solution);
          const std::vector<double> error = solution.error();
          row.errors = errors.measure(error);
          const std::vector<Estimate> estimates = quantities.evaluate(study.quantities, error);
          for (std::size_t i = 0; i < estimates.size(); ++i)
            if (is_finite(estimates[i].value))
              row.errors[settings.quantities.list[i].name] = estimates[i].as_column();
          result.rows.push_back(row);
          result.scale = solution.system.scale;
          if (context.write_files && settings.field_format != "none")
            write(solution, series);
        }
        result.remarks = remarks_on_sides(solution);
        for (const std::string &remark : solution.remarks())
          result.remarks.push_back(remark);
        if (const RunKey &last = settings.runs.back(); context.write_files &&
                                                       context.key.degree == last.degree &&
                                                       context.key.cells == last.cells)
          draw(solution, result);
        remark_on_missing_events(settings, quantities.event_times, result.remarks);
      }

      void write(const MeshSolution &solution,
                 std::vector<std::pair<double, std::string>> &series) const
      {
        const std::string name = "solution-" + context.key.initial_data + "-k" +
                                 std::to_string(context.key.degree) + "-N" +
                                 std::to_string(context.key.cells);
        std::ostringstream stem;
        stem << name << '-' << std::setw(4) << std::setfill('0') << series.size();
        series.emplace_back(solution.time, write_patches(settings, solution, stem.str()));
        context.communicator.collectively([&] {
          if (settings.field_format == "vtu" && context.communicator.rank() == 0)
            write_time_series(series, settings.directory / (name + ".pvd"));
        });
      }

      /** The largest jump stands for the error. */
      void draw(const MeshSolution &solution, RunResult &result) const
      {
        constexpr double multiple_of_jump = 4;
        SolutionSample sample = sample_of(solution);
        const std::vector<double> uncertainties = solution.uncertainties(solution.error());
        const std::vector<double> jumps = largest_jumps(solution);
        for (unsigned int c = 0; c < study.n_stated; ++c)
          sample.uncertainties[c] = multiple_of_jump * (jumps[c] + uncertainties[c]);
        result.picture = picture_of(settings.problem, {sample});
        result.picture.csv = csv_text(settings.problem, {sample});
      }

      const RunContext &context;
      const Settings &settings;
      const MeshStudy &study;
      const SpaceChoice choice;
      const std::shared_ptr<const MeshSpace> space;
      const IntegratorSettings<double> steps;
    };

    /** By how much shorter steps should lower the time error; 1 if they need not. */
    double needed_reduction(const RunResult &result)
    {
      constexpr double aim = 3e-5;   // the share of a value that its time error should have
      constexpr double blind = 1e-3; // where the value is lost in that error
      constexpr double worth_a_run = 0.1;
      double reduction = 1;
      for (const Row &row : result.rows)
        for (const auto &[name, error] : row.errors)
          if (!error.is_reliable() && error.round_off > error.unresolved && row.time_steps > 0)
            reduction = std::min({reduction, worth_a_run,
                                  std::abs(error.value) > error.round_off
                                    ? aim * std::abs(error.value) / error.round_off
                                    : blind});
      return reduction;
    }
  } // namespace

  RunResult compute_mesh_run(const RunContext &context)
  {
    constexpr double first_tolerance = 1e-7, least_tolerance = 1e-13;
    const Settings &settings = context.settings;
    const bool may_choose = settings.tolerance == 0 && settings.method == "auto";
    for (double tolerance = may_choose ? first_tolerance : settings.tolerance;;)
    {
      RunResult result = MeshRun(context, tolerance).compute();
      const double reduction = needed_reduction(result);
      if (!may_choose || reduction == 1 || tolerance <= least_tolerance ||
          !result.breakdown.empty())
        return result;
      tolerance = std::max(tolerance * reduction, least_tolerance);
    }
  }

  SolutionSample sample_of(const MeshSolution &solution)
  {
    constexpr unsigned int n_intervals = 64;
    const MeshStudy &study = solution.system.study;
    SolutionSample sample{solution.time, {{{}, {}, {0}}}};
    for (unsigned int d = 0; d < solution.space.dim; ++d)
    {
      const auto [lower, upper] = study.source->box[d];
      sample.points[d].clear();
      for (unsigned int i = 0; i <= n_intervals; ++i)
        if (d < 2 || 2 * i == n_intervals)
          sample.points[d].push_back(lower + (upper - lower) * i / n_intervals);
    }
    std::vector<Coordinates> places;
    for (const double y : sample.points[1])
      for (const double x : sample.points[0])
        places.push_back({{x, y, sample.points[2][0]}});
    const MeshState state = solution.state_of(solution.u);
    for (unsigned int c = 0; c < study.n_stated; ++c)
    {
      const std::vector<double> values = StateValues(solution.system.form, state)
                                           .at_places(places, variable_for(Variable::value, c));
      sample.values.emplace_back(values.begin(), values.end());
    }
    sample.uncertainties.resize(study.n_stated);
    return sample;
  }

  double memory_on_mesh(const MeshStudy &study, const double n_cells, const unsigned int degree,
                        const unsigned int n_processes)
  {
    constexpr double bytes_of_cell = 3000, vectors = 120, bytes = sizeof(double);
    const MeshSource &source = *study.source;
    const double width = study.form.n_unknowns() * source.basis_size(degree);
    const double blocks_in_row = source.dim == 2 ? 7 : 13;
    const double n_matrices = study.form.has_constant_jacobian() ? 1 : 3;
    const double blocks = n_matrices * blocks_in_row + 5; // with the masses
    const double geometry = std::pow(degree + 5, source.dim) * (source.dim + 3) * (source.dim + 1);
    return n_cells / n_processes *
           (bytes_of_cell + bytes * (geometry + width * (vectors + blocks * width)));
  }
} // namespace SuperLDG::internal
