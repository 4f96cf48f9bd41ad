// The subsection Time.

#include <superldg/base/features.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/program/input/settings.h>
#include <superldg/time/integrator.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The variables of Time/Step, in the order of an Expression's. */
    constexpr std::array<const char *, 4> step_variables = {{"h_min", "h_max", "N", "k"}};

    Tableau read_tableau(const EntryReader &entries, const std::string &path)
    {
      const std::vector<std::vector<Expression>> rows = entries.table(path, entries.constants);
      try
      {
        return Tableau(rows);
      }
      catch (const InputError &error)
      {
        entries.fail(path, error.what());
      }
    }
  } // namespace

  std::optional<RungeKutta> read_own_method(const EntryReader &entries)
  {
    const std::string path = "Time/Tableau", second = "Time/Explicit tableau";
    if (!entries.has(path) && !entries.has(second))
      return std::nullopt;
    if (!entries.is("Time/Method", "auto"))
      entries.fail("Time/Method", "give this entry or " + path + ", not both.");
    RungeKutta method{read_tableau(entries, path)};
    if (entries.has(second))
      method.explicit_half = read_tableau(entries, second);
    if (method.explicit_half && (!method.explicit_half->is_explicit() ||
                                 method.explicit_half->n_stages() != method.tableau.n_stages()))
      entries.fail(second, "it needs zeros on its diagonal, and as many stages as " + path + ".");
    if (method.order() == 0)
      entries.fail(path, "the method is not consistent: the entries of b must sum to 1.");
    return method;
  }

  void Settings::read_method(const EntryReader &entries)
  {
    own_method = read_own_method(entries);
    method = own_method ? "the tableau" : entries.choice("Time/Method", integrator_names());
    if (problem.is_steady && std::exchange(method, "auto") != "auto")
    {
      warnings.emplace_back("Time/Method is ignored, since the problem is steady.");
      own_method.reset();
    }
    if (method != "auto")
      notes.push_back("The errors include the time error of " + method + ".");
    if (own_method)
      notes.push_back("By its order conditions, the tableau has order " +
                      std::to_string(own_method->order()) +
                      (own_method->order() == own_method->max_order() ? " or more." : "."));

    const std::optional<RungeKutta> chosen = own_method ? own_method : named_runge_kutta(method);
    const std::vector<WeakTerm> &terms = problem.equation.terms();
    const bool has_marks = any_of(terms, std::mem_fn(&WeakTerm::is_explicit));

    if (chosen && chosen->explicit_half && !has_marks)
      notes.emplace_back(
        "No term of the equation stands in explicit(), so only the source is explicit.");
  }

  void Settings::read_steps(const EntryReader &entries)
  {
    const std::string path = "Time/Step";
    Symbols symbols = entries.constants;
    symbols.emplace("T", problem.domain.final_time);
    symbols.emplace("h", Expression::variable(1));
    for (unsigned int v = 0; v < step_variables.size(); ++v)
      symbols.emplace(step_variables[v], Expression::variable(v));
    if (entries.has(path) && !entries.is(path, "auto"))
      steps = entries.expressions(path, symbols);
    if (!steps.empty() && method == "auto")
    {
      warnings.emplace_back("Time/Step is ignored, since Time/Method is auto.");
      steps.clear();
    }
    cuts_last_step = entries.flag("Time/Cut last step");
    if (cuts_last_step && steps.empty())
      entries.fail("Time/Cut last step", "it needs a method with fixed steps, and Time/Step.");
  }

  void Settings::read_time(const EntryReader &entries)
  {
    read_method(entries);
    read_steps(entries);
    tolerance =
      entries.number("Time/Tolerance", entries.expression("Time/Tolerance", entries.constants));
    constexpr double loosest_tolerance = 1e-3; // beyond it, the error estimates fail
    if (tolerance < 0 || tolerance > loosest_tolerance)
      entries.fail("Time/Tolerance", "it must lie between 0 and 1e-3.");
    solver = entries.choice("Time/Solver", {"auto", "direct", "amg"});
  }

  template <typename Number>
  IntegratorSettings<Number> Settings::integrator_for(const RunKey &key,
                                                      const std::pair<Number, Number> &widths,
                                                      const SolveOptions &options) const
  {
    IntegratorSettings<Number> result;
    result.method = method;
    result.own_method = own_method;
    result.cuts_last_step = cuts_last_step;
    result.tolerance = options.tolerance;
    result.progress = options.progress;
    if (steps.empty())
      return result;
    const Expression step = steps[key.step].substitute({{2, key.cells}, {3, key.degree}});
    result.step = Evaluator<Number>(step)({{widths.first, widths.second, 0, 0}});
    if (!is_finite(*result.step) || !(*result.step > 0))
      throw InputError("Time/Step must be positive, but is " + general(to_double(*result.step)) +
                       ".");
    return result;
  }

#define INSTANTIATE(Number)                                                                        \
  template IntegratorSettings<Number> Settings::integrator_for(                                    \
    const RunKey &, const std::pair<Number, Number> &, const SolveOptions &) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
