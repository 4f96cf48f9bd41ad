#include <superldg/expression/evaluator.h>
#include <superldg/form/fronts.h>
#include <superldg/form/problem/negligible_terms.h>
#include <superldg/form/strong/diffusions.h>
#include <superldg/form/strong/weak_form.h>
#include <superldg/schemes/ldg/hypotheses.h>
#include <superldg/schemes/lowering.h>

#include <numeric>
#include <set>

#include "closure.h"
#include "convection.h"
#include "coupled_data.h"
#include "interfaces.h"
#include "measured_fields.h"
#include "scheme_checks.h"

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * G(u)_xx is the diffusion (G'(u) u_x)_x. A linear G that varies along x keeps its own field,
     * as does one that jumps.
     */
    void apply_chain_rule(StrongForm &form, FormEquation &equation)
    {
      Notation &notation = form.notation;
      for (const FormTerm &term : std::exchange(equation.terms, {}))
      {
        const unsigned int d = term.direction;
        const Expression &inner = term.argument;
        Expression flux;
        bool is_linear = true;
        for (const Expression &u : notation.variables_in(inner))
        {
          is_linear = is_linear && !uses_fields(inner.derivative(number_of(u)));
          flux = flux + inner.derivative(number_of(u)) * notation.derivative(u, d);
        }
        const bool keeps_field = inner.depends_on(d) && (is_linear || !inner.is_smooth());
        const bool applies = term.order == 2 && notation.order_of(inner) == 0 && !keeps_field;
        equation.terms.push_back(applies ? FormTerm{term.factor, flux, d, 1, term.is_explicit}
                                         : term);
        if (applies && notation.holds_fields(inner.derivative(d)))
          equation.terms.push_back({term.factor, inner.derivative(d), d, 1, term.is_explicit});
        else if (applies)
          equation.free_term = equation.free_term + term.factor * inner.derivative(d, 2);
      }
    }

    /** From hat(u) of the first unknown. It counts as central unless it has a constant weight. */
    AlternatingFlux flux_of(const Equation &equation, const unsigned int d)
    {
      const WeakTrace *const known = equation.known_trace(equation.unknowns()[0], d);
      const Expression share =
        known == nullptr ? 0 : with_whole_value(derivative_by(known->trace[0], Variable::left, 0));
      if (known == nullptr || !share.is_constant() ||
          !are_identical(known->trace[0], known->trace[1]))
        return {Side::left, Expression(1) / 2, 1, 0};
      return share.is_zero() ? AlternatingFlux{Side::right, 1, 1, 0}
                             : AlternatingFlux{Side::left, share, 1, 0};
    }

    class BoxLowering
    {
    public:
      explicit BoxLowering(Statement &statement)
        : problem(statement)
        , statement(statement)
        , form(statement.form)
        , m(form.n_unknowns)
        , divisors(m, 1)
      {
        rows.resize(m);
        std::iota(rows.begin(), rows.end(), 0);
        for (unsigned int face = 0; face < 2 * statement.dim; ++face)
          for (const auto &[left, right] : statement.relations_at(face))
            conditions[face].push_back(left - right);
        traces.flux = statement.fluxes;
        traces.numerical_flux = statement.numerical_flux.value_or(
          *numerical_flux_registry().find(numerical_flux_for("auto", m)));
        for (unsigned int face = 0; face < 2 * statement.dim; ++face)
          traces.boundary[face].order = order_of_side(face);

        statement.terms ? lower_terms() : lower_form();
        const PrincipalPart principal(form);
        principal.describe(problem.traits, divisors);
        problem.measures_gradient = problem.has_gradient() && problem.traits.order > 1;
        if (equation.diffusions.empty() && problem.traits.order == 2)
          list_diffusions_of_traits();
        for (NonlinearDiffusion &diffusion : equation.diffusions)
          for (const Interface &interface : statement.interfaces)
            if (interface.direction == diffusion.direction)
              diffusion.interfaces.push_back(interface.position);
        problem.has_constant_jacobian = equation.has_constant_jacobian();
        drop_unused_choices();
        record_traces(problem, statement, principal);
        problem.measured_fields = measured_fields_of(problem);
        for (Functional &functional : problem.border.functionals)
          for (unsigned int d = 0; d < statement.dim; ++d)
            functional.traces.push_back(trace_for(functional, problem, d));
        add_sources();
      }

      Problem problem;

    private:
      /** For Boundary::order. */
      std::optional<unsigned int> order_of_side(const unsigned int face)
      {
        std::set<unsigned int> orders;
        for (const Expression &condition : conditions[face])
          orders.insert(form.order_of_condition(condition, direction_of(face)));
        const bool is_uniform =
          conditions[face].size() == m && orders.size() == 1 && *orders.begin() < 2;
        return is_uniform ? std::optional(*orders.begin()) : std::nullopt;
      }

      /** Each term adds itself, with the traces that it defines. */
      void lower_terms()
      {
        for (const auto &[face, side] : statement.sides)
        {
          Boundary &boundary = traces.boundary[face];
          boundary = {
            side.condition, side.coefficients.empty() ? 0 : side.coefficients[0], side.values,
            side.is("dirichlet") || side.is("neumann") || side.is("robin") ? boundary.order
                                                                           : std::nullopt};
        }
        equation = Equation(statement.dim, m, traces);
        for (unsigned int d = 0; d < statement.dim && statement.needs_gradient; ++d)
          equation.gradient(d);
        for (const Term &term : registered_terms())
          if (const auto entry = statement.terms->find(term.name);
              entry != statement.terms->end() && !is_zero(entry->second))
            add_term(term, entry->second);

        const Expression width = call("min", {variable_for(left_width), variable_for(right_width)});
        for (unsigned int d = 0; d < statement.dim; ++d)
          for (unsigned int c = 0; c < m; ++c)
          {
            const Expression penalty =
              traces.flux[d].penalty.substitute(number_of(variable_for(face_width)), width);
            const Expression trace = penalty * Equation::jump(equation.unknowns()[c], d);
            equation.add({c, d, 0, 0, {{trace, trace}}});
          }
        require_explicit_fields(equation);
        if (problem.traits.has_other_terms)
          equation.diffusions = nonlinear_diffusions_of(form);

        Traits &traits = problem.traits;
        problem.scheme.upwinds = traits.has_convection();
        problem.scheme.has_numerical_flux = traits.has_flux();
        require_consistent_flux(problem, {traits.flux.begin(), traits.flux.end()});
      }

      void add_term(const Term &term, const Coefficient &coefficient)
      {
        std::string name;
        for (const ExpressionMatrix &part : coefficient)
          for (const Expression &entry : part.entries)
          {
            problem.coefficients.push_back(entry);
            name = name.empty() && !entry.is_zero() ? entry.name() : name;
          }
        const std::size_t n_before =
          std::count_if(equation.terms().begin(), equation.terms().end(),
                        [this](const WeakTerm &weak) { return weak.target < m; });
        term.add_to(equation, coefficient);
        problem.traits.read(equation, n_before, "Problem/" + term.name, name);
        problem.traits.theory = std::min(problem.traits.theory, term.theory);
      }

      /** The scheme, or the user, gives each term of the strong form its traces. */
      void lower_form()
      {
        require_fitting_conditions(statement);
        for (const Interface &interface : statement.interfaces)
        {
          check_interface(interface, statement);
          problem.coefficients.push_back(
            less(Expression::variable(interface.direction), interface.position));
        }
        form.probes = mapped<Expression>(statement.border.functionals, &Functional::argument);
        const std::optional<Convection> convection = give_traces();
        const WeakForm weak = weak_form_of(form);
        equation = weak.equation;
        rows = weak.rows;
        for (std::size_t j = 0; j < weak.probes.size(); ++j)
          problem.border.functionals[j].argument = weak.probes[j];
        divisors = weak.divisors;
        add_hidden_unknowns(weak.hidden_unknowns);
        for (NonlinearDiffusion &diffusion : diffusions)
          diffusion.factor = diffusion.factor / divisors[diffusion.unknown];
        equation.diffusions = diffusions;

        equation.traces = traces;
        for (unsigned int d = 0; d < statement.dim && !problem.scheme.is_alternating; ++d)
          equation.traces.flux[d] = flux_of(equation, d);
        for (const auto &entry : statement.sides)
          describe_side(entry.first, weak.data[entry.first]);
        if (convection)
        {
          convection->add_to(equation, divisors);
          require_consistent_flux(problem, convection->fluxes);
        }
        read_traits(problem.scheme.is_alternating && !convection->leaves_terms &&
                    weak.hidden_unknowns.empty());
      }

      std::optional<Convection> give_traces()
      {
        SchemeTraits &known = problem.scheme;
        known.is_alternating = statement.has_default_scheme();
        if (statement.has_given_traces())
        {
          known.name = "the traces as given";
          known.least_degree.reset();
          list_coefficients();
          apply_given_traces(statement, conditions);
          known.formulas = formulas_of(form);
          return std::nullopt;
        }

        const DGScheme &scheme =
          *std::find_if(dg_schemes().begin(), dg_schemes().end(),
                        [&](const DGScheme &other) { return other.name == statement.scheme; });
        for (std::vector<Expression> &side : conditions)
          for (Expression &condition : side)
            condition = form.in_unknowns(condition);
        for (Expression &probe : form.probes)
          probe = form.in_unknowns(probe);
        for (Interface &interface : statement.interfaces)
          for (Expression &condition : interface.conditions)
            condition = form.in_unknowns(condition);
        write_in_unknowns(form, !scheme.makes_fields);
        list_coefficients();
        for (FormEquation &own : form.equations)
        {
          if (scheme.makes_fields)
            apply_chain_rule(form, own);
          own.rest = watch_poles(own.rest, form.notation.box);
          for (FormTerm &term : own.terms)
            for (Expression *const part : {&term.factor, &term.argument})
              *part = watch_poles(*part, form.notation.box);
        }
        diffusions = nonlinear_diffusions_of(form);
        const unsigned int order = PrincipalPart(form).order();
        const Convection convection(statement);
        choose_traces(statement, scheme, conditions);

        known.name = scheme.source;
        known.formulas = formulas_of(form);
        known.least_degree = scheme.least_degree(order);
        if (statement.dim == 1 && form.periodic[0] && order == 2)
          known.order_at_nodes = scheme.order_at_nodes;
        known.upwinds = convection.leaves_terms || !is_zero(convection.speeds);
        known.has_numerical_flux = !is_zero(convection.fluxes);
        if (statement.numerical_flux && convection.leaves_terms)
          statement.fail("Discretization/Numerical flux",
                         "it needs the terms of first order as a*u_x or (F(u))_x, and none in "
                         "explicit(). Give the flux in Discretization/Traces.");
        return convection;
      }

      /** The traits know nu in a steady problem too. */
      void list_diffusions_of_traits()
      {
        const ExpressionMatrix &nu = problem.traits.diffusion;
        for (unsigned int d = 0; d < statement.dim; ++d)
          for (unsigned int c = 0; c < m; ++c)
            if (uses_fields(nu(c, c)))
              equation.diffusions.push_back({c, d, nu(c, c), 1, is_own_diffusion(nu, c)});
      }

      void list_coefficients()
      {
        for (const FormEquation &own : form.equations)
          for (const Expression &coefficient : coefficients_in(form.notation, form.sum_of(own)))
            problem.coefficients.push_back(coefficient.named("a coefficient of the equation"));
      }

      void read_traits(const bool may_have_theory)
      {
        Traits &traits = problem.traits = Traits(statement.dim, problem.n_unknowns());
        traits.has_other_terms = !may_have_theory;
        traits.theory = may_have_theory ? traits.read(equation, 0, "A coefficient of the equation",
                                                      "Problem/Equation")
                                        : TermTheory::energy_estimate;
        std::vector<FoundCoefficient> nonlinear = traits.flux;
        nonlinear.insert(nonlinear.end(), {traits.diffusion, traits.production});
        for (const FoundCoefficient &part : nonlinear)
          std::copy_if(part.entries.begin(), part.entries.end(),
                       std::back_inserter(problem.coefficients), uses_fields);

        for (const WeakTerm &term : equation.terms())
          for (const Expression &part : term.parts())
            if (problem.is_steady && holds_time_itself(part))
              statement.fail("Problem/Equation",
                             "a steady problem must not depend on t, nor must its conditions.");
      }

      void describe_side(const unsigned int face, const std::vector<Expression> &data)
      {
        Boundary &side = equation.traces.boundary[face];
        side.condition = &unnamed_condition;
        if (conditions[face].empty() && statement.sides.at(face).traces.empty())
        {
          side.condition = boundary_registry().find("outflow");
          return;
        }
        for (const Expression &value : data)
          side.value.push_back(statement.checked(value.named(path_of_side(face))));
        if (problem.scheme.is_alternating && side.order && problem.n_unknowns() == m)
          name_side(face);

        // The steps must see a pulse in a condition that is no datum.
        if (side.is(unnamed_condition.name) || (side.is("robin") && m > 1))
          for (const Expression &condition : conditions[face])
            for (const Expression &part : coefficients_in(form.notation, condition))
              if (part.depends_on(time_variable) && !equation.has_constant_jacobian() &&
                  statement.dim == 1)
                problem.coefficients.push_back(part);
      }

      /** A side has the name of the condition whose traces it turns out to have. */
      void name_side(const unsigned int face)
      {
        Boundary &side = equation.traces.boundary[face];

        bool is_given = true, is_linear = true;
        const std::vector<BoundaryTraces> outer = equation.boundary_traces(face);
        for (unsigned int c = 0; c < m; ++c)
        {
          const Expression &trace = *side.order == 0 ? outer[c].u : outer[c].q;
          is_given = is_given && !uses(trace, inner_side(face));
          is_linear = is_linear && is_linear_and_invariant(
                                     trace.substitute(time_variable, problem.domain.initial_time));
        }
        if (is_given && is_linear)
          side.condition = boundary_registry().find(*side.order == 0 ? "dirichlet" : "neumann");
        else if (is_linear && *side.order == 1)
        {
          side.condition = boundary_registry().find("robin");
          const Expression condition = form.meaning_of(conditions[face][0]);
          const Expression slope = form.notation.jet(0, along(direction_of(face), 1));
          const Expression beta =
            derivative_by(condition, Variable::value, 0) / condition.derivative(number_of(slope));
          side.coefficient =
            m == 1 && !beta.depends_on_state() ? beta.named(path_of_side(face)) : 0;
        }
      }

      void add_hidden_unknowns(const std::vector<Expression> &meanings)
      {
        const std::vector<Expression> &exact = statement.exact_solution;
        for (const Expression &meaning : meanings)
        {
          problem.unknowns.push_back(form.notation.text(meaning));
          if (!exact.empty())
            problem.exact_solution.push_back(form.notation.with_functions(meaning, exact)
                                               .named("a derivative of Problem/Exact solution"));
          const WrittenVariable *const jet = form.notation.written_as(meaning);
          const bool is_given_rate = jet != nullptr && jet->order == along(time_variable, 1) &&
                                     !statement.initial_rate.empty();
          const Expression of_exact = exact.empty() ? 0 : problem.exact_solution.back();
          problem.initial_value.push_back(is_given_rate ? statement.initial_rate[jet->index]
                                                        : of_exact);
        }
      }

      /** A weight that no term uses must not count in the hypotheses of the theory. */
      void drop_unused_choices()
      {
        std::vector<std::string> &warnings = problem.remarks.warnings;
        const auto drop = [&](Expression &weight, const std::string &why) {
          const std::string warning = weight.name() + " is ignored, since " + why + ".";
          if (!std::exchange(weight, 1).is_one() && !contains(warnings, warning))
            warnings.push_back(warning);
        };
        for (unsigned int d = 0; d < statement.dim && problem.scheme.is_alternating; ++d)
        {
          if (problem.traits.order < 2 && !statement.needs_gradient)
            drop(equation.traces.flux[d].weight, "there is no diffusion");
          if (!problem.scheme.upwinds)
            drop(equation.traces.flux[d].upwind_weight, "Problem/Convection is 0");
        }
        if (statement.numerical_flux && !problem.scheme.has_numerical_flux)
          warnings.emplace_back(
            "Discretization/Numerical flux is ignored, since Problem/Convective flux is 0.");
      }

      void add_sources()
      {
        problem.source.assign(problem.n_unknowns(), 0);
        const auto terms = statement.manufactures_source
                             ? problem.terms_of_equation(problem.exact_solution)
                             : std::vector<std::vector<Expression>>();
        for (unsigned int c = 0; c < m; ++c)
        {
          const FormEquation &own = form.equations[c];
          const Expression &given = statement.source[c];
          const Expression coupled = holds_scalars(own.free_term) ? own.free_term / divisors[c] : 0;
          if (statement.manufactures_source)
            problem.source[rows[c]] =
              (with_typical_scalars(total_of(terms[rows[c]]) - coupled) + coupled)
                .named("the manufactured source");
          else
            problem.source[rows[c]] =
              statement.checked((own.source_factor / divisors[c] * given +
                                 (statement.terms ? 0 : own.free_term / divisors[c]))
                                  .named(given.is_zero() ? "Problem/Equation" : given.name()));
        }
      }

      Statement &statement;
      StrongForm &form;
      Equation &equation = problem.equation;
      const unsigned int m;
      Conditions conditions;
      Traces traces;
      std::vector<NonlinearDiffusion> diffusions;
      /** For each stated unknown, as in WeakForm. */
      std::vector<unsigned int> &rows = problem.rows;
      std::vector<Expression> divisors;
    };
  } // namespace

  void normalize(Statement &statement)
  {
    StrongForm &form = statement.form;
    bool has_only_names = true;
    for (const auto &[face, side] : statement.sides)
    {
      form.periodic[direction_of(face)] = false;
      has_only_names = has_only_names && side.condition != nullptr;
    }
    const bool has_poles = !statement.sides.empty() && form.remove_poles();
    if (has_poles || !has_only_names || !statement.has_default_scheme())
      statement.terms.reset();

    if (!statement.terms && !statement.has_given_traces())
      statement.sort_equations();
    if (!statement.terms)
      form.choose_signs();
    if (statement.is_steady)
      form.drop_rates();
    else if (!statement.terms) // the survey knows better what is wrong with a term
      PrincipalPart(form).require_well_posed();
  }

  ExpressionMatrix speeds_of(const Statement &statement, const unsigned int d,
                             const bool on_solution)
  {
    StrongForm form = statement.form;
    write_in_unknowns(form, false);
    ExpressionMatrix speeds = Waves(form, PrincipalPart(form), d).speeds;
    for (Expression &speed : speeds.entries)
      speed = on_solution ? form.notation.with_functions(speed, statement.known_solution()) : speed;
    return speeds;
  }

  bool is_upwinded_alone(Statement &statement)
  {
    return statement.has_default_scheme() && !statement.needs_gradient &&
           PrincipalPart(statement.form).order() < 2;
  }

  Problem lower(Statement &statement)
  {
    return BoxLowering(statement).problem;
  }

  Problem make_problem(Statement statement, const unsigned int order)
  {
    const std::vector<SideCheck> side_checks = side_checks_of(statement);
    Statement pruned = statement;
    Problem problem = surveyed(lower(statement), order, side_checks);
    if (!problem.border.is_empty())
      return with_coupled_data(std::move(problem), statement.place_of("Problem/Equation"));
    if (problem.is_steady || !problem.scheme.is_alternating || !problem.interfaces.empty() ||
        (has_interpolants(problem) && has_natural_boundaries(problem)))
      return problem;
    try
    {
      if (drop_negligible_terms(pruned))
        problem.nearby = std::make_shared<const Problem>(surveyed(lower(pruned), order, {}));
      if (problem.for_theory().fields().size() != problem.fields().size())
        problem.nearby.reset();
    }
    catch (const InputError &) // a small term may be what makes the problem well posed
    {
      problem.nearby.reset();
    }
    return problem;
  }
} // namespace SuperLDG::internal
