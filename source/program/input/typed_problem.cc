// From a TypedInput to the equation of a Problem.

#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/strong/diffusions.h>
#include <superldg/form/strong/weak_form.h>

#include "typed_input.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Its traces are in the terms, and its values are their data. */
    const BoundaryCondition typed_side{"typed",
                                       [](const BoundaryPoint &p) {
                                         return BoundaryTraces{p.u, p.q};
                                       },
                                       [](const BoundaryPoint &p) { return p.u; }};

    const DGScheme &read_scheme(const EntryReader &entries)
    {
      std::vector<std::string> names;
      for (const DGScheme &scheme : dg_schemes())
        names.push_back(scheme.name);
      return dg_schemes()[std::find(names.begin(), names.end(),
                                    entries.choice("Discretization/Scheme", names)) -
                          names.begin()];
    }

    /** As for the entries: with the flow, else from a side that gives u, else from the left. */
    bool suits_right(TypedInput &input, const unsigned int d)
    {
      StrongForm form = input.form;
      write_in_unknowns(form, false);
      const std::vector<FormTerm> &terms = form.equations[0].terms;
      const auto is_flow = [&](const FormTerm &term) {
        return term.direction == d && term.order + form.notation.order_of(term.argument) == 1;
      };
      if (form.n_unknowns == 1 && std::any_of(terms.begin(), terms.end(), is_flow))
        return PrincipalPart(form).sign(0, d, 1) > 0;
      const auto gives_value = [&](const std::vector<Expression> &side) {
        return std::any_of(side.begin(), side.end(), [&](const Expression &condition) {
          return input.form.notation.order_of(input.form.in_unknowns(condition)) == 0;
        });
      };
      return !gives_value(input.conditions[2 * d]) && gives_value(input.conditions[2 * d + 1]);
    }

    SchemeChoices read_choices(const EntryReader &entries, TypedInput &input)
    {
      Notation &notation = input.form.notation;
      SchemeChoices choices{&read_scheme(entries)};
      const std::vector<std::string> sides =
        entries.choices("Discretization/Flux", {"auto", "left", "right"});
      const std::vector<Expression> weights =
        read_weights(entries, "Discretization/Flux weight", notation.dim);
      const std::vector<Expression> upwind_weights =
        read_weights(entries, "Discretization/Upwind weight", notation.dim);
      if (sides.size() != 1 && sides.size() != notation.dim)
        entries.fail("Discretization/Flux", "give one side, or one for each direction.");
      for (unsigned int d = 0; d < notation.dim; ++d)
      {
        const std::string &side = sides[d % sides.size()];
        const bool takes_right = side == "auto" ? suits_right(input, d) : side == "right";
        choices.share_of_u[d] = takes_right ? 1 - weights[d] : weights[d];
        choices.upwind_weight[d] = upwind_weights[d];
      }
      Symbols symbols = entries.constants;
      Grammar unused;
      notation.add_traces_to(unused, symbols);
      choices.penalty = with_whole_value(entries.expression("Discretization/Penalty", symbols));
      return choices;
    }

    void refuse_other_choices(const EntryReader &entries, const bool has_traces)
    {
      if (!entries.is("Discretization/Numerical flux", "auto"))
        entries.fail("Discretization/Numerical flux",
                     "it serves only the equations that the entries' terms can state, with their "
                     "scheme. Give the flux in Discretization/Traces.");
      for (const auto &[name, value] :
           {std::pair("Flux weight", "1"), {"Upwind weight", "1"}, {"Penalty", "0"}})
        if (const std::string path = std::string("Discretization/") + name;
            has_traces && !entries.is(path, value))
          entries.fail(path, "Discretization/Traces state the scheme in full. Write it there.");
    }

    /** A default scheme would take such a system for one of waves. */
    void refuse_first_order_constraints(const EntryReader &entries, StrongForm &form)
    {
      const PrincipalPart principal(form);
      for (unsigned int c = 0; c < form.n_unknowns; ++c)
        for (unsigned int other = 0; other < form.n_unknowns && form.order_in_time(c) == 0; ++other)
          if (form.order_in_time(other) > 0 && principal.order(other, 0) == 1 &&
              principal.order(c, 0) == 1 &&
              form.meaning_of(form.sum_of(form.equations[c]))
                .depends_on(number_of(form.notation.jet(other, along(0, 1)))))
            entries.fail("Problem/Unknowns", "'" + form.notation.field_names[c] +
                                               "' is given by a first derivative. Leave it out "
                                               "here, and define it in the equation as " +
                                               form.notation.field_names[c] +
                                               " = ...; or give Discretization/Traces.");
    }

    /** For a smooth solution, each trace should be what it stands for. */
    void check_consistency_of_traces(TypedInput &input, std::vector<std::string> &warnings)
    {
      StrongForm &form = input.form;
      Notation &notation = form.notation;
      const Notation::Rewriting without_sides = [&](const WrittenVariable &written,
                                                    const Expression &itself) {
        if (written.kind != Variable::call || written.is("h"))
          return itself;
        return written.is("jump") ? 0 : notation.rewritten(written.arguments[0], without_sides);
      };
      for (unsigned int d = 0; d < notation.dim; ++d)
        for (const GivenTrace &trace : input.traces.inner[d])
          if (const Expression smooth = notation.rewritten(trace.value, without_sides);
              !notation.vanishes(form.meaning_of(smooth - trace.of)))
            warnings.push_back("The scheme is not consistent: where nothing jumps, hat(" +
                               notation.text(trace.of) + ") along " + "xyz"[d] + " is " +
                               notation.text(smooth) + ".");

      for (unsigned int face = 0; face < 2 * notation.dim && !input.traces.exact_solution.empty();
           ++face)
        for (const GivenTrace &trace : input.traces.side[face])
        {
          const auto of_exact = [&](const Expression &expression) {
            const Expression function = notation.with_functions(
              form.in_unknowns(notation.rewritten(expression, without_sides)),
              input.traces.exact_solution);
            const auto [lower, upper] = notation.box[direction_of(face)];
            std::map<unsigned int, Expression> geometry;
            for (const unsigned int variable : function.state_variables())
              geometry[variable] = Variable::with_number(variable).kind == Variable::geometry
                                     ? 2
                                     : exact_number(upper - lower);
            return function.substitute(geometry);
          };
          input.side_checks.push_back(
            {face, of_exact(trace.of), of_exact(trace.value),
             "The scheme is not consistent: for the exact solution, hat(" +
               notation.text(trace.of) + ") of " + path_of_side(face) + " traces is off by ",
             false});
        }
    }

    std::vector<std::pair<std::string, std::string>> statement_of(StrongForm &form)
    {
      Notation &notation = form.notation;
      std::vector<std::pair<std::string, std::string>> lines;
      const auto add = [&lines](const std::string &label, const std::string &text) {
        const auto line = std::find_if(lines.begin(), lines.end(),
                                       [&](const auto &other) { return other.first == label; });
        if (line == lines.end())
          lines.emplace_back(label, text);
        else if (line->second.find(text) == std::string::npos)
          line->second += "; " + text;
      };
      const auto add_value = [&](const std::string &head, const FaceValue &value,
                                 const unsigned int d) {
        add(d == 0 ? "Traces" : std::string("Traces ") + "xyz"[d],
            head + " = " + notation.text(value.inner));
        for (unsigned int face = 2 * d; face < 2 * d + 2 && !form.periodic[d]; ++face)
        {
          const Expression with_data = notation.rewritten(
            value.side[face % 2], [&](const WrittenVariable &written, const Expression &itself) {
              return written.kind == Variable::datum
                       ? form.data[written.index].value.derivative(time_variable,
                                                                   written.order[time_variable])
                       : itself;
            });
          add(face_names[face] + std::string(" traces"), head + " = " + notation.text(with_data));
        }
      };

      for (unsigned int field = 0; field < form.equations.size(); ++field)
      {
        const FormEquation &equation = form.equations[field];
        const std::string &name = notation.field_names[field];
        add("Discretized as", field < form.n_unknowns
                                ? "0 = " + notation.text(form.sum_of(equation) + equation.free_term)
                                : name + " = " + notation.text(form.definitions[field]));
        for (const FormTerm &term : equation.terms)
          for (unsigned int i = 0; i < term.order; ++i)
            add_value("hat(" +
                        notation.text(notation.derivative(term.argument, term.direction, i)) + ")",
                      term.hats[i], term.direction);
        for (const FaceTerm &term : equation.face_terms)
          if (term.test_order == 0)
            add_value("added flux of " + name, term.value, term.direction);
      }
      for (unsigned int i = 0; i < form.data.size(); ++i)
        if (const std::string name = "g" + std::to_string(i + 1);
            std::any_of(lines.begin(), lines.end(), [&](const auto &line) {
              return line.second.find(name) != std::string::npos;
            }))
          add("Data", name + " = " + notation.text(form.data[i].value));
      return lines;
    }

    TypedTraits apply_scheme(const EntryReader &entries, TypedInput &input, const bool is_steady,
                             std::vector<std::string> &warnings)
    {
      StrongForm &form = input.form;
      TypedTraits traits{"the traces as given"};
      const PrincipalPart principal(form);
      for (unsigned int d = 0; d < form.notation.dim; ++d)
        traits.order = std::max(traits.order, principal.order(d));
      for (const FormEquation &equation : form.equations)
        for (const Expression &coefficient : coefficients_in(form.notation, form.sum_of(equation)))
          traits.coefficients.push_back(coefficient.named("a coefficient of the equation"));

      traits.has_given_traces = input.has_traces();
      refuse_other_choices(entries, traits.has_given_traces);
      if (traits.has_given_traces)
      {
        apply_traces(form, input.traces, input.conditions);
        check_consistency_of_traces(input, warnings);
      }
      else
      {
        if (!is_steady)
          refuse_first_order_constraints(entries, form);
        const SchemeChoices choices = read_choices(entries, input);
        choose_traces(form, choices, input.conditions);
        const DGScheme &scheme = *choices.scheme;
        traits.scheme = scheme.source;
        traits.statement = statement_of(form);
        traits.has_local_traces = scheme.makes_fields;
        traits.least_degree = scheme.least_degree(traits.order);
        if (form.notation.dim == 1 && form.periodic[0] && traits.order == 2)
          traits.order_at_nodes = scheme.order_at_nodes;
      }
      traits.side_checks = input.side_checks;
      return traits;
    }

    /** From hat(u) of the first unknown. It counts as central unless it has a constant weight. */
    AlternatingFlux flux_of(const Equation &equation, const unsigned int d)
    {
      for (const WeakTrace &known : equation.known_traces)
      {
        const unsigned int left = Variable{Variable::left, 0}.number();
        const Expression share = with_whole_value(known.trace[0].derivative(left));
        if (known.direction == d && are_identical(known.of, equation.unknowns()[0]) &&
            share.is_constant() && are_identical(known.trace[0], known.trace[1]))
          return share.is_zero() ? AlternatingFlux{Side::right, 1, 1, 0}
                                 : AlternatingFlux{Side::left, share, 1, 0};
      }
      return {Side::left, Expression(1) / 2, 1, 0};
    }

    void add_hidden_unknowns(const FunctionReader &read, StrongForm &form, const WeakForm &weak,
                             Problem &problem)
    {
      const std::string path = "Problem/Initial rate";
      const std::vector<Expression> exact = problem.exact_solution;
      const std::vector<Expression> rates = read(path, form.n_unknowns);
      bool takes_rates = false;
      for (const Expression &meaning : weak.hidden_unknowns)
      {
        const WrittenVariable *const jet = form.notation.written_as(meaning);
        const bool is_rate = jet != nullptr && jet->order == along(time_variable, 1);
        if (is_rate && rates.empty() && exact.empty())
          read.entries.fail(path, "the equation is of second order in time, so give this entry or "
                                  "Problem/Exact solution.");
        takes_rates = takes_rates || is_rate;
        problem.unknowns.push_back(form.notation.text(meaning));
        if (!exact.empty())
          problem.exact_solution.push_back(form.notation.with_functions(meaning, exact)
                                             .named("a derivative of Problem/Exact solution"));
        const Expression of_exact = exact.empty() ? 0 : problem.exact_solution.back();
        problem.initial_value.push_back(is_rate && !rates.empty() ? rates[jet->index] : of_exact);
      }
      if (!rates.empty() && !takes_rates)
        read.entries.fail(path, "the equation has no second derivative in time.");
    }
  } // namespace

  void check_number_of_conditions(const EntryReader &entries, TypedInput &input)
  {
    StrongForm &form = input.form;
    PrincipalPart principal(form);
    // A steady first-order equation has no direction of its own, so it starts from its condition.
    if (!input.has_rates() && form.notation.dim == 1 && form.n_unknowns == 1 &&
        principal.order(0) == 1 && !input.has_traces() &&
        input.conditions[0].size() + input.conditions[1].size() == 1 &&
        principal.conditions_needed(input.conditions[0].empty() ? 0 : 1).first > 0)
    {
      const FormEquation given = form.equations[0];
      form.equations[0] = form.split(-form.sum_of(given) - given.free_term);
      form.equations[0].source_factor = -given.source_factor;
      return;
    }

    for (unsigned int face = 0; face < 2 * form.notation.dim; ++face)
    {
      const unsigned int d = direction_of(face);
      const bool absorbs = input.plain_kinds[face] == "dirichlet" && principal.order(d) == 1;
      if (form.periodic[d] || !input.traces.side[face].empty() || absorbs)
        continue;
      const auto [least, greatest] = principal.conditions_needed(face);
      if (const std::size_t count = input.conditions[face].size();
          count < least || count > greatest)
        entries.fail(path_of_side(face),
                     "it has " + std::to_string(count) + " condition(s), but the equation needs " +
                       std::to_string(least) +
                       (greatest > least ? " to " + std::to_string(greatest) : "") + " there.");
    }
  }

  void complete_typed_problem(const FunctionReader &read, TypedInput &input, Problem &problem,
                              std::vector<std::string> &warnings)
  {
    StrongForm &form = input.form;
    // Given traces state the scheme in full, so it gets no terms for fronts.
    const std::vector<NonlinearDiffusion> diffusions =
      input.has_traces() ? std::vector<NonlinearDiffusion>() : nonlinear_diffusions_of(form);
    TypedTraits traits = apply_scheme(read.entries, input, problem.is_steady, warnings);
    const WeakForm weak = weak_form_of(form);
    traits.n_hidden_unknowns = weak.hidden_unknowns.size();
    add_hidden_unknowns(read, form, weak, problem);

    problem.coefficients.clear();
    problem.equation = weak.equation;
    for (NonlinearDiffusion diffusion : diffusions)
    {
      diffusion.factor = diffusion.factor / weak.divisors[diffusion.unknown];
      problem.equation.typed_diffusions.push_back(diffusion);
    }
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    {
      problem.traces.flux[direction_of(face)] = flux_of(weak.equation, direction_of(face));
      if (!form.periodic[direction_of(face)])
        problem.traces.boundary[face] = {&typed_side, 0, weak.data[face]};
      for (Expression &value : problem.traces.boundary[face].value)
        value = read.checked(value.named(path_of_side(face)));
    }
    problem.equation.traces = problem.traces;
    problem.has_constant_jacobian = true;
    for (const WeakTerm &term : problem.equation.terms())
    {
      problem.has_constant_jacobian = problem.has_constant_jacobian && term.has_constant_jacobian();
      for (const Expression &part : term.parts())
        if (problem.is_steady && part.depends_on(time_variable))
          read.entries.fail("Problem/Equation",
                            "a steady problem must not depend on t, nor must its conditions.");
    }
    // The steps must see a pulse in a condition that is no datum.
    for (const std::vector<Expression> &side : input.conditions)
      for (const Expression &condition : side)
        for (const Expression &coefficient : coefficients_in(form.notation, condition))
          if (!problem.has_constant_jacobian && coefficient.depends_on(time_variable) &&
              problem.dim == 1)
            traits.coefficients.push_back(coefficient);
    problem.set_typed(traits, PrincipalPart(form).leading_part(weak.divisors));

    problem.source_factors.assign(problem.n_unknowns(), 0);
    problem.free_terms = problem.source_factors;
    for (unsigned int c = 0; c < form.n_unknowns; ++c)
    {
      problem.source_factors[weak.rows[c]] = form.equations[c].source_factor / weak.divisors[c];
      problem.free_terms[weak.rows[c]] = form.equations[c].free_term / weak.divisors[c];
    }
    problem.rows_of_sources = weak.rows;
  }
} // namespace SuperLDG::internal
