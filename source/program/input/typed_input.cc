#include "typed_input.h"

#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/functions.h>

namespace SuperLDG::internal
{
  namespace
  {

    std::string path_of_traces(const unsigned int d)
    {
      return "Discretization/Traces" + (d == 0 ? "" : std::string(" ") + "xyz"[d]);
    }

    bool is_infinite_at_an_end(const Expression &coefficient, const Problem &problem,
                               const Box &box)
    {
      if (coefficient.is_constant() || coefficient.depends_on_state())
        return false;
      Evaluator<DoubleDouble> evaluator(coefficient);
      for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      {
        std::array<DoubleDouble, 4> point;
        for (unsigned int v = 0; v <= time_variable; ++v)
          point[v] = box[v].first + (box[v].second - box[v].first) *
                                      (v == direction_of(face) ? face % 2 : off_symmetry);
        if (std::isinf(evaluator(point).hi))
          return true;
      }
      return false;
    }

    /** Whether a side needs no more than one word, and functions of the place and the time. */
    bool is_plain_side(const EntryReader &entries, const std::vector<std::string> &unknowns,
                       const unsigned int dim, const unsigned int face)
    {
      const std::string path = path_of_side(face);
      if (entries.text(path).find_first_of("=;") != std::string::npos ||
          entries.has(path + " traces") ||
          split_list(entries.text(path + " coefficient"), ';').size() > 1)
        return false;
      Symbols symbols = with_variables(entries.constants, dim, true);
      for (const std::string &name : unknowns)
        symbols.emplace(name, Expression::variable(first_state_variable));
      for (const char *entry : {" value", " coefficient"})
        for (const Expression &function : entries.column(path + entry, symbols, unknowns.size()))
          if (function.depends_on_state())
            return false;
      return true;
    }

    /** Whether a term of first or of no order has a pole at an end, as in a radial equation. */
    bool has_pole_at_an_end(const Problem &problem, const Box &box)
    {
      const auto has_pole = [&](const std::vector<Expression> &coefficients) {
        return std::any_of(coefficients.begin(), coefficients.end(), [&](const Expression &entry) {
          return is_infinite_at_an_end(entry, problem, box);
        });
      };
      if (!has_pole(problem.all_coefficients()))
        return false;
      Problem read = problem;
      read.find_traits();
      const Traits &traits = read.traits;
      return has_pole(traits.reaction.entries) ||
             std::any_of(traits.convection.begin(), traits.convection.end(),
                         [&](const FoundCoefficient &part) { return has_pole(part.entries); });
    }
  } // namespace

  std::string path_of_side(const unsigned int face)
  {
    return std::string("Boundary/") + face_names[face];
  }

  bool TypedInput::is_needed(const EntryReader &entries, const Problem &problem, const Box &box)
  {
    bool needed = entries.has("Problem/Equation") || !entries.is("Discretization/Scheme", "ldg");
    bool has_ends = false;
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    {
      needed = needed || entries.has(path_of_traces(direction_of(face))) ||
               !is_plain_side(entries, problem.unknowns, problem.dim, face);
      has_ends = has_ends || !entries.is(path_of_side(face), "periodic");
    }
    return needed || (has_ends && has_pole_at_an_end(problem, box));
  }

  TypedInput::TypedInput(const EntryReader &entries, const Problem &problem, const Box &box)
    : symbols(with_variables(entries.constants, problem.dim, true))
    , entries(entries)
  {
    form.notation = Notation(problem.dim, box);
    form.notation.field_names = problem.unknowns;
    form.n_unknowns = problem.n_unknowns();
    form.definitions.resize(form.n_unknowns);
    for (unsigned int c = 0; c < form.n_unknowns; ++c)
      if (!symbols.emplace(problem.unknowns[c], form.notation.jet(c)).second &&
          entries.has("Problem/Equation"))
        entries.fail("Problem/Unknowns",
                     "'" + problem.unknowns[c] + "' is also the name of a constant.");
    if (entries.has("Problem/Equation"))
      read_equation(entries.text("Problem/Equation"), entries.prefix("Problem/Equation"), symbols,
                    form);
    else
    {
      for (unsigned int c = 0; c < form.n_unknowns; ++c)
        form.equations.push_back(form.split(-form.notation.jet(c, along(time_variable, 1))));
      take_terms(problem.coefficients, form);
    }
  }

