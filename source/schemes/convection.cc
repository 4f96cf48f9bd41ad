#include "convection.h"

#include <superldg/expression/evaluator.h>

#include "closure.h"

namespace SuperLDG::internal
{
  Convection::Convection(Statement &statement)
    : speeds(statement.dim, ExpressionMatrix(statement.n_unknowns(), statement.n_unknowns()))
    , fluxes(statement.dim, ExpressionMatrix(statement.n_unknowns(), 1))
    , form(statement.form)
    , m(form.n_unknowns)
    , dispersion(m, m)
  {
    choose_scales();
    const bool wants_flux = statement.numerical_flux.has_value();
    const bool is_first_order_system = PrincipalPart(form).order() == 1;
    bool fits = (statement.has_default_scheme() || wants_flux) && statement.interfaces.empty();
    std::vector<FormTerm *> terms;
    for (unsigned int c = 0; c < m; ++c)
    {
      FormEquation &equation = form.equations[c];
      const bool has_other_waves =
        is_first_order_system && form.notation.order_of(equation.rest + equation.explicit_rest) > 0;
      fits = fits && form.order_in_time(c) < 2 && !has_other_waves;
      for (FormTerm &term : equation.terms)
        if (is_first_order(form.notation, term))
          fits = take(c, *terms.emplace_back(&term)) && fits;
    }
    // Capacities that vary from one unknown to the next change the characteristics.
    fits = fits && gather_in_flux(wants_flux) && (scales_are_exact || !is_zero(fluxes));

    for (FormTerm *const term : terms)
      term->is_deferred = fits;
    leaves_terms = !fits && !terms.empty();
    if (!fits)
      speeds = fluxes = {};
    else if (statement.has_default_scheme() && m > 1 && statement.dim == 1 && form.periodic[0])
      take_dispersion();
  }

  void Convection::choose_scales()
  {
    for (unsigned int c = 0; c < m; ++c)
      scales.push_back(form.capacity_of(c).is_zero() ? 1 : with_whole_value(form.capacity_of(c)));
    const bool are_equal =
      all_of(scales, [&](const Expression &scale) { return are_identical(scale, scales[0]); });
    for (Expression &scale : scales)
      if (!scale.is_constant())
      {
        const double typical = are_equal ? 1 : to_double(form.typical_value(scale));
        scale = typical > 0 && typical < HUGE_VAL ? with_whole_value(exact_number(typical)) : 1;
        scales_are_exact = are_equal;
      }
  }

  bool Convection::is_of_unknowns(const Expression &expression) const
  {
    return !uses(expression, Variable::compound);
  }

  int Convection::unknown_in(const Expression &expression) const
  {
    const WrittenVariable *const jet = form.notation.written_as(expression);
    return jet != nullptr && is_of_unknowns(expression) ? static_cast<int>(jet->index) : -1;
  }

  std::optional<Expression> Convection::antiderivative(const Expression &speed) const
  {
    constexpr int highest_power = 8;
    const Expression u = variable_for(Variable::value, 0);
    if (m > 1 || !speed.is_smooth() || (speed.nodes().back().variables & ~state_bit) != 0 ||
        !speed.derivative(number_of(u), highest_power + 1).is_zero())
      return std::nullopt;
    Expression sum;
    for (int j = 0, factorial = 1; j <= highest_power; factorial *= ++j + 1)
      sum = sum + speed.derivative(number_of(u), j).substitute(number_of(u), 0) *
                    call("pow", {u, j + 1}) / factorial;
    return sum;
  }

  bool Convection::take(const unsigned int row, const FormTerm &term)
  {
    if (term.is_explicit || !is_of_unknowns(term.factor) || !is_of_unknowns(term.argument))
      return false;
    const Expression factor =
      with_whole_value(-term.factor / scales[row]).named("Problem/Equation");
    ExpressionMatrix &matrix = speeds[term.direction];
    Expression &flux = fluxes[term.direction](row);
    if (const int j = unknown_in(term.argument); j >= 0 && !factor.depends_on_state())
      matrix(row, j) = matrix(row, j) + factor;
    else if (factor.is_constant())
      for (const Summand &part : summands_of(form.notation, factor * term.argument))
      {
        const int column = part.factor.is_constant() && m > 1 ? unknown_in(part.core) : -1;
        Expression &sum = column >= 0 ? matrix(row, column) : flux;
        sum = sum + part.factor * (column >= 0 ? 1 : part.core);
      }
    else if (const auto integral = j >= 0 ? antiderivative(factor) : std::nullopt)
      flux = flux + *integral;
    else
      return false;
    return true;
  }

  /** One numerical flux must see all the waves of a system. */
  bool Convection::gather_in_flux(const bool wants_flux)
  {
    const bool has_flux = !is_zero(fluxes);
    for (unsigned int d = 0; d < speeds.size() && (has_flux ? m > 1 : wants_flux); ++d)
    {
      if (!speeds[d].is_constant())
        return !has_flux;
      const std::vector<Expression> linear = speeds[d] * variables_for(Variable::value, m);
      for (unsigned int c = 0; c < m; ++c)
        fluxes[d](c) = fluxes[d](c) + linear[c];
      speeds[d] = ExpressionMatrix(m, m);
    }
    return true;
  }

  void Convection::take_dispersion()
  {
    for (unsigned int c = 0; c < m; ++c)
      for (FormTerm &term : form.equations[c].terms)
        if (const int j = unknown_in(term.argument);
            j >= 0 && term.order == 3 && term.factor.is_constant() && !term.is_explicit)
        {
          dispersion(c, j) = dispersion(c, j) - term.factor;
          term.is_deferred = true;
        }
  }

  void Convection::add_to(Equation &equation, const std::vector<Expression> &divisors) const
  {
    std::vector<Expression> factors;
    ExpressionMatrix delta = dispersion;
    for (unsigned int c = 0; c < m; ++c)
    {
      factors.push_back(with_whole_value(scales[c] / divisors[c]));
      for (unsigned int j = 0; j < m; ++j)
        delta(c, j) = with_whole_value(delta(c, j) / divisors[c]);
    }
    for (unsigned int d = 0; d < speeds.size(); ++d)
    {
      if (!speeds[d].is_zero())
        add_linear_convection(equation, speeds[d], d, factors);
      if (!fluxes[d].is_zero())
        add_convective_flux(equation, fluxes[d].entries, d, factors);
    }
    if (!delta.is_zero())
      dispersion_term().add_to(equation, {delta});
  }
} // namespace SuperLDG::internal
