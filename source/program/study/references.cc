#include <superldg/program/study/references.h>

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

    /** Defects that fall to this share converge, and those that keep that share do not move. */
    constexpr double falling_defect = 0.6, standing_defect = 0.9;
  } // namespace

  References::References(const RunContext &context, const Discretization &solution,
                         std::vector<Estimate> event_times)
    : truth{std::move(event_times)}
    , settings(context.settings)
    , solution(solution)
    , plan(settings.back_end->references(settings, context.key, *context.options.processes))
  {}

  const Discretization &References::reference(const std::size_t index, const Expression &time)
  {
    std::unique_ptr<Discretization> &entry = references[index];
    if (!entry)
      entry = solution.with_degree(plan.degrees[index]);
    entry->advance_to(time);
    return *entry;
  }

  /** In a layer of unknown width, a derivative may have any size. */
  void References::remove_bounds_of_derivatives(std::map<std::string, Error> &errors) const
  {
    for (const MeasuredField &field : settings.problem.measured_fields)
      for (const std::string &measure : settings.measures)
        if (const auto entry = errors.find(settings.problem.whole_name(field.name) + "_" + measure);
            entry != errors.end() &&
            (field.order > 0 || measure_registry().find(measure)->is_derivative))
          entry->second.unresolved = unbounded;
    for (const Quantity &quantity : settings.quantities.list)
      if (quantity.depends_on_mesh && errors.count(quantity.name) != 0)
        errors.at(quantity.name).unresolved = unbounded;
  }

  std::map<std::string, Error> References::errors_at(const Expression &time)
  {
    const Problem &problem = settings.problem;
    const bool is_smooth = plan.converges_fast;
    truth.reference = &reference(first_needed, time);
    truth.uncertainty = 0;
    std::map<std::string, Error> previous = solution.errors(truth);
    double largest_defect = truth.reference->defect();
    unsigned int n_standing = 0;
    std::map<std::string, double> last_changes;
    const std::size_t first_index = first_needed + 1;
    for (double last_change = HUGE_VAL;; references.erase(first_needed++))
    {
      const std::size_t index = first_needed + 1;
      were_costly = were_costly || (index >= costly_reference && settings.measures.size() > 1);
      truth.reference = &reference(index, time);
      const double defect = truth.reference->defect();
      const bool is_falling = defect <= falling_defect * largest_defect;
      n_standing = defect > standing_defect * largest_defect ? n_standing + 1 : 0;
      largest_defect = std::max(largest_defect, defect);

      const bool misses_layer = plan.may_have_corners ? n_standing > 0 : !is_falling;
      truth.uncertainty = misses_layer ? slow_convergence * defect : 0;
      std::map<std::string, Error> current = solution.errors(truth);
      const double error_per_change = plan.may_have_corners
                                        ? std::max<double>(plan.degrees[index], slow_convergence)
                                        : slow_convergence;
      bool has_converged = true, defect_matters = false, is_within_reach = false;
      double largest_change = 0;
      for (auto &[name, error] : current)
      {
        const double change =
          std::abs(error.value - std::exchange(previous[name].value, error.value));
        largest_change = std::max(largest_change, change);
        constexpr double margin = 30; // a higher degree has more round-off than this one
        const double earlier = std::exchange(last_changes[name], change);
        // While the changes still fall, one more reference costs less than a repeat of the run.
        Error with_change = error;
        with_change.round_off += change;
        const bool deserves_next = error.is_reliable() && !with_change.is_reliable() &&
                                   (index == first_index || change < earlier / 2) &&
                                   index + 1 < plan.degrees.size();
        const bool is_round_off = change <= margin * error.round_off && !deserves_next;
        const bool falls_fast = is_smooth && change < fast_fall * earlier;
        const double tolerance = falls_fast
                                   ? tolerance_after_fast_fall
                                   : reference_tolerance * slow_convergence / error_per_change;
        const bool is_settled = is_round_off || change <= tolerance * std::abs(error.value);
        if (were_costly && name.find("domain_average") != std::string::npos)
        {
          (is_round_off ? error.round_off : error.unresolved) += error_per_change * change;
          if (!error.is_reliable() && error.value > error.round_off + error.unresolved)
            remarks.insert("a domain average would need far costlier references, and is shown as a "
                           "bound. To get it, ask for it alone in Output/Measures");
          continue;
        }
        has_converged = has_converged && is_settled;
        defect_matters = defect_matters || (misses_layer && !error.is_reliable());
        (is_round_off ? error.round_off : error.unresolved) +=
          (is_smooth && has_converged ? 1 : error_per_change) * change;
        is_within_reach =
          is_within_reach ||
          (!is_round_off && error.unresolved < within_reach * std::abs(error.value));
      }

      const bool is_slow =
        problem.survey.has_fronts || (!is_smooth && largest_change > last_change / 2);
      const bool is_hopeless =
        n_standing > 1 || (is_slow && !is_within_reach && !problem.survey.has_travelling_kink);
      last_change = largest_change;
      if (!(has_converged && !defect_matters) && !is_hopeless && index + 1 < plan.degrees.size())
        continue;

      if (n_standing > 1 || (n_standing > 0 && has_converged && defect_matters))
      {
        remove_bounds_of_derivatives(current);
        remarks.insert("the reference solution keeps a jump however high its degree, as at a layer "
                       "or a front that is "
                       "far thinner than a cell. Grade the mesh towards it");
      }
      if (problem.is_steady && !problem.has_constant_jacobian &&
          solution.is_on_other_branch(*truth.reference))
      {
        for (auto &entry : current)
          entry.second.unresolved = unbounded;
        remarks.insert("the problem seems to have no solution near the computed one");
      }
      return current;
    }
  }
} // namespace SuperLDG::internal
