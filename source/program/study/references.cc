#include <superldg/base/by_dimension.h>
#include <superldg/postprocess/measures/evaluation.h>
#include <superldg/program/study/references.h>
#include <superldg/schemes/ldg/hypotheses.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** A reference is good enough when the next one changes no error by more than this fraction. */
    constexpr double reference_tolerance = 2e-4;

    /** Or by this one, if that change is at most the given share of the one before. */
    constexpr double tolerance_after_fast_fall = 7e-4, fast_fall = 0.1;

    /** Where the references converge slowly, their error is this multiple of one change. */
    constexpr double slow_convergence = 4;

    /** Even slow convergence may make an error reliable from this relative uncertainty. */
    constexpr double within_reach = 4e-3;

    /** From this one on, the least of the errors is not waited for. */
    constexpr std::size_t costly_reference = 2;

    /** In time, for the references of a front. */
    constexpr double tolerance_at_fronts = 1e-6;

    /** Defects that fall to this share converge, and those that keep that share do not move. */
    constexpr double falling_defect = 0.6, standing_defect = 0.9;

  } // namespace

  std::vector<unsigned int> reference_degrees(const Settings &settings, const unsigned int degree)
  {
    const Problem &problem = settings.problem;
    // At a front nothing superconverges, and each further point that it crosses costs steps.
    const unsigned int first =
      problem.has_fronts || !settings.seeks_superconvergence() ? degree + 2 : 2 * degree + 3;
    const unsigned int count = by_dimension<unsigned int>(problem.dim, 8, 4, 2) +
                               (settings.seeks_superconvergence() ? 0 : 1);
    std::vector<unsigned int> degrees;
    for (unsigned int i = 0; i < count; ++i)
      degrees.push_back(first + 2 * i + (problem.dim == 1 ? i * i / 4 : 0));
    return degrees;
  }

  template <typename Number>
  References<Number>::References(const RunContext &context, const BoxSolution<Number> &solution,
                                 const std::vector<Estimate> &event_times)
    : context(context)
    , solution(solution)
    , event_times(event_times)
    , degrees(reference_degrees(context.settings, context.key.degree))
  {}

  template <typename Number>
  const BoxSolution<Number> &References<Number>::reference(const std::size_t index)
  {
    const Problem &problem = solution.problem;
    auto &reference = references[index];
    if (!reference)
    {
      const bool has_projection =
        why_no_projection(problem, degrees[index], context.key.cells).empty();
      typename BoxSolution<Number>::Choices choices{
        solution.start.name == "l2" || !has_projection ? "l2" : "gauss-radau",
        {},
        {},
        context.settings.solver == "amg"};
      choices.integrator.tolerance = std::max({context.settings.tolerance, context.tolerance,
                                               problem.has_fronts ? tolerance_at_fronts : 0});
      choices.integrator.progress = [this](double /*time*/) { context.progress(0); };
      choices.follows_own_modes = false;
      if (problem.is_steady &&
          !problem.has_constant_jacobian) // of several solutions, the one that u_h is near
        choices.guess = solution.unknowns_on(solution.space);
      reference = std::make_unique<BoxSolution<Number>>(
        Space<Number>::on_box(problem.periodic(), solution.space.axes, degrees[index],
                              context.communicator),
        problem, choices);
    }
    reference->advance_to(solution.time);
    return *reference;
  }

  template <typename Number>
  std::map<std::string, Error> References<Number>::errors_against(const std::size_t index,
                                                                  const double added)
  {
    best = reference(index).unknowns_on(solution.space);
    Uncertainty uncertainty = solution.uncertainty();
    const Uncertainty of_reference = reference(index).uncertainty();
    uncertainty.round_off += of_reference.round_off;
    // At a front, shorter steps would cost many times the run, and the degree is the limit anyway.
    (solution.problem.has_fronts ? uncertainty.unresolved : uncertainty.round_off) +=
      of_reference.drift;
    uncertainty.unresolved += of_reference.unresolved + added;
    return evaluate_columns(context.settings, solution, solution.compare_with(best), uncertainty,
                            event_times, degrees[index] + 1);
  }

  template <typename Number>
  double References<Number>::true_defect(const std::size_t index)
  {
    const BoxSolution<Number> &candidate = reference(index);
    const Uncertainty noise = candidate.uncertainty();
    unsigned int order = 0;
    for (unsigned int field = 0; field < candidate.problem.equation.n_fields(); ++field)
      order = std::max(order, candidate.problem.equation.order_of(field));
    const double floor =
      noise.noise_floor() * std::pow(magnification_by_derivative(degrees[index], 1), order);
    const double defect = candidate.defect();
    return defect > floor ? defect : 0;
  }

  /** Then it lies much further from u_h than the defect of u_h explains. */
  template <typename Number>
  bool References<Number>::is_on_other_branch(const std::size_t index)
  {
    constexpr double share_of_solution = 0.25, multiple_of_defect = 20;
    if (!solution.problem.is_steady || solution.problem.has_constant_jacobian)
      return false;
    const BoxSolution<Number> &other = reference(index);
    const Grid &grid = *solution.space.grid;
    double distance = 0;
    for (std::size_t i = 0; i < solution.problem.n_unknowns() * grid.n_owned_cells; ++i)
    {
      const Number difference =
        solution.u[i * grid.dofs_per_cell] - other.u[i * other.space.grid->dofs_per_cell];
      distance = std::max(distance, magnitude(difference) /
                                      solution.problem.scales.unit(i / grid.n_owned_cells));
    }
    return distance > share_of_solution * other.system.scale &&
           distance > multiple_of_defect * solution.defect();
  }

  /** In a layer of unknown width, a derivative may have any size. */
  template <typename Number>
  void References<Number>::remove_bounds_of_derivatives(std::map<std::string, Error> &errors) const
  {
    for (const FieldId &field : solution.problem.fields())
      for (const std::string &measure : context.settings.measures)
        if (const auto entry = errors.find(solution.problem.name_of(field) + "_" + measure);
            entry != errors.end() && (field.component != solution_component ||
                                      measure_registry().find(measure)->is_derivative))
          entry->second.unresolved = unbounded;
    for (const Quantity &quantity : context.settings.quantities.list)
      if (quantity.depends_on_mesh && errors.count(quantity.name) != 0)
        errors.at(quantity.name).unresolved = unbounded;
  }

  template <typename Number>
  std::map<std::string, Error> References<Number>::errors()
  {
    const bool is_smooth = solution.problem.is_smooth() && !solution.problem.has_fronts;
    std::map<std::string, Error> previous = errors_against(first_needed);
    double largest_defect = true_defect(first_needed);
    unsigned int n_standing = 0;
    std::map<std::string, double> last_changes;
    for (double last_change = HUGE_VAL;; references.erase(first_needed++))
    {
      const std::size_t index = first_needed + 1;
      were_costly =
        were_costly || (index >= costly_reference && context.settings.measures.size() > 1);
      const double defect = true_defect(index);
      const bool is_falling = defect <= falling_defect * largest_defect;
      n_standing = defect > standing_defect * largest_defect ? n_standing + 1 : 0;
      largest_defect = std::max(largest_defect, defect);

      std::map<std::string, Error> current =
        errors_against(index, is_falling ? 0 : slow_convergence * defect);
      bool has_converged = true, defect_matters = false, is_within_reach = false;
      double largest_change = 0;
      for (auto &[name, error] : current)
      {
        const double change =
          std::abs(error.value - std::exchange(previous.at(name).value, error.value));
        largest_change = std::max(largest_change, change);
        constexpr double margin = 30; // a higher degree has more round-off than this one
        const bool is_round_off = change <= margin * error.round_off;
        const bool falls_fast =
          is_smooth && change < fast_fall * std::exchange(last_changes[name], change);
        const double tolerance = falls_fast ? tolerance_after_fast_fall : reference_tolerance;
        const bool is_settled = is_round_off || change <= tolerance * std::abs(error.value);
        if (were_costly && name.find("domain_average") != std::string::npos)
        {
          (is_round_off ? error.round_off : error.unresolved) += slow_convergence * change;
          if (!error.is_reliable() && error.value > error.round_off + error.unresolved)
            remarks.insert("a domain average would need far costlier references, and is shown as a "
                           "bound. To get it, ask for it alone in Output/Measures");
          continue;
        }
        has_converged = has_converged && is_settled;
        defect_matters = defect_matters || (!is_falling && !error.is_reliable());
        (is_round_off ? error.round_off : error.unresolved) +=
          (is_smooth && has_converged ? 1 : slow_convergence) * change;
        is_within_reach =
          is_within_reach ||
          (!is_round_off && error.unresolved < within_reach * std::abs(error.value));
      }

      const bool is_slow =
        solution.problem.has_fronts || (!is_smooth && largest_change > last_change / 2);
      const bool is_hopeless =
        n_standing > 1 || (is_slow && !is_within_reach && !solution.problem.has_travelling_kink);
      last_change = largest_change;
      if (!(has_converged && !defect_matters) && !is_hopeless && index + 1 < degrees.size())
        continue;

      if (n_standing > 1 || (n_standing > 0 && has_converged && defect_matters))
      {
        remove_bounds_of_derivatives(current);
        remarks.insert("the reference solution keeps a jump however high its degree, as at a layer "
                       "or a front that is "
                       "far thinner than a cell. Grade the mesh towards it");
      }
      if (is_on_other_branch(index))
      {
        for (auto &entry : current)
          entry.second.unresolved = unbounded;
        remarks.insert("the problem seems to have no solution near the computed one");
      }
      return current;
    }
  }

#define INSTANTIATE(Number) template class References<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
