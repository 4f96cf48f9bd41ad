// A typed equation that the entries' terms can state is handed to them, so that it has their
// corrected start, their orders and their solvers.

#include <superldg/expression/evaluator.h>

#include "typed_input.h"

namespace SuperLDG::internal
{
  namespace
  {
    class Terms
    {
    public:
      Terms(StrongForm given, const bool is_steady)
        : form(std::move(given))
        , notation(form.notation)
        , m(form.n_unknowns)
        , diffusion(notation.dim, ExpressionMatrix(m, m))
        , convection(diffusion)
        , flux(notation.dim, ExpressionMatrix(m, 1))
        , reaction(m, m)
        , dispersion(m, m)
        , hyperdiffusion(m, m)
        , production(m, 1)
      {
        write_in_unknowns(form, true);
        for (unsigned int c = 0; c < m; ++c)
          is_complete = is_complete && take_equation(c, is_steady);
        for (unsigned int d = 1; d < notation.dim; ++d)
          for (unsigned int ij = 0; ij < m * m; ++ij)
            is_complete =
              is_complete && notation.vanishes(diffusion[d].entries[ij] - diffusion[0].entries[ij]);
      }

      /** One numerical flux must see all the waves of a system. */
      bool gather_fluxes(const bool wants_flux)
      {
        const bool has_flux = std::any_of(
          flux.begin(), flux.end(), [](const ExpressionMatrix &part) { return !part.is_zero(); });
        for (unsigned int d = 0; d < notation.dim && (has_flux ? m > 1 : wants_flux); ++d)
        {
          if (!convection[d].is_constant())
            return !has_flux;
          for (unsigned int cj = 0; cj < m * m; ++cj)
            flux[d](cj / m) =
              flux[d](cj / m) + std::exchange(convection[d].entries[cj], 0) * notation.jet(cj % m);
        }
        return true;
      }

      std::map<std::string, Coefficient> coefficients() const
      {
        std::map<std::string, Coefficient> all = {
          {"Diffusion", {diffusion[0]}},       {"Convection", convection},
          {"Convective flux", flux},           {"Reaction", {reaction}},
          {"Production", {production}},        {"Dispersion", {dispersion}},
          {"Hyperdiffusion", {hyperdiffusion}}};
        for (auto &term : all)
          for (ExpressionMatrix &part : term.second)
            for (Expression &entry : part.entries)
              entry = with_whole_value(entry).named("Problem/Equation");
        return all;
      }

      StrongForm form;
      Notation &notation;
      bool is_complete = true;
      std::vector<Expression> capacities;

    private:
      bool is_of_unknowns(const Expression &expression) const
      {
        return !notation.holds(expression, [](const WrittenVariable &written) {
          return written.kind != Variable::value || written.order != MultiIndex{};
        });
      }

      int unknown_in(const Expression &expression) const
      {
        const WrittenVariable *const written = notation.written_as(expression);
        return written != nullptr && is_of_unknowns(expression) ? static_cast<int>(written->index)
                                                                : -1;
      }

      bool take_equation(const unsigned int c, const bool is_steady)
      {
        const FormEquation &equation = form.equations[c];
        const Expression rate = notation.jet(c, along(time_variable, 1));
        const Expression capacity = capacities.emplace_back(
          is_steady ? 1 : with_whole_value(-equation.rest.derivative(number_of(rate))));
        if (!capacity.is_constant() || capacity.is_zero() || !equation.explicit_rest.is_zero())
          return false;

        for (const Summand &summand : summands_of(notation, equation.rest))
          if (are_identical(summand.core, rate))
            continue;
          else if (!is_of_unknowns(summand.factor * summand.core))
            return false;
          else if (const int j = unknown_in(summand.core);
                   j >= 0 && !summand.factor.depends_on_state())
            reaction(c, j) = reaction(c, j) - summand.factor / capacity;
          else
            production(c) = production(c) + summand.factor * summand.core / capacity;

        return std::all_of(equation.terms.begin(), equation.terms.end(), [&](FormTerm term) {
          term.factor = term.factor / capacity;
          const unsigned int order = term.order + notation.order_of(term.argument);
          if (term.is_explicit || !is_of_unknowns(term.factor))
            return false;
          if (order == 1)
            return take_convection(c, term);
          return order == 2 ? take_diffusion(c, term) : take_higher_term(c, term);
        });
      }

      /** Of a polynomial in the one unknown alone. */
      std::optional<Expression> antiderivative(const Expression &speed) const
      {
        constexpr int highest_power = 8;
        const Expression u = notation.jet(0);
        if (m > 1 || !speed.is_smooth() || (speed.nodes().back().variables & ~state_bit) != 0 ||
            !speed.derivative(number_of(u), highest_power + 1).is_zero())
          return std::nullopt;
        Expression sum;
        for (int j = 0, factorial = 1; j <= highest_power; factorial *= ++j + 1)
          sum = sum + speed.derivative(number_of(u), j).substitute(number_of(u), 0) *
                        call("pow", {u, j + 1}) / factorial;
        return sum;
      }

      bool take_convection(const unsigned int c, const FormTerm &term)
      {
        ExpressionMatrix &speeds = convection[term.direction];
        Expression &own_flux = flux[term.direction](c);
        const int j = unknown_in(term.argument);
        if (j >= 0 && !term.factor.depends_on_state())
          speeds(c, j) = speeds(c, j) - term.factor;
        else if (term.factor.is_constant() && is_of_unknowns(term.argument))
          return take_flux(c, term);
        else if (const std::optional<Expression> integral =
                   j >= 0 ? antiderivative(term.factor) : std::nullopt)
          own_flux = own_flux - *integral;
        else
          return false;
        return true;
      }

