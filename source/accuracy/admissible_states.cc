#include <superldg/accuracy/admissible_states.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/shocks.h>
#include <superldg/numerics/dense.h>

namespace SuperLDG::internal
{
  AdmissibleStates::AdmissibleStates(const Problem &problem)
    : dim(problem.dim)
    , n_stated_unknowns(problem.n_stated_unknowns)
    , scales(problem.survey.scales)
    , initial_time(constant_value<double>(problem.domain.initial_time))
    , has_fronts(problem.survey.has_fronts)
  {
    if (may_form_shocks(problem) && problem.exact_solution.empty())
      speeds = problem.traits.leading.speeds;
    for (const FoundCoefficient &nu : problem.traits.leading.diffusions)
    {
      bool depends_on_u = false, depends_on_time = false;
      for (const Expression &entry : nu.entries)
      {
        depends_on_u = depends_on_u || !fields_in(entry).empty();
        depends_on_time = depends_on_time || entry.depends_on(time_variable);
      }
      if (depends_on_u || depends_on_time)
        diffusions.push_back({nu, depends_on_u, problem.survey.diffusion_range.second});
    }
  }

  void AdmissibleStates::require(const double time, const StateView &state)
  {
    // A front that starts from nothing is not resolved at first, and need not be.
    constexpr double unresolved_share = 1e-2;
    const bool is_beginning = has_fronts && state.communicator().max(state.largest_coefficient()) <
                                              unresolved_share * scales.size;
    for (Diffusion &nu : diffusions)
      if (!is_beginning || !nu.depends_on_u)
        require_positive(nu, time, state);
    if (!speeds.empty())
      require_no_shock(time, state);
  }

  std::string AdmissibleStates::describe(const std::size_t cell, const double time,
                                         const StateView &state) const
  {
    const auto [x, y, z] = state.center(cell);
    return describe_point({{x, y, z, time}}, dim);
  }

  std::vector<double> AdmissibleStates::least_eigenvalues(const ExpressionMatrix &matrix,
                                                          const double time,
                                                          const StateView &state) const
  {
    Evaluator<double> evaluator(matrix.entries);
    Samples<double> samples;
    std::vector<double> least(state.n_cells(), HUGE_VAL);
    for (std::size_t cell = 0; cell < least.size(); ++cell)
    {
      for (std::size_t v = 0; v < evaluator.state.size(); ++v)
      {
        const auto [kind, index] = Variable::with_number(evaluator.state_variables()[v]);
        const bool is_material =
          kind == Variable::geometry; // an equation holds no other such variable
        evaluator.state[v] = {is_material ? state.material(cell)
                                          : scales.unit(index) * state.mean(index, cell)};
      }
      const auto [x, y, z] = state.center(cell);
      evaluator.evaluate({{{x}, {y}, {z}}}, time, samples);
      std::vector<std::complex<double>> entries;
      for (const std::vector<double> &entry : samples)
        entries.emplace_back(std::isfinite(entry[0]) ? entry[0] : 0);
      for (const std::complex<double> &value :
           matrix.rows() == 1 ? entries : eigenvalues_of(entries, matrix.rows()))
        least[cell] = std::min(least[cell], value.real());
    }
    return least;
  }

