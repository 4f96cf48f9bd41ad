#pragma once

#include <superldg/postprocess/measures/evaluation.h>
#include <superldg/postprocess/modes.h>
#include <superldg/postprocess/quantities/solution_fields.h>
#include <superldg/schemes/ldg/start.h>
#include <superldg/simulation/bordered_evolution.h>
#include <superldg/simulation/box/box_evolution.h>
#include <superldg/time/integrator.h>

namespace SuperLDG::internal
{
  /** A problem on one space, with its solution at the current time. All members are collective. */
  template <typename Number>
  class BoxSolution
  {
  public:
    struct Choices
    {
      std::string initial_data = "corrected"; ///< Or "auto".
      std::vector<Number> correction_weights; ///< One for each level.
      IntegratorSettings<Number> integrator;
      bool use_multigrid = false; ///< Also where another solver would do.
      bool judges_start = false;  ///< Whether to find out if the terms of "corrected" fall.
      /** Of the corrected start. By default there are none if the correction functions are defined.
       */
      std::optional<unsigned int> n_solves = std::nullopt;
      /** For a steady problem, in place of its initial value. */
      std::vector<Field<Number>> guess = {};
      std::vector<Estimate> guess_of_scalars = {}; ///< By slot.
      /**
       * Unset if the steps may damp the fast modes that the scheme has, but the solution has not.
       */
      bool follows_own_modes = true;
      /** At these times "auto" may try a start beside the L2 projection, with no finer steps. */
      std::vector<Number> trial_times = {};
      double least_trial_tolerance = 0;
    };

    /** Assemble, and discretize the initial value. A steady problem is solved at once. */
    BoxSolution(Space<Number> space, Problem problem, const Choices &choices);

    virtual ~BoxSolution() = default;

    virtual void advance_to(const Number &new_time);
    /** The same with Integrator::follow(). The watcher finds it at the end of each step. */
    virtual void follow_to(const Number &new_time, const StepWatcher<Number> &watcher);
    /** With a state as the integrator has it. */
    void set_state(const Number &new_time, const std::vector<Number> &new_state);

    /** What brings back the present state, of a problem that is not steady. */
    virtual std::function<void()> checkpoint();

    /** The uncertainties of the other fields are measured, by perturbing the unknowns. */
    SolutionFields<Number> fields(bool with_rates) const;

    /** Those of the problem, without the uncertainties of the auxiliary ones. */
    std::vector<ComputedField<Number>> measured_fields() const
    {
      return measured_fields_for(state);
    }

    /** The current solution beside @p exact, one for each unknown. It refers to this object. */
    Comparison<Number> compare_with(const std::vector<Expression> &exact) const;

    /** The same beside a solution on the same cells. It refers to both. */
    Comparison<Number> compare_with(const BoxSolution &reference) const;

    /** The unknowns, on a space with the same cells. They refer to this object. */
    std::vector<Field<Number>> unknowns_on(const Space<Number> &cells) const;

    Uncertainty uncertainty() const;

    /** The scalars and the functionals, by slot. */
    std::vector<Estimate> scalars() const;

    /** As leading_modes() gives them. Their shapes hold the unknowns alone, in the problem's
     * Scales. */
    std::vector<Mode> modes(const std::set<unsigned int> &wanted) const;

    /**
     * Whether the solution has moved, has come to rest, and is no more than a cubic on each cell.
     */
    bool has_settled() const;

    /** The largest of the Defects, or of what blind cells may miss, in the problem's Scales. */
    double defect() const;
    std::array<std::vector<double>, 3> defects_by_area() const
    {
      return system.defects(time, state, true);
    }

    std::vector<double> shares_of_blind_time() const
    {
      return system.shares_of_blind_time(time, state);
    }
    /** The largest coefficient of the highest degree, in the problem's Scales. */
    double roughness() const;

    /** What the user should know of this run, as clauses. */
    std::set<std::string> remarks() const
    {
      std::set<std::string> all = system.tables.remarks;
      if (integrator)
        all.insert(integrator->remarks.begin(), integrator->remarks.end());
      return all;
    }

    void check_span(const double duration) const { integrator->check_span(duration); }
    /** Whether neither shorter steps nor more digits would lower the uncertainty. */
    bool is_limited_by_quadrature() const
    {
      return integrator ? 2 * integrator->n_aliased_steps > static_cast<double>(n_steps())
                        : steady_aliasing > 0;
    }
    std::size_t n_steps() const { return integrator ? integrator->n_steps : 0; }

    BoxEvolution<Number> system;
    const Space<Number> &space;
    const Problem &problem;
    Number time;
    std::vector<Number> u;
    StartChoice start;

  protected:
    /**
     * If the nodes move: goes on with other ones. Before the first step the initial value is
     * projected anew, and else the state is. The next step is at most so long.
     */
    void change_space(const Space<Number> &new_space, double longest_step);

    std::vector<Number> state; ///< u in the problem's Scales.
    double share_of_error = 1; ///< Of the integrator's estimate, what uncertainty() counts.

  private:
    /** Returns the wave number of the data. */
    double discretize_start(const Choices &choices);
    void add_point_masses();

    void solve_steady();

    /** What the steps or Newton's method have left in the fields, and in the entries of the border.
     */
    const std::vector<Number> &whole_error() const
    {
      return integrator ? integrator->error : steady_error;
    }

    /** That of the fields. It is empty if there is none. */
    std::vector<Number> error_of_fields() const
    {
      return {whole_error().begin(),
              whole_error().begin() + std::min(whole_error().size(), state.size())};
    }
    /** Set u from the state. */
    void complete_state();
    /** Each field in the Scales, and then each rate if asked for. */
    std::vector<std::vector<Number>> fields_for(const std::vector<Number> &values,
                                                bool with_rates) const;
    std::vector<ComputedField<Number>> measured_fields_for(const std::vector<Number> &values) const;

    Comparison<Number> compare_with_fields(std::vector<Field<Number>> exact) const;

    /** ComputedField::gains and drifts, by perturbing the state. */
    void add_uncertainties(std::vector<ComputedField<Number>> &list) const;

    /** The state with a change of this size in each coefficient, without a pattern. */
    std::vector<Number> perturbed_state(double perturbation) const;

    /** What an error of the state makes of q, in the Scales. */
    std::array<std::vector<Number>, 3> gradient_of(std::vector<Number> error) const;

    std::optional<unsigned int> level;
    std::optional<BoxEvolution<Number>> implicit_part; ///< For an IMEX method.

    /** Always set, once the fields have their start. */
    std::optional<BorderedEvolution<Number>> border;
    std::unique_ptr<Integrator<Number>> integrator;
    double steady_aliasing = 0; ///< What it leaves in u.
    ErrorSources sources;       ///< Those that the integrator does not hold.
    std::vector<Number> steady_error;
    std::vector<double> first_means;
  };

  /**
   * Throws an InputError if a linear steady problem has no unique solution. The degree should be
   * high.
   */
  void require_unique_solution(const Problem &problem, const Axes<DoubleDouble> &axes,
                               unsigned int degree);
} // namespace SuperLDG::internal