      bool take_flux(const unsigned int c, const FormTerm &term)
      {
        for (const Summand &summand : summands_of(notation, term.factor * term.argument))
        {
          const int j = summand.factor.is_constant() && m > 1 ? unknown_in(summand.core) : -1;
          Expression &sum = j >= 0 ? convection[term.direction](c, j) : flux[term.direction](c);
          sum = sum - summand.factor * (j >= 0 ? 1 : summand.core);
        }
        return true;
      }

      bool take_diffusion(const unsigned int c, const FormTerm &term)
      {
        const unsigned int d = term.direction;
        if (term.factor.depends_on_state() || term.factor.depends_on(d))
          return false;
        const Expression diffusive_flux =
          term.factor *
          notation.total_derivative(notation.expanded(term.argument), d, term.order - 1);
        Expression rest = diffusive_flux;
        for (unsigned int j = 0; j < m; ++j)
        {
          const Expression slope = notation.jet(j, along(d, 1));
          const Expression nu = diffusive_flux.derivative(number_of(slope));
          if (!is_of_unknowns(nu))
            return false;
          diffusion[d](c, j) = diffusion[d](c, j) + nu;
          rest = rest - nu * slope;
        }
        // A factor that jumps inside a second derivative is no diffusion.
        return notation.vanishes(rest) && (term.order == 1 || !term.argument.depends_on(d));
      }

      bool take_higher_term(const unsigned int c, const FormTerm &term)
      {
        const int j = unknown_in(term.argument);
        if (j < 0 || term.order > 4 || !term.factor.is_constant() || notation.dim > 1 ||
            !form.periodic[0])
          return false;
        Expression &entry = (term.order == 3 ? dispersion : hyperdiffusion)(c, j);
        entry = entry - term.factor;
        return true;
      }

      unsigned int m;
      Coefficient diffusion, convection, flux;
      ExpressionMatrix reaction, dispersion, hyperdiffusion, production;
    };

    /** Of conditions a u_x + b u = g, one for each unknown, that are all of one kind. */
    std::optional<PlainSide> plain_side(StrongForm &form, const std::vector<Expression> &conditions,
                                        const unsigned int face)
    {
      Notation &notation = form.notation;
      PlainSide side{conditions.empty() ? "outflow" : "",
                     std::vector<Expression>(conditions.size())};
      std::vector<bool> is_taken(form.n_unknowns);
      if (!conditions.empty() && conditions.size() != form.n_unknowns)
        return std::nullopt;
      for (const Expression &given : conditions)
      {
        const Expression condition = form.meaning_of(given);
        if (!notation.holds_fields(condition))
          return std::nullopt;
        const unsigned int c = notation.written_as(notation.variables_in(condition)[0])->index;
        const Expression u = notation.jet(c), slope = notation.jet(c, along(direction_of(face), 1));
        const Expression a = condition.derivative(number_of(slope));
        const Expression b = condition.derivative(number_of(u));
        const Expression free = condition.substitute({{number_of(u), 0}, {number_of(slope), 0}});
        const bool is_linear = !(a + b + free).depends_on_state() &&
                               notation.vanishes(condition - a * slope - b * u - free);
        if (!is_linear || is_taken[c] || notation.vanishes(a * a + b * b))
          return std::nullopt;

        const char *const with_slope = b.is_zero() ? "neumann" : "robin";
        const std::string kind = a.is_zero() ? "dirichlet" : with_slope;
        const Expression beta = kind == "robin" ? (b / a).named(path_of_side(face)) : 0;
        if (!side.kind.empty() &&
            (side.kind != kind ||
             (kind == "robin" && !notation.vanishes(beta - side.coefficient[0]))))
          return std::nullopt;
        side.kind = kind;
        side.coefficient.assign(kind == "robin" ? 1 : 0, beta);
        side.value[c] = (-free / (a.is_zero() ? b : a)).named(path_of_side(face));
        is_taken[c] = true;
      }
      return side;
    }
  } // namespace

  std::optional<PlainSides> state_by_entries(const TypedInput &input, const bool wants_flux,
                                             Problem &problem)
  {
    Terms terms(input.form, problem.is_steady);
    if (!terms.is_complete || !terms.gather_fluxes(wants_flux))
      return std::nullopt;

    Problem stated = problem;
    stated.coefficients = terms.coefficients();
    StrongForm form = input.form;
    PlainSides sides;
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    {
      const bool is_open =
        input.plain_kinds[face] == "periodic" && !form.periodic[direction_of(face)];
      std::optional<PlainSide> side = PlainSide{input.plain_kinds[face]};
      if (side->kind.empty() || is_open)
        side = plain_side(form, input.conditions[face], face);
      if (!side || (side->kind == "outflow" && stated.has("Diffusion")))
        return std::nullopt;
      sides[face] = *side;
    }

    for (const auto &[name, meaning] : terms.form.names)
      stated.definitions[name] = terms.notation.expanded(meaning);
    stated.notation = terms.notation;
    for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
    {
      const FormEquation &equation = terms.form.equations[c];
      stated.source_factors.push_back(equation.source_factor / terms.capacities[c]);
      stated.free_terms.push_back(equation.free_term / terms.capacities[c]);
    }
    problem = stated;
    return sides;
  }
} // namespace SuperLDG::internal
