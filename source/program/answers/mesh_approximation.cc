#include <superldg/base/text.h>
#include <superldg/numerics/matrix.h>
#include <superldg/program/answers/trial.h>
#include <superldg/program/study/memory.h>
#include <superldg/program/study/mesh_run.h>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    /** What the steps can reach in double. */
    constexpr double least_tolerance_on_mesh = 1e-13;

    /** An unknown at a point. It keeps what it needs of the solution. */
    std::function<Float100(const std::vector<double> &, unsigned int)>
    point_values_of(const MeshSolution &solution)
    {
      const auto form =
        std::make_shared<const FormOperator>(solution.system.form.space, solution.system.form.form);
      return [form, state = form->state_of(solution.time, solution.u),
              n_stated = solution.system.study.n_stated](const std::vector<double> &point,
                                                         const unsigned int unknown) {
        if (point.size() != form->space->dim || unknown >= n_stated)
          throw InputError("Give " + std::to_string(form->space->dim) +
                           " coordinates, and an unknown below " + std::to_string(n_stated) + ".");
        Coordinates place{};
        std::copy(point.begin(), point.end(), place.begin());
        const double value =
          StateValues(*form, state).at_places({place}, variable_for(Variable::value, unknown))[0];
        if (std::isnan(value))
          throw InputError("The point lies outside the mesh.");
        return Float100(value);
      };
    }

    class MeshApproximation : public Approximation
    {
    public:
      MeshApproximation(const Settings &settings, const Communicator &processes)
        : study(*settings.on_mesh)
        , processes(processes)
        , choice{std::max(settings.runs[0].degree, study.source->dim == 2 ? 3U : 2U), 0,
                 settings.runs[0].refinements}
        , n_cells(settings.runs[0].cells)
      {
        constexpr double least_cells = 8;
        while (n_cells < least_cells)
          MeshApproximation::split_all();
      }

      std::unique_ptr<Approximation> clone() const override
      {
        return std::make_unique<MeshApproximation>(*this);
      }

      Trial run(const TrialSettings &trial) override
      {
        trial.on_step();
        choice.mapping_degree = choice.degree + 1;
        const std::shared_ptr<const MeshSpace> space = study.source->space(choice, processes);
        n_cells = static_cast<double>(space->n_global);
        IntegratorSettings<double> steps;
        steps.tolerance = trial.tolerance;
        steps.progress = [&](double /*time*/) { trial.on_step(); };
        MeshSolution solution(study, space, steps, trial.settings.solver);
        SpaceChoice with_more_points = choice;
        with_more_points.extra_points = 1;
        const std::shared_ptr<const MeshSpace> finer =
          study.source->space(with_more_points, processes);

        const bool has_events = trial.settings.quantities.has_events();
        MeshQuantities quantities(solution);
        EventFinder<double> events = quantities.event_finder(
          std::max(trial.tolerance, least_tolerance()), EventsOf::true_solution);
        std::vector<double> sizes = hidden_features(solution);
        std::vector<Snapshot> snapshots;
        Trial result;
        const bool stops_are_costly =
          solution.system.has_constant_jacobian(); // each costs new factors
        const unsigned int for_roughness = stops_are_costly ? 1 : 4;
        const unsigned int n_intervals = has_events ? 16 : for_roughness;
        follow_stops(
          trial, n_intervals, stops_are_costly, solution, events, [&](const bool is_output) {
            if (is_output || solution.n_steps() > 0) // the start need not meet the sides
            {
              const std::vector<double> jumps = solution.jumps();
              std::transform(sizes.begin(), sizes.end(), jumps.begin(), sizes.begin(),
                             [](const double a, const double b) { return std::max(a, b); });
            }
            if (is_output)
              snapshots.push_back(snapshot_of(solution, finer, result));
          });

        quantities.event_times = events.times;
        for (const Snapshot &snapshot : snapshots)
        {
          std::tie(solution.time, solution.u) = std::pair(snapshot.time, snapshot.u);
          result.estimates.push_back(quantities.evaluate(study.quantities, snapshot.error));
          SolutionSample &sample = result.samples.emplace_back(sample_of(solution));
          std::copy_n(solution.uncertainties(snapshot.error).begin(), study.n_stated,
                      sample.uncertainties.begin());
        }
        result.value_at = point_values_of(solution);
        result.scale = solution.system.scale;
        result.noise = magnified_round_off<double>;
        result.roughness = largest = processes.max(max_norm(sizes));
        roughness.clear();
        for (std::size_t cell = 0; cell < sizes.size(); ++cell)
          roughness.emplace_back(space->name_of(cell), sizes[cell]);
        return result;
      }

      bool fits_in_memory(const TrialSettings & /*trial*/) const override
      {
        return processes.max(2 * memory_on_mesh(study, n_cells, choice.degree, processes.size()) /
                             available_memory()) <= 1;
      }

      std::string effort(const TrialSettings & /*trial*/) const override
      {
        return "degree " + std::to_string(choice.degree) + " on " + general(n_cells, 9) +
               " cells, in 15 digits";
      }

      double least_tolerance() const override { return least_tolerance_on_mesh; }

      void split_all() override
      {
        ++choice.n_refinements;
        choice.rounds.clear();
        n_cells = std::ldexp(study.source->n_cells,
                             static_cast<int>(study.source->dim * choice.n_refinements));
      }

      void split_above(const double threshold) override
      {
        if (!splits_locally())
          return split_all();
        add_round(threshold, [](const std::string &name) { return std::vector{name}; });
      }

      /** Where a higher degree has gained little, the solution is singular. */
      void improve(double /*negligible*/) override
      {
        // One more degree leaves 0.55 of the jumps at a re-entrant corner, and 0.3 in a layer.
        constexpr double slow_fall = 0.45, share_of_largest = 0.2, share_of_roughest = 0.6;
        const bool can_rise = choice.degree < (study.source->dim == 2 ? 10U : 6U);
        constexpr double smooth_fall = 3e-3; // after a split; at a singularity it gains far less
        is_singular = largest > (is_singular ? smooth_fall : slow_fall) * before;
        before = largest;
        if (!can_rise)
          split_above(0);
        else if (is_singular && splits_locally())
        {
          split_above(share_of_largest * largest);
          split_children_above(share_of_roughest * largest);
        }
        choice.degree += can_rise ? 1 : 0;
      }

    private:
      struct Snapshot
      {
        double time;
        std::vector<double> u, error;
      };

      /** Of the cells that are rougher than the threshold, @p chosen gives the ones to split. */
      void add_round(const double threshold,
                     const std::function<std::vector<std::string>(const std::string &)> &chosen)
      {
        std::string own;
        for (const auto &[name, size] : roughness)
          own += size > threshold ? join(chosen(name), ";") + ";" : "";
        std::set<std::string> &round = choice.rounds.emplace_back();
        for (const std::string &names : processes.all_gather(own))
          for (const std::string &name : split_list(names, ';'))
            round.insert(name);
        n_cells += static_cast<double>(round.size() * ((1U << study.source->dim) - 1));
      }

      /** A name is "COARSE CELL_DEPTH:CHILDREN". */
      void split_children_above(const double threshold)
      {
        add_round(threshold, [this](const std::string &name) {
          const std::string path = name.substr(name.find(':') + 1);
          std::vector<std::string> children;
          for (unsigned int child = 0; child < 1U << study.source->dim; ++child)
            children.push_back(name.substr(0, name.find('_') + 1) +
                               std::to_string(path.size() + 1) + ":" + path +
                               std::to_string(child));
          return children;
        });
      }

      /** deal.II cannot split single tetrahedra. */
      bool splits_locally() const { return !study.source->is_simplex || study.source->dim == 2; }

      /** Each counts by the root of its cell's share of the domain. */
      static std::vector<double> hidden_features(const MeshSolution &solution)
      {
        const MeshSpace &space = solution.space;
        const std::vector<double> &weights = space.cell_points.weights;
        std::vector<double> sizes = solution.system.features.hidden_in_cells(space),
                            volume = {std::accumulate(weights.begin(), weights.end(), 0.)};
        space.communicator->sum(volume);
        for (std::size_t cell = 0, n = space.cell_points.size(); cell < sizes.size(); ++cell)
          sizes[cell] *=
            std::sqrt(std::accumulate(&weights[cell * n], &weights[cell * n] + n, 0.) / volume[0]);
        return sizes;
      }

      static Snapshot snapshot_of(const MeshSolution &solution,
                                  const std::shared_ptr<const MeshSpace> &finer, Trial &trial)
      {
        constexpr double safety = 3; // where data jump, one more point gains little
        Snapshot snapshot{solution.time, solution.u, solution.error()};
        const std::vector<double> aliasing = solution.error_of_quadrature(finer);
        trial.is_limited_by_quadrature = safety * max_norm(solution.sizes_of(aliasing)) >
                                         max_norm(solution.sizes_of(snapshot.error));
        add_scaled(safety, aliasing, snapshot.error);
        return snapshot;
      }

      const MeshStudy &study;
      const Communicator &processes;
      SpaceChoice choice;
      double n_cells;
      /** Of the owned cells in the last trial, by name. */
      std::vector<std::pair<std::string, double>> roughness;
      double largest = 0, before = HUGE_VAL;
      bool is_singular = false;
    };
  } // namespace

  std::unique_ptr<Approximation> approximation_on_mesh(const Settings &settings,
                                                       const Communicator &processes)
  {
    return std::make_unique<MeshApproximation>(settings, processes);
  }
} // namespace SuperLDG::internal