  bool TypedInput::has_rates()
  {
    for (unsigned int c = 0; c < form.n_unknowns; ++c)
      if (form.order_in_time(c) > 0)
        return true;
    return false;
  }

  bool TypedInput::has_traces() const
  {
    return std::any_of(traces.inner.begin(), traces.inner.end(),
                       [](const std::vector<GivenTrace> &list) { return !list.empty(); });
  }

  std::vector<GivenTrace> TypedInput::read_traces(const std::string &path)
  {
    Notation &notation = form.notation;
    Symbols names = symbols;
    Grammar grammar = notation.grammar();
    notation.add_traces_to(grammar, names);
    std::vector<GivenTrace> list;
    for (const std::string &item :
         entries.has(path) ? split_list(entries.text(path), ';') : std::vector<std::string>())
    {
      const auto [left, right] = parse_relation(item, names, entries.prefix(path), grammar);
      notation.require_number(right - left, entries.prefix(path));
      const WrittenVariable *const hat = notation.written_as(left);
      const auto is_call = [](const WrittenVariable &written) {
        return written.kind == Variable::call;
      };
      if (hat == nullptr || !hat->is("hat") || !notation.holds_fields(left) ||
          notation.holds(hat->arguments[0], is_call))
        entries.fail(path, "'" + abbreviate(item) +
                             "' is not of the form hat(expression of the fields) = value.");
      for (const GivenTrace &earlier : list)
        if (notation.proportion(notation.expanded(earlier.of),
                                notation.expanded(hat->arguments[0])))
          entries.fail(path, notation.text(left) + " is given twice.");
      list.push_back({hat->arguments[0], right});
    }
    return list;
  }

  void TypedInput::add_condition(const unsigned int face, const Expression &left,
                                 const Expression &right)
  {
    Notation &notation = form.notation;
    const std::string path = path_of_side(face);
    const auto of_exact = [&](const Expression &expression) {
      if (traces.exact_solution.empty())
        entries.fail(path, "exact(), and a side without a value, need Problem/Exact solution.");
      return notation.with_functions(form.in_unknowns(expression), traces.exact_solution);
    };
    const auto resolved = [&](const Expression &side) {
      notation.require_number(side, entries.prefix(path));
      const Expression result =
        notation.rewritten(side, [&](const WrittenVariable &written, const Expression &itself) {
          return written.is("exact") ? of_exact(written.arguments[0]) : itself;
        });
      if (notation.holds(
            result, [](const WrittenVariable &written) { return written.kind == Variable::call; }))
        entries.fail(path,
                     "write the derivatives inside exact(), and only one exact() around them.");
      return result.named(path);
    };
    const Expression first = resolved(left), second = resolved(right);
    if (!notation.holds_fields(first - second))
      entries.fail(path, "a condition holds no unknown.");
    conditions[face].push_back(first - second);
    if (!traces.exact_solution.empty())
      side_checks.push_back({face, of_exact(first), of_exact(second),
                             "Problem/Exact solution does not meet " + path + ": the residual is ",
                             true});
  }

