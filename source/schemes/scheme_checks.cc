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

    /** Empty if the side has as many conditions as it needs. */
    std::string misfit_of_count(Statement &statement, const PrincipalPart &principal,
                                const unsigned int face)
    {
      const SideStatement &side = statement.sides.at(face);
      // A name serves all unknowns, whether they need it or not.
      const unsigned int order = principal.order(direction_of(face));
      const bool is_for_all = order == 2 && statement.has_default_scheme()
                                ? !side.values.empty()
                                : order == 1 && side.is("dirichlet");
      if (is_for_all || !side.traces.empty())
        return "";
      const std::size_t count = statement.relations_at(face).size();
      const auto [least, greatest] = principal.conditions_needed(face);
      if (count >= least && count <= greatest)
        return "";
      return "it has " + std::to_string(count) + " condition(s), but the equation needs " +
             std::to_string(least) + (greatest > least ? " to " + std::to_string(greatest) : "") +
             " there.";
    }

    /** The sides that fit, and then how clearly each unknown has a condition where it enters. */
    std::pair<unsigned int, double> merit_of_signs(Statement &statement,
                                                   const std::vector<unsigned int> &unknowns)
    {
      StrongForm &form = statement.form;
      const PrincipalPart principal(form);
      std::pair<unsigned int, double> merit(0, 0);
      for (const auto &entry : statement.sides)
      {
        const unsigned int face = entry.first;
        merit.first += misfit_of_count(statement, principal, face).empty() ? 1 : 0;
        for (const unsigned int c : unknowns)
          for (const auto &[left, right] : statement.relations_at(face))
            if (const Expression condition = form.meaning_of(left - right);
                principal.sign(c, direction_of(face), 1) == normal_of(face) &&
                condition.depends_on(number_of(form.notation.jet(c))))
              merit.second +=
                1. / static_cast<double>(form.notation.variables_in(condition).size());
      }
      return merit;
    }

    /** w_x = -u and -w_x = u are the same equation, but would be upwinded from opposite ends. */
    void choose_free_signs(Statement &statement)
    {
      constexpr std::size_t most_equations = 6;
      StrongForm &form = statement.form;
      std::vector<unsigned int> free;
      for (unsigned int c = 0; c < form.n_unknowns && free.size() < most_equations; ++c)
        if (form.order_in_time(c) == 0 &&
            form.notation.order_of(form.meaning_of(form.sum_of(form.equations[c]))) == 1)
          free.push_back(c);
      if (free.empty())
        return;
      const std::vector<FormEquation> given = form.equations;
      std::vector<FormEquation> best = given;
      std::pair<unsigned int, double> best_merit = merit_of_signs(statement, free);
      for (unsigned int flips = 1; flips < 1U << free.size(); ++flips)
      {
        form.equations = given;
        for (std::size_t i = 0; i < free.size(); ++i)
          if ((flips >> i & 1U) != 0)
            form.change_sign(free[i]);
        if (const auto merit = merit_of_signs(statement, free); merit > best_merit)
          std::tie(best, best_merit) = std::tie(form.equations, merit);
      }
      form.equations = best;
    }

    /**
     * A condition with the rate of an unknown gives the wall a state of its own. The cells hold it
     * as their own value there, so it cannot start from another.
     */
    void require_continuous_wall(Statement &statement, const unsigned int face)
    {
      constexpr double round_off = 1e-20;
      StrongForm &form = statement.form;
      const unsigned int d = direction_of(face);
      const std::vector<Expression> &points = statement.domain.break_points[d];
      for (const auto &[left, right] : statement.sides.at(face).relations)
        for (const Expression &variable : form.notation.variables_in(form.meaning_of(left - right)))
        {
          const WrittenVariable jet = *form.notation.written_as(variable);
          if (jet.kind != Variable::value || jet.order[time_variable] == 0 ||
              jet.order[time_variable] < form.order_in_time(jet.index))
            continue;
          const Expression wall = face % 2 == 0 ? points.front() : points.back();
          const Expression inward =
            normal_of(face) * (points.front() - points.back()) * Expression::decimal("1e-60");
          const auto start_at = [&](const Expression &place) {
            return form.typical_value(statement.initial_value[jet.index].substitute(
              {{d, place}, {time_variable, statement.domain.initial_time}}));
          };
          const Float100 own = start_at(wall), inside = start_at(wall + inward);
          if (abs(own - inside) > round_off * (1 + abs(own)))
            statement.fail(
              path_of_side(face),
              "its rate makes the value at the wall a state of its own, which starts at " +
                general(to_double(own)) + " beside " + general(to_double(inside)) +
                " inside. Make it one of Problem/Scalars.");
        }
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
    for (const auto &[face, side] : statement.sides)
    {
      const std::vector<std::string> known = {"dirichlet", "neumann", "robin", "outflow"};
      if (side.condition != nullptr && !contains(known, side.condition->name))
        statement.fail(path_of_side(face), "'" + side.condition->name + "' is not one of " +
                                             join(known, ", ") +
                                             ", nor a condition such as u = 0.");
      require_continuous_wall(statement, face);
    }
    if (!statement.has_given_traces())
      choose_free_signs(statement);
    const PrincipalPart principal(form);
    if (!statement.is_steady && !statement.has_given_traces())
      refuse_first_order_constraints(statement, principal);
    for (const auto &entry : statement.sides)
      if (const std::string misfit = misfit_of_count(statement, principal, entry.first);
          !misfit.empty())
        statement.fail(path_of_side(entry.first), misfit);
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
