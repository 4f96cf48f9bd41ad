#include "scheme_checks.h"

#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/strong/principal_part.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** A default scheme would take such a system for one of waves. */
    void refuse_first_order_constraints(Statement &statement, const PrincipalPart &principal)
    {
      StrongForm &form = statement.form;
      for (unsigned int c = 0; c < form.n_unknowns; ++c)
        for (unsigned int other = 0; other < form.n_unknowns && form.order_in_time(c) == 0; ++other)
          if (form.order_in_time(other) > 0 && principal.order(other, 0) == 1 &&
              principal.order(c, 0) == 1 &&
              form.meaning_of(form.sum_of(form.equations[c]))
                .depends_on(number_of(form.notation.jet(other, along(0, 1)))))
            statement.fail("Problem/Unknowns", "'" + statement.unknowns[c] +
                                                 "' is given by a first derivative. Leave it out "
                                                 "here, and define it in the equation as " +
                                                 statement.unknowns[c] +
                                                 " = ...; or give Discretization/Traces.");
    }

    /** What a trace is where nothing jumps. */
    Expression without_sides(const Notation &notation, const Expression &trace)
    {
      return notation.rewritten(
        trace, [&](const WrittenVariable &written, const Expression &itself) {
          if (written.kind != Variable::call || written.is("h"))
            return itself;
          return written.is("jump") ? 0 : without_sides(notation, written.arguments[0]);
        });
    }
  } // namespace

  void require_fitting_conditions(Statement &statement)
  {
    StrongForm &form = statement.form;
    const PrincipalPart principal(form);
    if (!statement.is_steady && !statement.has_given_traces())
      refuse_first_order_constraints(statement, principal);
    const auto count = [&](const unsigned int face) { return statement.relations_at(face).size(); };
    if (!statement.has_rates() && statement.dim == 1 && form.n_unknowns == 1 &&
        principal.order() == 1 && !statement.has_given_traces() && count(0) + count(1) == 1 &&
        principal.conditions_needed(count(0) == 0 ? 0 : 1).first > 0)
      return form.change_sign(0);

    for (const auto &[face, side] : statement.sides)
    {
      const std::vector<std::string> known = {"dirichlet", "neumann", "robin", "outflow"};
      if (side.condition != nullptr && !contains(known, side.condition->name))
        statement.fail(path_of_side(face), "'" + side.condition->name + "' is not one of " +
                                             join(known, ", ") +
                                             ", nor a condition such as u = 0.");
      // A name serves all unknowns, whether they need it or not.
      const unsigned int order = principal.order(direction_of(face));
      const bool is_for_all = order == 2 && statement.has_default_scheme()
                                ? !side.values.empty()
                                : order == 1 && side.is("dirichlet");
      if (is_for_all || !side.traces.empty())
        continue;
      if (const auto [least, greatest] = principal.conditions_needed(face);
          count(face) < least || count(face) > greatest)
        statement.fail(path_of_side(face),
                       "it has " + std::to_string(count(face)) +
                         " condition(s), but the equation needs " + std::to_string(least) +
                         (greatest > least ? " to " + std::to_string(greatest) : "") + " there.");
    }
  }

  void require_explicit_fields(const Equation &equation)
  {
    for (const WeakTerm &term : equation.terms())
      for (const Expression &part : term.parts())
        for (const auto &[kind, index] : fields_in(part))
          if (kind != Variable::datum && term.target >= equation.unknowns().size() &&
              index >= term.target)
            throw InputError("A registered condition or term makes a field depend on itself, as "
                             "when u^ uses q. Type that scheme with Discretization/Traces and "
                             "Boundary/Left traces, which solve for such a field.");
  }

  void require_consistent_flux(const Problem &problem, const Coefficient &fluxes)
  {
    const NumericalFlux &numerical_flux = problem.equation.traces.numerical_flux;
    if (is_zero(fluxes) || numerical_flux_registry().find(numerical_flux.name) != nullptr)
      return;
    const std::vector<Expression> &u = problem.equation.unknowns();
    const Box box = problem.domain.box();
    for (unsigned int d = 0; d < problem.dim; ++d)
    {
      const std::vector<Expression> &flux = fluxes[d].entries;
      const std::vector<Expression> traces = numerical_flux.trace({u, u, flux, u, d});
      for (std::size_t c = 0; c < flux.size(); ++c)
      {
        Evaluator<DoubleDouble> exact(problem.on_solution(flux[c])),
          numerical(problem.on_solution(traces[c]));
        constexpr std::array<double, 4> without_pattern = {{0.137, 0.419, 0.653, 0.911}};
        for (const double fraction : without_pattern)
        {
          std::array<DoubleDouble, 4> point, elsewhere;
          for (unsigned int v = 0; v < 4; ++v)
          {
            point[v] = box[v].first + (box[v].second - box[v].first) * std::pow(fraction, v + 1);
            elsewhere[v] = (point[v] + box[v].second) / 2;
          }
          constexpr double round_off = 1e-20; // relative, with room for cancellation in 30 digits
          if (magnitude(exact(point) - numerical(point)) >
              round_off * (magnitude(exact(point)) + magnitude(exact(elsewhere))))
            throw InputError(
              "Discretization/Numerical flux is not consistent: for equal states it gives " +
              general(numerical(point).hi) + " where Problem/Convective flux is " +
              general(exact(point).hi) + ".");
        }
      }
    }
  }

  std::vector<SideCheck> side_checks_of(Statement &statement)
  {
    StrongForm &form = statement.form;
    Notation &notation = form.notation;
    for (unsigned int d = 0; d < notation.dim; ++d)
      for (const GivenTrace &trace : statement.given_traces[d])
        if (const Expression smooth = without_sides(notation, trace.value);
            !notation.vanishes(form.meaning_of(smooth - trace.of)))
          statement.warnings.push_back("The scheme is not consistent: where nothing jumps, hat(" +
                                       notation.text(trace.of) + ") along " + "xyz"[d] + " is " +
                                       notation.text(smooth) + ".");

    std::vector<SideCheck> checks;
    if (statement.exact_solution.empty())
      return checks;
    for (const auto &[face, side] : statement.sides)
    {
      const std::string path = path_of_side(face);
      const auto of_exact = [&, range =
                                  notation.box[direction_of(face)]](const Expression &expression) {
        const Expression function = statement.on_exact(without_sides(notation, expression));
        std::map<unsigned int, Expression> geometry; // any degree, and any width
        for (const unsigned int variable : function.state_variables())
          geometry[variable] = Variable::with_number(variable).is_field()
                                 ? exact_number(range.second - range.first)
                                 : 2;
        return function.substitute(geometry).named(path);
      };
      const bool is_named = side.condition != nullptr;
      for (const auto &[left, right] : statement.relations_at(face))
        checks.push_back({face, of_exact(left), of_exact(right),
                          "Problem/Exact solution does not " +
                            (is_named ? "match " + path + " value" : "meet " + path) +
                            ": the residual is ",
                          is_named ? ". Leave that entry out to take it from the exact solution, "
                                     "as 'Source = manufactured' does for the source."
                                   : ".",
                          true});
      for (const GivenTrace &trace : side.traces)
        checks.push_back({face, of_exact(trace.of), of_exact(trace.value),
                          "The scheme is not consistent: for the exact solution, hat(" +
                            notation.text(trace.of) + ") of " + path + " traces is off by ",
                          ".", false});
    }
    return checks;
  }
} // namespace SuperLDG::internal