  /** An undershoot at a front is shallow, or stays within a cell or two. */
  void AdmissibleStates::require_positive(Diffusion &nu, const double time,
                                          const StateView &state) const
  {
    constexpr double round_off = 1e-7, deepest_undershoot = 0.1, deepest_wide_undershoot = 1e-3;
    const std::vector<double> least = least_eigenvalues(nu.matrix, time, state);
    const std::vector<double> around = state.largest_around(least);
    nu.largest = std::max(nu.largest, state.communicator().max(max_norm(least)));
    // At a front, one that is no deeper than the jumps of u says nothing of the true solution.
    constexpr double multiple_of_jump = 3;
    const Communicator &processes = state.communicator();
    const double blur = nu.depends_on_u && has_fronts
                          ? multiple_of_jump *
                              processes.max(state.largest_jump(n_stated_unknowns).size) /
                              (processes.max(state.largest_coefficient()) + almost_zero)
                          : 0;
    const double deepest = nu.depends_on_u ? std::max(deepest_undershoot, blur) : round_off;
    const char *const advice =
      nu.depends_on_u ? " If only the computed solution undershoots, write it with abs() or max()."
                      : "";
    const double deepest_wide = std::max(deepest_wide_undershoot, blur) * nu.largest;
    // On a line, a mesh that follows a front has many cells within one undershoot.
    constexpr double narrow_share = 0.02;
    double width = dim == 1 ? 0 : HUGE_VAL;
    for (std::size_t cell = 0; cell < least.size(); ++cell)
      width += least[cell] < -deepest_wide ? state.shortest_edge(cell) : 0;
    const bool may_be_wide = !nu.depends_on_u || width > narrow_share * scales.lengths[0];
    state.communicator().collectively([&] {
      for (std::size_t cell = 0; cell < least.size(); ++cell)
        if (least[cell] < -deepest * nu.largest || (may_be_wide && around[cell] < -deepest_wide))
          throw Breakdown(nu.matrix.origin + " turns negative: " + general(least[cell]) + " near " +
                          describe(cell, time, state) + ". The equation is ill-posed there." +
                          advice);
    });
  }

  double AdmissibleStates::range_of(const StateView &state) const
  {
    const Communicator &processes = state.communicator();
    const double own_rank = state.n_cells() > 0 ? processes.rank() : HUGE_VAL;
    const bool has_first_cell = -processes.max(-own_rank) == own_rank;
    double range = 0;
    for (unsigned int c = 0; c < n_stated_unknowns; ++c)
    {
      const double first = processes.max(has_first_cell ? state.mean(c, 0) : -HUGE_VAL);
      for (std::size_t cell = 0; cell < state.n_cells(); ++cell)
        range = std::max(range, std::abs(state.mean(c, cell) - first));
    }
    return processes.max(range);
  }

  double AdmissibleStates::spread_of_speeds(const double time, const StateView &state) const
  {
    double spread = 0;
    for (const ExpressionMatrix &matrix : speeds)
      for (const int sign : {1, -1})
      {
        double least = HUGE_VAL, greatest = -HUGE_VAL;
        for (const double speed : least_eigenvalues(
               ExpressionMatrix::diagonal(matrix.rows(), sign) * matrix, time, state))
        {
          least = std::min(least, speed);
          greatest = std::max(greatest, speed);
        }
        spread =
          std::max(spread, state.communicator().max(greatest) + state.communicator().max(-least));
      }
    return spread;
  }

  /**
   * A smooth solution keeps its jumps at the size of the error, whereas a shock puts a share of
   * the whole range into one. So does a coarse mesh, but for a shock some waves must also have
   * caught up with others.
   */
  void AdmissibleStates::require_no_shock(const double time, const StateView &state)
  {
    constexpr double share_of_range = 0.08, growth_of_jump = 8;
    constexpr double least_range = 1e-6; // a constant has no jumps to compare with
    const Communicator &processes = state.communicator();
    const double range = range_of(state);
    const StateView::Jump own = state.largest_jump(n_stated_unknowns);
    const double largest = processes.max(own.size);
    // What begins in one cell, as at an inflow or from a step, sets the measure once it has spread.
    const bool is_constant = !(range > least_range * processes.max(state.largest_coefficient()));
    if (!is_constant && growth_of_jump * largest < usual_jump * range)
      usual_jump = largest / range;
    if (!(largest > range * std::max(share_of_range, growth_of_jump * usual_jump)))
      return;
    // A sine on four cells breaks when they have gained 1.3 cells.
    constexpr double least_cells_gained = 0.5;
    const double gained = spread_of_speeds(time, state) * (time - initial_time);
    processes.collectively([&] {
      if (own.size == largest && gained > least_cells_gained * state.shortest_edge(own.cell))
        throw Breakdown(shock_message(describe(own.cell, time, state),
                                      "or a front that the mesh does not resolve"));
    });
  }
} // namespace SuperLDG::internal
