#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/rewriting.h>
#include <superldg/form/strong/principal_part.h>
#include <superldg/postprocess/modes.h>
#include <superldg/postprocess/quantities/quantities.h>

#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    bool is_one_of(const WrittenVariable &written, const std::set<std::string> &functions)
    {
      return written.kind == Variable::call && functions.count(written.name) != 0;
    }

    const std::set<std::string> rules = {"gauss", "lobatto", "radau_left", "radau_right",
                                         "superconvergent"};
    const std::set<std::string> on_faces = {"node_sum", "node_maximum", "face_integral"};
    const std::set<std::string> sides = {"left", "right", "own", "mean", "jump", "hat"};
    bool is_of_mode(const WrittenVariable &written)
    {
      return is_one_of(written, {"growth_rate", "frequency"});
    }

    bool is_history(const WrittenVariable &written)
    {
      return written.kind == Variable::call && QuantityHistory::kinds().count(written.name) != 0;
    }

    /** Whether its value needs other times than the present and the initial one. */
    bool is_of_other_times(const WrittenVariable &written)
    {
      return written.is("when") || (is_history(written) && !written.is("initial"));
    }
  } // namespace

  void Quantities::read(const std::string &text, const std::string &entry, Symbols symbols,
                        const Grammar &grammar, const std::function<void(Quantity)> &add)
  {
    constexpr std::size_t max_quantities = 200;
    std::set<std::string> heads = {
      "initial_data",      "degree",    "cells",     "time", "h", "digits", "step", "time_steps",
      "krylov_iterations", "round_off", "unresolved"};
    for (const Quantity &quantity : list)
      heads.insert(quantity.name);
    for (const std::string &item : split_list(text, ';'))
    {
      const std::size_t equals = item.find('=');
      const std::string name = trim(item.substr(0, equals));
      if (equals == std::string::npos || !is_name(name))
        throw InputError(entry + ": '" + abbreviate(item) + "' is not of the form NAME = value.");
      for (const char *suffix : {"", "_order", "_uncertainty"})
        if (!heads.insert(name + suffix).second)
          throw InputError(entry + ": '" + name + suffix + "' would head two columns.");
      if (list.size() == max_quantities)
        throw InputError(entry + ": there are more than the limit of " +
                         std::to_string(max_quantities) + ".");

      const std::string formula = trim(item.substr(equals + 1)), place = entry + " (" + name + ")";
      const Expression expression =
        notation.real_value(parse_expression(formula, symbols, place, grammar), place);
      try
      {
        add({name, formula, expression});
      }
      catch (const InputError &error)
      {
        const std::string reason = error.what();
        throw InputError(place + ": " + reason + (reason.back() == '.' ? "" : "."));
      }
      symbols.emplace(name, expression);
    }
  }

  bool is_reduction(const WrittenVariable &written)
  {
    return is_one_of(written, on_faces) || is_history(written) || is_of_mode(written) ||
           is_one_of(written, {"integral", "boundary_integral", "maximum", "minimum", "when"});
  }

  unsigned int Quantities::want_mode(const Expression &number)
  {
    const double value = number.is_constant() ? constant_value<double>(number) : 0;
    if (!(value >= 1 && value <= max_modes && value == std::round(value)))
      throw InputError("the number of a mode is a whole one from 1 to " +
                       std::to_string(max_modes));
    return *wanted_modes.insert(static_cast<unsigned int>(value)).first;
  }

  Quantities::Quantities(const Problem &problem)
    : notation(problem.dim, problem.domain.box())
    , interfaces(problem.interfaces)
  {
    const Equation &equation = problem.equation;
    const unsigned int m = problem.n_unknowns();
    notation.field_names = problem.unknowns;
    notation.field_names.resize(equation.n_fields(), "q");
    meanings.resize(equation.n_fields());
    for (unsigned int c = 0; c < m; ++c)
    {
      meanings[c] = notation.jet(c);
      if (equation.has_implicit_rates())
        meanings[m + c] = notation.jet(c, along(time_variable, 1));
    }
    for (const WeakTerm &term : equation.terms())
      if (const unsigned int d = term.direction; term.target >= m && term.is_consistent)
        meanings[term.target] = meanings[term.target] +
                                notation.total_derivative(meaning_of(from_weak(term.flux, d)), d) +
                                meaning_of(from_weak(term.source, d));

    for (unsigned int c = 0; c < problem.n_stated_unknowns; ++c)
      names[problem.unknowns[c]] = notation.jet(c);
    for (const auto &[name, value] : equation.named_fields)
      names[name] = from_weak(value, 0);
    for (unsigned int d = 0; d < problem.dim; ++d)
      for (unsigned int c = 0; c < equation.gradient_fields[d].size(); ++c)
        names.emplace(problem.name_of({c, static_cast<int>(d)}),
                      notation.jet(equation.gradient_fields[d][c]));
    if (problem.domain.frame) // the scheme's q is a derivative along the initial domain
      for (unsigned int c = 0; c < equation.gradient_fields[0].size(); ++c)
        if (const std::string name = problem.name_of({c, 0});
            equation.named_fields.count(name) == 0)
          names[name] = notation.derivative(notation.jet(c), 0);
    for (const Scalar &scalar : problem.border.scalars)
      names.emplace(scalar.mark.name, scalar.mark.expression());
    names.merge(problem.complex_fields(names));
    for (const WeakTrace &trace : equation.known_traces)
      add_trace(trace, problem);
    for (unsigned int d = 0; d < problem.dim && has_whole_flux(problem); ++d)
      for (unsigned int c = 0; c < m; ++c)
        add_whole_flux(problem, c, d);
  }

  Expression Quantities::from_weak(const Expression &expression, const unsigned int d)
  {
    std::map<unsigned int, Expression> replacements;
    for (const Variable &field : fields_in(expression))
    {
      const Expression jet =
        notation.jet(field.index, along(d, field.kind == Variable::slope ? 1 : 0));
      const bool is_on_face = field.kind == Variable::left || field.kind == Variable::right;
      replacements[field.number()] =
        is_on_face ? notation.on_face(field.kind == Variable::left ? "left" : "right", jet) : jet;
    }
    return expression.substitute(replacements);
  }

  void Quantities::add_trace(const WeakTrace &trace, const Problem &problem)
  {
    const unsigned int d = trace.direction;
    const bool has_one_value = are_identical(trace.trace[0], trace.trace[1]);
    const auto at_end = [&](const unsigned int end) {
      return from_weak(problem.with_boundary_values(trace.boundary[end], 2 * d + end), d);
    };
    const Expression between =
      from_weak(has_one_value ? trace.trace[0] : (trace.trace[0] + trace.trace[1]) / 2, d);
    traces.push_back({meaning_of(from_weak(trace.of, d)),
                      d,
                      {{between, at_end(0), at_end(1), from_weak(trace.trace[1], d),
                        from_weak(trace.trace[0], d)}}});
  }

  bool has_whole_flux(const Problem &problem)
  {
    return problem.scheme.is_alternating && !problem.domain.frame &&
           problem.n_unknowns() == problem.n_stated_unknowns;
  }

  /** That is nu q less the convective flux. A term a u_x counts as a u. */
  void Quantities::add_whole_flux(const Problem &problem, const unsigned int c,
                                  const unsigned int d)
  {
    WeakTrace flux{0, d, {}, {}};
    for (const WeakTerm &term : problem.equation.terms())
    {
      if (term.target != c || term.direction != d)
        continue;
      Expression carried;
      for (const Variable &field : fields_in(term.source))
        if (field.kind == Variable::slope)
          carried = carried + term.source.derivative(field.number()) *
                                variable_for(Variable::value, field.index);
      flux.of = flux.of + term.flux + carried;
      for (unsigned int end = 0; end < 2; ++end)
      {
        flux.trace[end] = flux.trace[end] + term.trace[end] + on_side(carried, inner_side(end), d);
        flux.boundary[end] =
          flux.boundary[end] + term.boundary[end] + on_side(carried, inner_side(end), d);
      }
    }
    add_trace(flux, problem);
    if (problem.dim == 1)
      names.emplace(problem.n_unknowns() == 1 ? "flux" : "flux_" + problem.unknowns[c],
                    from_weak(flux.of, d));
  }

  Expression Quantities::meaning_of(const Expression &expression)
  {
    return notation.with_jets(notation.expanded(expression),
                              [this](const WrittenVariable &jet, const Expression & /*itself*/) {
                                Expression meaning = meanings.at(jet.index);
                                for (unsigned int v = 0; v <= time_variable; ++v)
                                  meaning = notation.total_derivative(meaning, v, jet.order[v]);
                                return meaning;
                              });
  }

  Expression Quantities::trace_of(const Expression &expression, const unsigned int d,
                                  const Place place)
  {
    return compose_trace(
      notation, notation.expanded(expression),
      [&](const Expression &part) -> std::optional<Expression> {
        const WrittenVariable *const written = notation.written_as(part);
        if (notation.holds(
              part, [](const WrittenVariable &inner) { return inner.kind == Variable::call; }))
          return written != nullptr ? std::optional(part) : std::nullopt;
        const Expression meaning = meaning_of(part);
        for (const Trace &known : traces)
        {
          if (known.direction != d)
            continue;
          if (const std::optional<Expression> multiple = notation.proportion(meaning, known.of))
            return *multiple * known.values[static_cast<int>(place)];
        }
        if (written == nullptr)
          return std::nullopt;
        return notation.on_face(place == Place::between_cells ? "mean" : "own", part);
      });
  }

  void Quantities::define_functions(Grammar &grammar, const Problem &problem)
  {
    const auto define = [&](const std::string &name, const std::size_t least,
                            const std::size_t most) {
      grammar.functions[name] =
        with_arguments(least, most, [this, name](const std::vector<Expression> &x) {
          if (name.rfind("node_", 0) == 0 && notation.dim > 1)
            throw InputError("in 2D and 3D there are no nodes; use face_integral()");
          if (name == "face_integral" && notation.dim == 1)
            throw InputError("in 1D the faces are nodes; use node_sum()");
          if (const WrittenVariable *const rule = notation.written_as(x.back());
              name != "at" && x.size() == 2 && (rule == nullptr || !is_one_of(*rule, rules)))
            throw InputError("the second argument is a rule, such as gauss(k + 1)");
          return notation.call(name, x);
        });
    };
    define("at", notation.dim + 1, notation.dim + 1);
    for (const char *name : {"integral", "maximum", "minimum"})
      define(name, 1, 2);
    for (const char *name : {"node_sum", "node_maximum", "face_integral", "when", "gauss",
                             "lobatto", "radau_left", "radau_right", "growth_rate", "frequency"})
      define(name, 1, 1);
    grammar.functions["boundary_integral"] =
      with_arguments(1, 2, [this, &problem](const std::vector<Expression> &x) {
        return notation.over_sides(x[0], x.size() > 1 ? std::optional(x[1]) : std::nullopt,
                                   problem.periodic());
      });
    for (const auto &history : QuantityHistory::kinds())
      define(history.first, 1, 1);
  }

  /** @p place is "top", "cell", "face", or the "point" of at(). */
  void Quantities::check(const Expression &expression, const std::string &place)
  {
    if (place == "top" && (expression.nodes().back().variables & space_bits) != 0)
      throw InputError("it varies in space. Put at(), integral() or the like around it");
    if (uses(expression, Variable::normal))
      throw InputError("the normal is known only in boundary_integral()");
    for (const Expression &variable : notation.variables_in(expression))
    {
      const WrittenVariable &written = *notation.written_as(variable);
      if (written.kind != Variable::call && place == "top")
        throw InputError(notation.text(variable) +
                         " varies in space. Put at(), integral() or the like around it");
      if (is_one_of(written, sides) && place != "face" &&
          !(place == "point" && written.is_of_sides()))
        throw InputError(written.name +
                         "() has a meaning only on a face, as in node_sum() and face_integral()");
      if (is_one_of(written, rules))
        throw InputError(
          "a rule stands only as the second argument of integral(), maximum() or minimum()");
      if (written.kind != Variable::call || written.arguments.empty())
        continue;

      if (is_of_mode(written))
        want_mode(written.arguments[0]);
      std::string inner =
        is_one_of(written, on_faces) ? "face" : (written.is("at") ? "point" : "cell");
      const bool is_in_time = written.is("when") || is_history(written);
      if (written.is("exact") || is_in_time)
        inner = is_in_time ? "top" : place;
      check(written.arguments[0], inner);
      for (std::size_t i = 1; i < written.arguments.size(); ++i)
        if (written.is("at") || written.is("boundary_integral"))
          check(written.arguments[i], place);
        else if (const WrittenVariable &rule = *notation.written_as(written.arguments[i]);
                 !rule.arguments.empty())
          check(rule.arguments[0], "top");
      if (written.is("when") &&
          notation.holds(written.arguments[0],
                         [](const WrittenVariable &other) { return other.is("when"); }))
        throw InputError("when() cannot stand inside when()");
      if (is_in_time && notation.holds(written.arguments[0], is_of_other_times))
        throw InputError(misplaced_history);
      if ((is_in_time || written.is("exact")) && notation.holds(written.arguments[0], is_of_mode))
        throw InputError(misplaced_mode);
      if (written.is("exact") && notation.holds(written.arguments[0], is_history))
        throw InputError(
          "exact() and error() must stand inside initial() and the functions of time");
      if (is_history(written))
        add_history(variable);
      if (written.is("when") &&
          !any_of(events, [&](const Expression &event) { return are_identical(event, variable); }))
        events.push_back(variable);
    }
  }

  void Quantities::add_history(const Expression &variable)
  {
    if (any_of(history_variables,
               [&](const Expression &known) { return are_identical(known, variable); }))
      return;
    const WrittenVariable &written = *notation.written_as(variable);
    QuantityHistory history{QuantityHistory::kinds().at(written.name), {}, notation.box};
    notation.holds(variable, [&history](const WrittenVariable &inner) {
      for (const Expression &argument : inner.arguments)
        history.add_part(argument);
      return false;
    });
    histories.push_back(history);
    history_variables.push_back(variable);
  }

  void Quantities::add(Quantity quantity, const Problem &problem)
  {
    if (problem.domain.frame)
      quantity.expression = problem.domain.frame->mapped(quantity.expression, notation);
    const Expression expression = quantity.expression =
      notation.expanded(quantity.expression).named("the quantity " + quantity.name);
    check(expression, "top");

    notation.transformed(expression, [&](const Expression &part) {
      problem.border.require_known(part);
      require_within_tables(part.named("it"), notation.box, false);
      return part;
    });
    const auto holds = [&](const std::function<bool(const WrittenVariable &)> &test) {
      return notation.holds(expression, test);
    };
    const auto is_rate = [](const WrittenVariable &written) {
      return written.order[time_variable] > 0;
    };
    const auto has_rate = [&](const WrittenVariable &written) {
      return notation.holds(meaning_of(written.arguments[0]), is_rate);
    };
    const std::vector<bool> &is_algebraic = problem.equation.is_algebraic;

    if (holds([&](const WrittenVariable &jet) {
          return is_rate(jet) &&
                 (jet.order[time_variable] > 1 || jet.index >= problem.n_unknowns() ||
                  problem.is_steady || (!is_algebraic.empty() && is_algebraic[jet.index]));
        }))
      throw InputError("only the first rate of an unknown that evolves is known");
    if (problem.is_steady && !events.empty())
      throw InputError("a steady problem has no events");
    if (problem.is_steady && !histories.empty())
      throw InputError("a steady problem has no past");
    if (problem.exact_solution.empty() && holds([&](const WrittenVariable &written) {
          return (written.is("exact") && has_rate(written)) ||
                 ((written.is("when") || is_history(written)) &&
                  notation.holds(written.arguments[0],
                                 [](const WrittenVariable &inner) { return inner.is("exact"); }));
        }))
      throw InputError(
        "the error of a rate, in an event or at other times needs Problem/Exact solution");

    const std::array<bool, 3> periodic = problem.periodic();
    const bool has_sides = std::count(periodic.begin(), periodic.begin() + problem.dim, false) > 0;
    const bool compares = holds([&](const WrittenVariable &written) {
      return written.is("exact") ||
             (has_sides && is_one_of(written, on_faces) &&
              notation.holds(written.arguments[0], &WrittenVariable::is_of_sides));
    });
    uses_exact_solution = uses_exact_solution || compares;
    uses_rates = uses_rates || holds(is_rate);
    uses_superconvergent_points =
      uses_superconvergent_points ||
      holds([](const WrittenVariable &written) { return written.is("superconvergent"); });

    quantity.depends_on_mesh =
      uses_parameters(expression) || holds([&](const WrittenVariable &written) {
        return is_one_of(written, on_faces) || is_one_of(written, rules) || written.is("exact") ||
               written.is("h") || any_of(written.arguments, uses_parameters);
      });
    quantity.holds_modes = holds(is_of_mode);
    quantity.holds_event = holds([](const WrittenVariable &written) { return written.is("when"); });
    quantity.is_of_events_alone =
      quantity.holds_event && !expression.depends_on(time_variable) &&
      all_of(expression.state_variables(), [this](const unsigned int number) {
        const WrittenVariable *written = notation.written_as(Expression::variable(number));
        return written != nullptr && written->is("when");
      });
    list.push_back(quantity);
  }

  void Quantities::read(const std::string &text, const Symbols &constants, const std::string &entry,
                        const Problem &problem)
  {
    Symbols symbols = with_variables(constants, notation.dim, true);
    symbols.insert(names.begin(), names.end());
    Grammar grammar = notation.grammar();
    notation.add_traces_to(grammar, symbols);
    notation.add_normal_to(grammar, symbols, variables_for(Variable::normal, notation.dim));
    define_functions(grammar, problem);
    symbols.emplace("superconvergent", notation.call("superconvergent"));
    read(text, entry, symbols, grammar, [&](const Quantity &quantity) {
      notation.require_number(quantity.expression, "its value");
      add(quantity, problem);
    });
  }

  void Quantities::add_flux_errors(const Problem &problem)
  {
    for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
    {
      const Expression flux =
        names.at(problem.n_unknowns() == 1 ? "flux" : "flux_" + problem.unknowns[c]);
      const Expression error = notation.on_face("exact", flux) - notation.on_face("hat", flux);
      add({problem.name_of({c}) + "_flux_node_max",
           "largest error of the whole numerical flux at the nodes",
           notation.call("node_maximum", {call("abs", {error})}), true, true},
          problem);
    }
  }
} // namespace SuperLDG::internal
