#pragma once

#include <superldg/accuracy/admissible_states.h>
#include <superldg/accuracy/state_features.h>
#include <superldg/accuracy/table_watch.h>
#include <superldg/assembly/tensor/box_scheme.h>
#include <superldg/simulation/box/defects.h>
#include <superldg/simulation/box/implicit_rates.h>
#include <superldg/simulation/box/problem_data.h>
#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  /**
   * A problem on one space, as the system in time that the integrators see. Its unknowns and data
   * are in the problem's Scales. All members are collective.
   */
  template <typename Number>
  class BoxEvolution : public Evolution<Number>
  {
  public:
    /** Assembles. @p level is that of the corrections of the boundary values. */
    BoxEvolution(Space<Number> space, Problem problem, unsigned int level,
                 const SolverSettings &solver_settings);
    BoxEvolution(const BoxEvolution &) = delete;

    void rate(const Number &time, const std::vector<Number> &u, const std::vector<Number> &data,
              std::vector<Number> &result, bool reduced_rule) const override;
    void residual(const Number &time, const std::vector<Number> &u, const std::vector<Number> &data,
                  const Number *slope, std::vector<Number> &result,
                  bool reduced_rule) const override;
    std::unique_ptr<Linearization<Number>>
    linearize(const Number &time, const std::vector<Number> &u,
              const std::vector<Number> &data) const override;
    bool has_constant_jacobian() const override { return scheme.has_constant_jacobian(); }
    bool has_moving_nodes() const override
    {
      return space.motion && max_norm(space.motion->velocities) > 0;
    }
    const Resolvent<Number> &resolvent() const override;

    DataSample<Number> data(const Number &time) const override { return data(time, true); }
    DataSample<Number> data(const Number &time, const bool with_source) const
    {
      move_to(time);
      return problem_data.at(time, scale, with_source);
    }
    const std::vector<double> &data_effects() const override { return effects; }
    std::size_t n_boundary_data() const override
    {
      return scheme.assembled->n_data * space.grid->boundary_faces.size() *
             space.grid->dofs_per_cell;
    }
    double duration() const override { return problem.survey.scales.duration; }
    bool data_depend_on_time() const override { return problem_data.depend_on_time(); }
    double hidden_in_time(const double from, const double to) const override
    {
      return problem_data.hidden_in_time(from, to, scale);
    }

    const Knots<Number> &knots() const override { return knots_in_time; }

    bool has_features_in_state() const override { return !state_features.is_empty(); }
    Passage passage(const std::vector<Moment<Number>> &path) const override;
    std::string latest_switch() const override { return state_features.latest_switch(); }
    /** For each owned cell, or empty; see StateFeatures. */
    std::vector<double> shares_of_blind_time(const Number &time,
                                             const std::vector<Number> &u) const;

    double admit(const Number &time, const std::vector<Number> &u, const std::vector<Number> &data,
                 double accuracy) const override;
    std::string place_of_largest(const std::vector<Number> &values, double time) const override;

    const Communicator &communicator() const override { return *space.grid->communicator; }
    std::size_t size() const override { return problem.n_unknowns() * space.grid->n_owned_dofs(); }

    /**
     * Convert a vector that has an equal part for each unknown, from or to the units of the user.
     */
    std::vector<Number> from_user_units(std::vector<Number> values) const
    {
      return scaled(std::move(values), -1);
    }
    std::vector<Number> in_user_units(std::vector<Number> values) const
    {
      return scaled(std::move(values), 1);
    }

    /** The largest entry of such a vector, in units that make all unknowns equally large. */
    double balanced_size(const std::vector<Number> &values) const;

    /** What the scheme takes: u and, if they are implicit, its rates. */
    std::vector<Number> inputs_for(const Number &time, const std::vector<Number> &u,
                                   const std::vector<Number> &data) const
    {
      move_to(time);
      return implicit_rates ? implicit_rates->completed(time, u, data) : u;
    }

    /** The boundary values, and the source if the fields depend on it. */
    std::vector<Number> data_of_fields(const Number &time) const
    {
      return data(time, implicit_rates.has_value()).values;
    }

    /** The rate at which the terms act across the whole domain. It is never 0. */
    double natural_rate() const;

    /** As in Defects. */
    std::array<std::vector<double>, 3> defects(const Number &time, const std::vector<Number> &u,
                                               bool by_area) const;

    /** @name If the nodes move. The space is then that of the time that was last given to any
     * member. */
    ///@{
    void move_to(const Number &time) const { present_space.move_to(time); }
    /** The new one must have a motion too. Vectors are then those of its cells. */
    void change_space(Space<Number> new_space);
    /** u_t at fixed places, whereas rate() follows the nodes. */
    std::vector<Number> rate_at_rest(const Number &time, const std::vector<Number> &u,
                                     const std::vector<Number> &data) const;
    ///@}

  private:
    mutable Space<Number> present_space;

  public:
    const Space<Number> &space = present_space;
    const Problem problem;
    const Number initial_time;
    mutable BoxScheme<Number> scheme;
    /** The largest size of u so far. */
    double scale = 0;
    mutable KrylovStatistics krylov;
    mutable TableWatch tables;

  private:
    std::vector<Number> scaled(std::vector<Number> values, int power_of_unit) const;
    /** It refers to the moment. */
    SampledState sampled(const Moment<Number> &moment) const;

    SolverSettings solver_settings;
    mutable ProblemData<Number> problem_data;
    std::vector<double> effects;
    const Knots<Number> knots_in_time;
    mutable AdmissibleStates admissible;
    mutable StateFeatures state_features;
    std::optional<ImplicitRates<Number>> implicit_rates;
    mutable std::optional<Defects<Number>> kept_defects;
    mutable std::unique_ptr<Linearization<Number>> constant_jacobian;
    mutable std::unique_ptr<Resolvent<Number>> solvers;
  };

  /**
   * For each cell, what u may lack at this time since the cell is too wide for a ripple of the
   * initial value or of the source. The projection of a ripple is small in all its coefficients.
   */
  template <typename Number>
  std::vector<double> effects_of_unseen_data(const BoxEvolution<Number> &system,
                                             const Number &time);

  /**
   * The rate at which the equation changes the shortest wave that shows in u, above the tolerance.
   */
  template <typename Number>
  double visible_frequency(const BoxEvolution<Number> &system, const std::vector<Number> &u,
                           double tolerance);

  /** Whether an energy estimate rules out growth, so that it need not be measured. */
  template <typename Number>
  bool cannot_grow(const BoxEvolution<Number> &system);

  /** The highest frequency that can survive for a given duration, in data up to a wave number. */
  template <typename Number>
  std::function<double(double)> frequency_bound(const BoxEvolution<Number> &system,
                                                const std::vector<Number> &u, double wave_number,
                                                double tolerance);
} // namespace SuperLDG::internal
