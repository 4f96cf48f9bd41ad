// The subsection Time.

#include <superldg/base/exceptions.h>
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
    const bool has_marks =
      std::any_of(terms.begin(), terms.end(), std::mem_fn(&WeakTerm::is_explicit));
    if (chosen && chosen->explicit_half && on_mesh)
      entries.fail("Time/Method", "an IMEX pair needs a box.");
    if (chosen && chosen->explicit_half && !has_marks)
      notes.emplace_back(
        "No term of the equation stands in explicit(), so only the source is explicit.");
  }

  void Settings::read_steps(const EntryReader &entries, const Domain &domain)
  {
    const std::string path = "Time/Step";
    Symbols symbols = entries.constants;
    symbols.emplace("T", domain.final_time);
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
    if (steps.size() < 2)
      return;

    if (on_mesh)
      entries.fail(path, "a table in time needs a box. Give one step.");
    if (runs.front().cells != runs.back().cells)
      entries.fail(
        path, "a list of steps makes a table in time, on one mesh. Give one number of Mesh/Cells.");
    for (RunKey key : std::exchange(runs, {}))
    {
      const Axes<DoubleDouble> axes = mesh.axes<DoubleDouble>(key.cells, key.degree);
      std::map<double, RunKey, std::greater<>> by_length;
      for (; key.step < steps.size(); ++key.step)
        by_length.emplace(step_for(key, axes)->hi, key);
      for (const auto &entry : by_length)
        runs.push_back(entry.second);
    }
    notes.push_back("The orders are those in the step, on " + std::to_string(runs[0].cells) +
                    " cells. The error in space limits them.");
  }

  void Settings::read_time(const EntryReader &entries, const Domain &domain)
  {
    read_method(entries);
    read_steps(entries, domain);
    tolerance =
      entries.number("Time/Tolerance", entries.expression("Time/Tolerance", entries.constants));
    constexpr double loosest_tolerance = 1e-3; // beyond it, the error estimates fail
    if (tolerance < 0 || tolerance > loosest_tolerance)
      entries.fail("Time/Tolerance", "it must lie between 0 and 1e-3.");
    solver = entries.choice("Time/Solver", {"auto", "direct", "amg"});
    if (on_mesh)
      return;
    if (solver == "direct" && problem.dim > 1 &&
        !(problem.has_constant_coefficients() && problem.n_unknowns() == 1 && !problem.typed))
      entries.fail("Time/Solver",
                   "in 2D and 3D the direct solver needs one unknown and constant coefficients.");
    if (solver == "amg" && !has_trilinos())
      entries.fail("Time/Solver",
                   "amg needs Trilinos, and this SuperLDG was built without it. Use auto.");
    if (solver == "amg" && problem.dim == 1)
      entries.fail("Time/Solver", "amg is for 2D and 3D.");
    if (solver == "amg" && !suits_multigrid())
      entries.fail("Time/Solver", "amg is for one unknown that evolves by linear terms that do not "
                                  "vary in time, with the default weights and no penalty.");
  }

  template <typename Number>
  std::optional<Number> Settings::step_for(const RunKey &key, const Axes<Number> &axes) const
  {
    return step_between<Number>(key, width_range(axes));
  }

  template <typename Number>
  std::optional<Number> Settings::step_between(const RunKey &key,
                                               const std::pair<Number, Number> &widths) const
  {
    if (steps.empty())
      return std::nullopt;
    const auto &[least, greatest] = widths;
    const Number value = Evaluator<Number>(
      steps[key.step].substitute({{2, key.cells}, {3, key.degree}}))({{least, greatest, 0, 0}});
    if (!is_finite(value) || !(value > 0))
      throw InputError("Time/Step must be positive, but is " + general(to_double(value)) + ".");
    return value;
  }

#define INSTANTIATE(Number)                                                                        \
  template std::optional<Number> Settings::step_for(const RunKey &, const Axes<Number> &) const;   \
  template std::optional<Number> Settings::step_between(const RunKey &,                            \
                                                        const std::pair<Number, Number> &) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