  void TypedInput::read_words(const unsigned int face, const std::vector<std::string> &words,
                              const Grammar &grammar)
  {
    const std::string path = path_of_side(face);
    const unsigned int m = form.n_unknowns;
    const std::vector<Expression> values = entries.column(path + " value", symbols, m);
    const std::vector<Expression> betas = entries.column(path + " coefficient", symbols, m);
    if (words.size() != 1 && words.size() != m)
      entries.fail(path, "it has " + std::to_string(words.size()) +
                           " kinds of side, but Problem/Unknowns names " + std::to_string(m) + ".");
    for (unsigned int c = 0; c < m; ++c)
    {
      const std::string word = lower_case(words[c % words.size()]);
      const std::vector<std::string> known = {"dirichlet", "neumann", "robin", "outflow"};
      if (std::count(known.begin(), known.end(), word) == 0)
        entries.fail(path, "'" + abbreviate(word) + "' is not one of " + join(known, ", ") +
                             ", nor a condition such as u = 0.");
      if (word == "robin" && betas.empty())
        entries.fail(path + " coefficient", "a robin side needs this entry.");
      if (word == "outflow")
        continue;
      const Expression u = form.notation.jet(c);
      const Expression slope = grammar.differentiate(u, "xyz"[direction_of(face)]);
      Expression left = word == "dirichlet" ? u : slope;
      if (word != "dirichlet" && word != "neumann")
        left = left + betas[c] * u;
      add_condition(face, left, values.empty() ? form.notation.call("exact", {left}) : values[c]);
    }
  }

  void TypedInput::read_side(const unsigned int face)
  {
    Notation &notation = form.notation;
    const std::string path = path_of_side(face);
    const std::vector<std::string> items = split_list(entries.text(path), ';');
    traces.side[face] = read_traces(path + " traces");
    if (!traces.side[face].empty() && !(has_traces() && entries.is(path, "periodic")))
      entries.fail(path + " traces",
                   "they need Discretization/Traces, and stand in place of " + path + ".");
    if (is_plain_side(
          entries, {notation.field_names.begin(), notation.field_names.begin() + form.n_unknowns},
          notation.dim, face))
      plain_kinds[face] = entries.choice(path, boundary_registry().names());
    if (entries.is(path, "periodic"))
      return;

    Grammar grammar = notation.grammar();
    if (entries.text(path).find('=') == std::string::npos)
      return read_words(face, items, grammar);
    if (entries.has(path + " value") || entries.has(path + " coefficient"))
      entries.fail(path, "its conditions hold their values, so leave out " + path +
                           " value and coefficient.");
    grammar.differentiate = [face, along_axes = grammar.differentiate](const Expression &argument,
                                                                       const char letter) {
      return letter == 'n' ? normal_of(face) * along_axes(argument, "xyz"[direction_of(face)])
                           : along_axes(argument, letter);
    };
    grammar.functions["exact"] = with_arguments(
      1, 1, [&](const std::vector<Expression> &x) { return notation.call("exact", x); });
    for (const std::string &item : items)
    {
      const auto [left, right] = parse_relation(item, symbols, entries.prefix(path), grammar);
      add_condition(face, left, right);
    }
  }

  void TypedInput::read_sides_and_traces(const Problem &problem, const bool with_sides)
  {
    traces.exact_solution = problem.exact_solution;
    form.typical_solution =
      problem.exact_solution.empty() ? problem.initial_value : problem.exact_solution;
    for (unsigned int d = 0; d < problem.dim; ++d)
      traces.inner[d] = read_traces(path_of_traces(entries.has(path_of_traces(d)) ? d : 0));
    if (has_traces() && !entries.is("Discretization/Scheme", "ldg"))
      entries.fail("Discretization/Scheme",
                   "Discretization/Traces state the scheme in full. Leave out one of the two.");

    plain_kinds.fill(with_sides ? "" : "periodic");
    for (unsigned int face = 0; face < 2 * problem.dim && with_sides; ++face)
    {
      read_side(face);
      if (plain_kinds[face] != "periodic")
        form.periodic[direction_of(face)] = false;
    }
    form.remove_poles();
    form.choose_signs();
    if (problem.is_steady)
      form.drop_rates();
    else
      PrincipalPart(form).require_well_posed();
  }
} // namespace SuperLDG::internal
