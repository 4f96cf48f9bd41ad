#include <superldg/program/study/run.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The two runs differ by about one error if all is well. */
    constexpr double tolerated_ratio = 2.5;

    /**
     * Whether the distance between the solutions exceeds that ratio times the estimated error of
     * @p plain.
     */
    template <typename Number>
    bool are_far_apart(const BoxSolution<Number> &tried, const BoxSolution<Number> &plain)
    {
      const Space<Number> &space = plain.space;
      const std::size_t n = space.grid->n_owned_dofs(), dofs = space.grid->dofs_per_cell;
      double distance = 0, error = 0;
      for (std::size_t i = 0; i < plain.u.size(); i += dofs)
      {
        std::vector<Number> difference(&tried.u[i], &tried.u[i] + dofs);
        add_scaled<Number>(-1, std::vector<Number>(&plain.u[i], &plain.u[i] + dofs), difference);
        distance = std::max(distance, to_double(euclidean_norm(difference)) /
                                        plain.problem.scales.unit(i / n));
      }
      for (unsigned int c = 0; c < plain.problem.n_unknowns(); ++c)
      {
        std::vector<Number> coefficients(plain.u.begin() + c * n, plain.u.begin() + (c + 1) * n);
        for (const Number &ghost : space.ghost_values(plain.u.data() + c * n))
          coefficients.push_back(ghost);
        const ErrorEstimator<Number> estimator(space, plain.problem, solution_component,
                                               coefficients.data());
        for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
          error = std::max(error, to_double(estimator.root_mean_square(cell).value_or(HUGE_VAL)) /
                                    plain.problem.scales.unit(c));
      }
      const Uncertainty noise = plain.uncertainty();
      return space.grid->communicator->max(distance) >
             tolerated_ratio * space.grid->communicator->max(error) +
               10 * (noise.round_off + noise.drift);
    }
  } // namespace

  template <typename Number>
  bool is_worse_than_l2(const RunContext &context, const std::string &start)
  {
    RunContext trial = context;
    constexpr double trial_tolerance = 1e-11; // below the error of any start that is in doubt
    trial.tolerance = trial_tolerance;
    trial.start = {start, ""};
    const auto tried = set_up_run<Number>(trial);
    trial.start = {"l2", ""};
    const auto plain = set_up_run<Number>(trial);
    try
    {
      for (const Expression &time : context.settings.times)
      {
        for (const auto &run : {tried.get(), plain.get()})
          run->advance_to(constant_value<Number>(time));
        if (plain->n_steps() > 0 && are_far_apart(*tried, *plain))
          return true;
      }
    }
    catch (const Breakdown &) // the run itself will tell of it
    {}
    return false;
  }

#define INSTANTIATE(Number)                                                                        \
  template bool is_worse_than_l2<Number>(const RunContext &, const std::string &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
