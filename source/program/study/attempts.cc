// A run is repeated in more digits, or with shorter steps, until its errors are reliable.

#include <superldg/accuracy/digits.h>
#include <superldg/numerics/by_digits.h>
#include <superldg/postprocess/measures/whole_columns.h>
#include <superldg/program/discretization/memory.h>
#include <superldg/program/study/run.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Whether the space holds the functions at all times, so that their errors are round-off. */
    bool are_in_space(const std::vector<Expression> &functions, const unsigned int dim,
                      const unsigned int degree)
    {
      bool polynomial = !functions.empty();
      for (const Expression &u : functions)
        for (unsigned int d = 0; d < dim && polynomial; ++d)
          polynomial = u.is_smooth() && u.derivative(d, degree + 1).is_zero();
      return polynomial;
    }

    bool fits_in_memory(const RunContext &context, const unsigned int digits)
    {
      const Communicator &processes = *context.options.processes;
      const double needed = context.settings.back_end->memory_of_run(context.settings, context.key,
                                                                     digits, processes.size());
      return processes.max(needed / available_memory()) <= 1;
    }

    /** In units that give the domain the length 2 pi, and the unknowns equal sizes. */
    double unit_of_column(const Problem &problem, const MeasuredField &field,
                          const Measure &measure, const bool is_normalized)
    {
      if (!measure.relative_to.empty())
        return problem.survey.scales.size > 0 ? 1 / problem.survey.scales.size : 1;
      const auto length = [&](const unsigned int d) {
        return problem.survey.scales.lengths[d] / (2 * M_PI);
      };
      double volume = 1, shortest = HUGE_VAL;
      for (unsigned int d = 0; d < problem.dim; ++d)
      {
        volume *= is_normalized ? 1 : length(d);
        shortest = std::min(shortest, length(d));
      }
      const int d = field.id.component;
      double unit = problem.survey.scales.unit(field.id.unknown) /
                    std::pow(d == solution_component ? shortest : length(d), field.order);
      if (measure.is_derivative)
        unit /= shortest;
      if (measure.reduction == Reduction::l1_norm)
        return unit * volume;
      return measure.reduction == Reduction::l2_norm ? unit * std::sqrt(volume) : unit;
    }

    AccuracyPolicy policy_of(const Settings &settings, const unsigned int degree)
    {
      const Problem &problem = settings.problem;
      const bool is_controlled = settings.method == "auto" && !problem.is_steady;

      AccuracyPolicy policy;
      policy.digits = settings.digits;
      policy.tolerance = is_controlled ? settings.tolerance : 0;
      policy.may_loosen = is_controlled && !settings.write_coefficients;

      policy.is_line = problem.dim == 1;
      policy.holds_initial_value =
        !problem.is_steady && are_in_space(problem.initial_value, problem.dim, degree);

      for (const MeasuredField &field : problem.measured_fields)
        for (const std::string &measure : settings.measures)
        {
          const std::string column = problem.whole_name(field.name) + "_" + measure;
          const Measure &info = *measure_registry().find(measure);
          policy.column_units[column] =
            unit_of_column(problem, field, info, settings.conventions.at(degree).normalize);

          if (field.order == 0 && !field.is_auxiliary && !info.is_derivative &&
              info.relative_to.empty())
            policy.value_columns.insert(column);
        }
      for (const Scalar &scalar : problem.border.scalars)
        policy.column_units[error_column_of(problem, scalar)] = 1;
      for (const Quantity &quantity : settings.quantities.list)
      {
        policy.column_units[quantity.name] = 1;
        // A plain value that is lost in round-off is zero, and more digits would only confirm it.
        if (!quantity.depends_on_mesh)
          policy.vanishing_columns.insert(quantity.name);
      }
      return policy;
    }
  } // namespace

  RunResult compute_run_in_due_precision(const RunContext &context)
  {
    const Problem &problem = context.settings.problem;
    AccuracyPolicy policy = policy_of(context.settings, context.key.degree);
    const unsigned int least_digits =
      context.settings.back_end->tune(policy, context.settings, context.key);
    // One attempt is all that such a solution gets, so it must not be a loose one.
    const bool is_reproduced =
      are_in_space(problem.exact_solution, problem.dim, context.key.degree);
    policy.loosening_pays = policy.loosening_pays && !(is_reproduced && problem.is_smooth());
    RunContext next = context;
    std::optional<RunResult> cheapest;
    for (std::optional<Attempt> attempt = policy.first(least_digits);
         attempt && (!cheapest || fits_in_memory(context, attempt->digits));)
    {
      next.options.digits = attempt->digits;
      next.options.tolerance = std::max(attempt->tolerance, context.settings.tolerance);
      RunResult result;
      try
      {
        result = compute_run(next);
      }
      catch (const TooFewDigits &)
      {
        if (policy.digits != 0 || attempt->digits == working_digits.back())
          throw;
        attempt = policy.first(digits_after(attempt->digits));
        continue;
      }
      if (!cheapest || reveals_more(result, *cheapest) ||
          (!result.rows.empty() && !cheapest->rows.empty() &&
           result.rows[0].digits == cheapest->rows[0].digits))
        cheapest = result;
      if (result.rows.empty())
        break;
      next.options.start = {result.rows[0].initial_data, result.start_reason};
      attempt = policy.next(*attempt, result);
      if (is_reproduced)
        break;
    }
    return *cheapest;
  }
} // namespace SuperLDG::internal
