#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/program/answers/resolution.h>
#include <superldg/program/answers/trial.h>
#include <superldg/program/study/events.h>
#include <superldg/program/study/memory.h>

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * In 2D and 3D a cell counts by its share of the section, or a singular corner would never
     * pass.
     */
    template <typename Number>
    void record_roughness(const BoxSolution<Number> &solution, const bool with_defects,
                          Roughnesses &roughness)
    {
      const Space<Number> &space = solution.space;
      const Grid &grid = *space.grid;
      const std::size_t n = grid.degree + 1;
      const std::array<std::vector<double>, 3> defects =
        with_defects ? solution.defects_by_area() : std::array<std::vector<double>, 3>();
      for (unsigned int d = 0; d < grid.dim; ++d)
      {
        roughness[d].resize(space.axes[d].size());
        for (std::size_t i = 0; i < defects[d].size(); ++i)
          roughness[d][i].size = std::max(roughness[d][i].size, defects[d][i]);
        for (std::size_t block = 0;
             block < solution.problem.n_stated_unknowns() * grid.n_owned_cells; ++block)
        {
          const std::size_t cell = block % grid.n_owned_cells;
          const double weight = share_of_section(space, cell, d) /
                                solution.problem.scales.unit(block / grid.n_owned_cells);
          Roughness &own = roughness[d][grid.cells[cell].interval[d]];
          for (std::size_t mode = 0; mode < grid.dofs_per_cell; ++mode)
            if (const std::size_t power = index_along(mode, n, d); power + 4 >= n && power > 0)
            {
              double &size = power + 2 >= n && power > 1 ? own.size : own.earlier;
              size =
                std::max(size, weight * magnitude(solution.u[block * grid.dofs_per_cell + mode]));
            }
        }
      }
    }

    template <typename Number>
    std::vector<Field<Number>> stated_unknowns(const Problem &problem,
                                               const SolutionFields<Number> &state)
    {
      std::vector<Field<Number>> list;
      for (unsigned int c = 0; c < problem.n_stated_unknowns(); ++c)
        list.push_back(polynomial_field(state.space, state.space.grid->degree,
                                        state.fields[c].coefficients.data()));
      return list;
    }

    template <typename Number>
    std::function<Float100(const std::vector<double> &, unsigned int)>
    point_values_of(const SolutionFields<Number> &state, const unsigned int n_unknowns)
    {
      return [state, n_unknowns](const std::vector<double> &point, const unsigned int unknown) {
        const Space<Number> &space = state.space;
        if (point.size() != space.grid->dim || unknown >= n_unknowns)
          throw InputError("Give " + std::to_string(space.grid->dim) +
                           " coordinate(s), and an unknown below " + std::to_string(n_unknowns) +
                           ".");
        TensorPoints<Number> points = tensor_points<Number>(0, {});
        for (unsigned int d = 0; d < point.size(); ++d)
        {
          const double share = to_double((point[d] - space.axes[d][0].lower) / space.length(d));
          constexpr double round_off = 1e-14; // of a point that is given in double
          if (!(std::abs(share - 0.5) <= 0.5 + round_off))
            throw InputError("The point lies outside the domain.");
          points[d] = {Number(point[d])};
        }
        return values_at(
          space,
          polynomial_field(space, space.grid->degree, state.fields[unknown].coefficients.data()),
          points, state.time)[0];
      };
    }

    template <typename Number>
    Trial run_in(const TrialSettings &trial, const Resolution &resolution, Roughnesses &roughness)
    {
      const Settings &settings = trial.settings;
      const Problem &problem = settings.problem;
      const Quantities &quantities = settings.quantities;
      trial.on_step();

      // Diffusion soon damps what the L2 projection lacks, and that exists for any data.
      typename BoxSolution<Number>::Choices choices{"l2", {}, {}};
      choices.integrator.tolerance = trial.tolerance;
      choices.follows_own_modes = false;
      choices.integrator.progress = [&](double /*time*/) { trial.on_step(); };
      BoxSolution<Number> solution(
        Space<Number>::on_box(problem.periodic(), resolution.axes<Number>(), resolution.degree),
        problem, choices);
      constexpr double share_of_accuracy = 1e-3; // for quadrature and the times of events
      const double accuracy = std::max(
        std::min(trial.tolerance, share_of_accuracy * settings.accuracy), few_roundings<Number>);
      EventFinder<Number> events =
        event_finder_for(quantities, solution, accuracy, EventsOf::true_solution);

      // A linear problem in many digits has its mesh from the trials before.
      const bool has_known_mesh = problem.has_constant_jacobian && Precision<Number>::digits > 15;
      unsigned int n_intervals = has_known_mesh ? 1 : 6;
      if (!quantities.events.empty() || problem.has_fronts)
        n_intervals = 16;
      Trial result;
      roughness = {};
      std::vector<SolutionFields<Number>> states;
      follow_stops(trial, n_intervals, has_known_mesh, solution, events, [&](const bool is_output) {
        // The start need not meet the sides.
        record_roughness(solution, problem.is_steady || solution.n_steps() > 0, roughness);
        if (is_output)
          states.push_back(solution.fields(quantities.uses_rates));
      });

      result.scale = solution.system.scale;
      result.noise = magnified_round_off<Number>;
      for (std::vector<Roughness> &along_axis : roughness)
        for (Roughness &part : along_axis)
          part = {part.size / (result.scale + least_accurate_size),
                  part.earlier / (result.scale + least_accurate_size)};
      for (const SolutionFields<Number> &state : states)
      {
        result.estimates.push_back(
          evaluate_quantities<Number>(quantities, state, {{}, 0, events.times, accuracy}));
        SolutionSample &sample = result.samples.emplace_back(
          sample_of(state.space, stated_unknowns(problem, state), state.time));
        for (std::size_t c = 0; c < sample.uncertainties.size(); ++c)
          sample.uncertainties[c] = max_norm(state.fields[c].uncertainties);
      }
      result.roughness = largest_of(roughness);
      result.value_at = point_values_of(states.back(), problem.n_stated_unknowns());
      return result;
    }

    class BoxApproximation : public Approximation
    {
    public:
      explicit BoxApproximation(const Settings &settings)
        : resolution(settings)
      {}

      std::unique_ptr<Approximation> clone() const override
      {
        return std::make_unique<BoxApproximation>(*this);
      }

      Trial run(const TrialSettings &trial) override
      {
        const auto run_in_digits =
          by_digits(digits_for(trial), run_in<double>, run_in<DoubleDouble>, run_in<Float100>);
        return run_in_digits(trial, resolution, roughness);
      }

      bool fits_in_memory(const TrialSettings &trial) const override
      {
        const auto n_cells =
          static_cast<unsigned int>(std::ceil(std::pow(resolution.n_cells(), 1. / resolution.dim)));
        return memory_of_degree(trial.settings, n_cells, resolution.degree, digits_for(trial), 1) <=
               available_memory();
      }

      std::string effort(const TrialSettings &trial) const override
      {
        return "degree " + std::to_string(resolution.degree) + " on " +
               general(resolution.n_cells(), 9) + " cells, in " +
               std::to_string(digits_for(trial)) + " digits";
      }

      double least_tolerance() const override { return Precision<Float100>::epsilon; }
      void split_all() override { resolution.split_all(); }
      void split_above(const double threshold) override
      {
        resolution.split_above(roughness, threshold);
      }
      void improve(const double negligible) override { resolution.improve(roughness, negligible); }

    private:
      unsigned int digits_for(const TrialSettings &trial) const
      {
        // A tolerance, and the width of a cell beside its place, each need a margin above the
        // rounding.
        constexpr double margin_of_tolerance = 300, margin_of_width = 1e7;
        const double least = std::min(trial.tolerance / margin_of_tolerance,
                                      resolution.finest_share() / margin_of_width);
        const unsigned int needed =
          fewest_digits([least](const unsigned int digits) { return least > epsilon_of(digits); });
        return std::max(needed, trial.settings.digits);
      }

      Resolution resolution;
      Roughnesses roughness;
    };
  } // namespace

  std::unique_ptr<Approximation> approximation_on_box(const Settings &settings)
  {
    return std::make_unique<BoxApproximation>(settings);
  }
} // namespace SuperLDG::internal
