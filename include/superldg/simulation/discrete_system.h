#pragma once

#include <superldg/discretization/box_scheme.h>
#include <superldg/projection/problem_data.h>
#include <superldg/solvers/resolvents.h>

namespace SuperLDG::internal
{
  /**
   * A problem on one space, as the system in time that the integrators see. Its unknowns and data
   * are in the problem's Scales. All members are collective.
   */
  template <typename Number>
  class DiscreteSystem : public Evolution<Number>
  {
  public:
    /** Assembles. @p level is that of the corrections of the boundary values. */
    DiscreteSystem(Space<Number> space, Problem problem, unsigned int level,
                   const SolverSettings &solver_settings);
    DiscreteSystem(const DiscreteSystem &) = delete;

    void rate(const Number &time, const std::vector<Number> &u, const std::vector<Number> &data,
              std::vector<Number> &result, const bool rough) const override
    {
      scheme.rate(time, u, data, result, rough);
    }
    std::unique_ptr<Linearization<Number>>
    linearize(const Number &time, const std::vector<Number> &u,
              const std::vector<Number> &data) const override;
    bool is_fixed() const override { return scheme.is_fixed(); }
    const Resolvent<Number> &resolvent() const override;

    DataSample<Number> data(const Number &time) const override { return data(time, true); }
    DataSample<Number> data(const Number &time, const bool with_source) const
    {
      return problem_data.at(time, scale, with_source);
    }
    const std::vector<double> &data_effects() const override { return effects; }
    double duration() const override { return problem.scales.duration; }
    bool data_depend_on_time() const override { return problem_data.depend_on_time(); }
    double hidden_in_time(const double from, const double to) const override
    {
      return problem_data.hidden_in_time(from, to, scale);
    }

    double admit(const Number &time, const std::vector<Number> &u, const std::vector<Number> &data,
                 double accuracy) const override;
    std::string place_of_largest(const std::vector<Number> &values, double time) const override;

    const Communicator &communicator() const override { return *space.grid->communicator; }
    std::size_t size() const override { return problem.n_unknowns() * space.grid->n_owned_dofs(); }

    /** Convert a vector that has an equal part for each unknown, from or to the units of the user.
     */
    std::vector<Number> from_user_units(std::vector<Number> values) const
    {
      return scaled(std::move(values), -1);
    }
    std::vector<Number> in_user_units(std::vector<Number> values) const
    {
      return scaled(std::move(values), 1);
    }

    /** The rate at which the terms act across the whole domain. It is never 0. */
    double natural_rate() const;

    const Space<Number> space;
    const Problem problem;
    const Number initial_time;
    mutable BoxScheme<Number> scheme;
    /** The largest size of u so far. */
    double scale = 0;
    mutable KrylovStatistics krylov;

  private:
    std::vector<Number> scaled(std::vector<Number> values, int power_of_unit) const;
    void require_positive_diffusion(const Number &time, const std::vector<Number> &u) const;
    void require_no_shock(const Number &time, const std::vector<Number> &u) const;

    SolverSettings solver_settings;
    mutable ProblemData<Number> problem_data;
    const std::vector<double> effects;
    mutable double largest_diffusion = 0;
    mutable std::unique_ptr<Resolvent<Number>> solvers;
    mutable std::optional<double> first_jump; ///< The largest at the start, over the range of u.
  };

  /**
   * The corrected start of any scheme with diffusion, after Douglas, Dupont and Wheeler's
   * quasi-projection. With U_0(t) the Gauss-Radau projection of u(t), level j solves
   *
   *      s U_j - R(U_j, t) = s U_{j-1} - U_{j-1}'
   *
   * in Taylor arithmetic at the initial time. Each level gains two orders.
   */
  template <typename Number>
  std::vector<Projected<Number>> quasi_projection(const DiscreteSystem<Number> &system,
                                                  unsigned int n_levels);

  /** Whether an energy estimate rules out growth, so that it need not be measured. */
  template <typename Number>
  bool cannot_grow(const DiscreteSystem<Number> &system);

  /**
   * The highest frequency that can survive for a given duration, in data up to a wave number.
   */
  template <typename Number>
  std::function<double(double)> frequency_bound(const DiscreteSystem<Number> &system,
                                                const std::vector<Number> &u, double wave_number,
                                                double tolerance);
} // namespace SuperLDG::internal
