#pragma once

#include <superldg/discretization/problem_data.h>
#include <superldg/measures/evaluation.h>
#include <superldg/solvers/resolvents.h>
#include <superldg/time/amplification.h>

namespace SuperLDG::internal
{
  /** A problem on one space, with its solution at the current time. All members are collective. */
  template <typename Number>
  class DiscreteProblem : public Evolution<Number>
  {
  public:
    struct Choices
    {
      std::string initial_data = "corrected";
      std::vector<Number> correction_weights; ///< One for each level.
      IntegratorSettings<Number> integrator;
      bool use_multigrid = false; ///< Also where a direct solver would do.
    };

    /** Assemble, and discretize the initial value. */
    DiscreteProblem(Space<Number> space, Problem problem, Choices choices);
    DiscreteProblem(const DiscreteProblem &) = delete;

    void advance_to(const Number &new_time);

    /** The current solution beside @p exact. It refers to this object. */
    Comparison<Number> compare_with(const Field<Number> &exact) const;

    Uncertainty uncertainty() const;
    void check_span(const double duration) const { integrator->check_span(duration); }
    std::size_t n_steps() const { return integrator->n_steps; }

    void apply(const std::vector<Number> &state, const std::vector<Number> &data,
               std::vector<Number> &rate) const override
    {
      ldg.apply(state, data, rate);
    }
    DataSample<Number> data(const Number &at) const override { return problem_data.at(at, scale); }
    bool data_depend_on_time() const override { return problem_data.depend_on_time(); }
    const Resolvent<Number> &resolvent() const override;
    const Communicator &communicator() const override { return *space.grid->communicator; }
    std::size_t size() const override { return space.grid->n_owned_dofs(); }

    const Space<Number> space;
    const Problem problem;
    Number time = 0;
    std::vector<Number> u;

    /** The largest size of u so far. */
    double scale = 0;
    mutable KrylovStatistics krylov;

  private:
    /** Bounds the frequency from the data's wave number, and the growth from the reaction. */
    void bound_rates(double wave_number);

    Choices choices;
    std::optional<unsigned int> level;
    LDGOperator<Number> ldg;
    mutable ProblemData<Number> problem_data;
    mutable std::unique_ptr<Resolvent<Number>> solvers;
    std::unique_ptr<Integrator<Number>> integrator;
    std::optional<Amplification<Number>> amplification; ///< If the reaction is negative somewhere.
    Uncertainty initial_uncertainty;
  };
} // namespace SuperLDG::internal
