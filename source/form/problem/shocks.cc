#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/shocks.h>

namespace SuperLDG::internal
{
  namespace
  {
    bool is_explicit_and_smooth(const Expression &u)
    {
      return u.is_smooth() &&
             !any_of(u.nodes(), [](const Node &node) { return node.operation == Operation::root; });
    }

    bool is_after_shock(const Problem &problem, const Expression &time)
    {
      return problem.survey.shock &&
             constant_value<double>(time) > (*problem.survey.shock)[time_variable];
    }
  } // namespace

  bool may_form_shocks(const Problem &problem)
  {
    for (const ExpressionMatrix &speeds : problem.traits.leading.speeds)
      for (const Expression &speed : speeds.entries)
        if (!fields_in(speed).empty())
          return !problem.is_steady;
    return false;
  }

  std::optional<std::array<double, 4>> foreseen_shock(const Problem &problem, const Region &region)
  {
    // Such a solution has no shock, whereas an implicit one holds only until it forms.
    const bool is_ruled_out =
      !problem.exact_solution.empty() && is_explicit_and_smooth(problem.exact_solution[0]);
    if (may_form_shocks(problem) && problem.traits.leading.gain.size() == 1 && !is_ruled_out)
      return first_shock(problem, region);
    return std::nullopt;
  }

  Domain well_before_shock(const Problem &problem)
  {
    Domain domain = problem.domain;
    if (!problem.survey.shock)
      return domain;
    const Expression safe_share = Expression(9) / 10; // nearer to it, derivatives lose their digits
    const Expression lifetime = until_shock(problem, domain.final_time) - domain.initial_time;
    domain.final_time = domain.initial_time + safe_share * lifetime;
    return domain;
  }

  Expression until_shock(const Problem &problem, const Expression &time)
  {
    return is_after_shock(problem, time) ? exact_number((*problem.survey.shock)[time_variable])
                                         : time;
  }

  std::string why_too_late(const Problem &problem, const Expression &time)
  {
    if (!is_after_shock(problem, time))
      return "";
    return shock_message(describe_point(*problem.survey.shock, problem.dim),
                         "where characteristics cross");
  }

  void require_no_shock_before(const Problem &problem, const Expression &time)
  {
    if (is_after_shock(problem, time))
      throw Breakdown(why_too_late(problem, time));
  }

  std::string shock_message(const std::string &place, const std::string &evidence)
  {
    return "A shock forms near " + place + ", " + evidence +
           ". The scheme has no limiter: end the run before then, or add diffusion.";
  }
} // namespace SuperLDG::internal
