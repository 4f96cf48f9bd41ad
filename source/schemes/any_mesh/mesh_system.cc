#include <superldg/schemes/any_mesh/mesh_system.h>

namespace SuperLDG::internal
{
  namespace
  {

    /** From one cell to the next. */
    bool may_jump(const Expression &factor)
    {
      return uses_parameters(factor) || (!factor.is_smooth() && !factor.depends_on_state());
    }
  } // namespace

  MeshSystem::MeshSystem(StrongForm &form, const std::string &place)
    : system(form.notation.dim, 0)
    , form(form)
    , notation(form.notation)
    , place(place)
  {
    choose_unknowns();
    std::vector<Expression> sums(meanings.size());
    for (unsigned int field = 0; field < form.equations.size(); ++field)
      if (const int c = unknown_of_field[field]; c >= 0)
      {
        const FormEquation &equation = form.equations[field];
        sums[c] = resolved(notation.without_marks(form.sum_of(equation))) + equation.free_term -
                  (field < form.n_unknowns ? 0 : notation.jet(field));
      }
    choose_rates(sums);

    system = SecondOrderSystem(notation.dim, meanings.size());
    for (unsigned int c = 0; c < sums.size(); ++c)
    {
      const int rate = c < form.n_unknowns ? unknown_of_rate[c] : -1;
      if (rate >= 0)
        system.source[c] = variable_for(Variable::value, rate) - variable_for(Variable::rate, c);
      const unsigned int row = rate >= 0 ? rate : c;
      const Expression divisor = add_equation(row, sums[c]);
      if (c >= form.n_unknowns)
        continue;
      rows.push_back(row);
      source_factors.push_back(form.equations[c].source_factor / divisor);
    }
    check_capacities();
  }

  void MeshSystem::refuse(const std::string &reason) const
  {
    throw InputError(place + ": on a general mesh, " + reason + ".");
  }

  void MeshSystem::choose_unknowns()
  {
    const std::size_t n_fields = form.equations.size();
    unknown_of_field.assign(n_fields, -1);
    unknown_of_rate.assign(n_fields, -1);
    // By rising order, so that each field is judged in the unknowns before it
    std::multimap<unsigned int, unsigned int> by_order;
    for (unsigned int field = 0; field < n_fields; ++field)
      by_order.emplace(notation.order_of(form.in_unknowns(notation.jet(field))), field);
    for (const auto &[order, field] : by_order)
      if (field < form.n_unknowns || notation.order_of(resolved(notation.jet(field))) > 1)
      {
        unknown_of_field[field] = static_cast<int>(meanings.size());
        meanings.push_back(form.meaning_of(notation.jet(field)));
      }
  }

  void MeshSystem::choose_rates(const std::vector<Expression> &sums)
  {
    const auto is_rate = [](const WrittenVariable &written) {
      return written.order[time_variable] > 0;
    };
    for (const Expression &sum : sums)
    {
      const Expression in_jets = notation.expanded(sum);
      for (const Expression &variable : notation.variables_in(in_jets))
      {
        const WrittenVariable jet = *notation.written_as(variable);
        if (!is_rate(jet))
          continue;
        if (jet.index >= form.n_unknowns || jet.order[time_variable] > 2 ||
            (jet.order[time_variable] == 2 && jet.order_in_space() > 0))
          refuse(notation.text(variable) +
                 " is not supported. List a field that has a rate in "
                 "Problem/Unknowns, and keep to u_t, its derivatives in space, and u_tt");
        const bool is_bare_rate = jet.order[time_variable] == 1 && jet.order_in_space() == 0 &&
                                  !notation.holds(in_jets.derivative(number_of(variable)), is_rate);
        if (is_bare_rate || unknown_of_rate[jet.index] >= 0)
          continue;
        unknown_of_rate[jet.index] = static_cast<int>(meanings.size());
        meanings.push_back(notation.jet(jet.index, {{0, 0, 0, 1}}));
      }
    }
  }

  Expression MeshSystem::resolved(const Expression &expression)
  {
    return notation.with_jets(
      expression, [&](const WrittenVariable &jet, const Expression &itself) {
        if (jet.index < form.n_unknowns || unknown_of_field.at(jet.index) >= 0)
          return itself;
        Expression value = resolved(notation.without_marks(form.definitions[jet.index]));
        for (unsigned int v = 0; v <= time_variable; ++v)
          value = notation.derivative(value, v, jet.order[v]);
        return value;
      });
  }

  Expression MeshSystem::in_integrand(const Expression &expression, const std::string &own_place,
                                      const Variable::Kind first_derivative)
  {
    const auto in_cell = [&](const WrittenVariable &jet, const Expression &variable) {
      const bool is_of_rate = jet.order[time_variable] > 0 && unknown_of_rate.at(jet.index) >= 0;
      const unsigned int c = (is_of_rate ? unknown_of_rate : unknown_of_field).at(jet.index);
      const unsigned int in_time = jet.order[time_variable] - (is_of_rate ? 1 : 0);
      if (jet.kind != Variable::value || jet.order_in_space() + in_time > 1)
        throw InputError(
          own_place + ": on a general mesh, " + notation.text(variable) +
          " cannot stand here. Second derivatives belong in terms such as laplace(u) or "
          "div(...); for others, name a field in the equation, as in w = laplace(u).");
      for (unsigned int d = 0; d < notation.dim; ++d)
        if (jet.order[d] == 1)
          return variable_for(first_derivative, c * notation.dim + d);
      return variable_for(in_time == 0 ? Variable::value : Variable::rate, c);
    };
    return notation.rewritten(notation.expanded(resolved(expression)), in_cell)
      .named(expression.name());
  }

  Expression MeshSystem::add_equation(const unsigned int row, const Expression &sum)
  {
    const FormEquation equation = form.split(sum);
    const auto is_diffusive = [&](const FormTerm &term) {
      return term.order + notation.order_of(term.argument) > 1;
    };
    // c div(sigma) keeps sigma . n continuous, also where c jumps. So the equation is divided by c.
    Expression divisor = 1;
    for (const FormTerm &term : equation.terms)
      if (is_diffusive(term) && may_jump(term.factor) && divisor.is_constant())
        divisor = term.factor;

    Expression rest = (equation.rest + equation.free_term) / divisor;
    for (FormTerm term : equation.terms)
    {
      if (term.order + notation.order_of(term.argument) > 2)
        refuse("no term may have more than two derivatives. Name a field for two of them, as in "
               "u_t = -laplace(w); w = laplace(u)");
      const std::optional<Expression> multiple =
        divisor.is_constant() ? std::nullopt : notation.proportion(term.factor, divisor);
      if (!divisor.is_constant() && is_diffusive(term) && !multiple)
        refuse(
          "second derivatives cannot have different factors that jump. Write them as div(...)");
      term.factor = multiple.value_or(term.factor / divisor);
      if (!is_diffusive(term))
      {
        add_first_order_term(row, term);
        continue;
      }
      const std::vector<Expression> inner = coefficients_in(notation, term.argument);
      if (term.order == 2 && (uses_parameters(term.argument) || any_of(inner, may_jump)))
        refuse("what is differentiated twice must not have a coefficient that jumps");
      // c sigma_x = (c sigma)_x - c_x sigma
      const Expression flux =
        notation.total_derivative(term.argument, term.direction, term.order - 1);
      Expression &component = system.diffusive_flux[row * notation.dim + term.direction];
      component = component + in_integrand(term.factor * flux, place);
      rest = rest - notation.total_derivative(term.factor, term.direction) * flux;
    }
    system.source[row] = system.source[row] + in_integrand(rest, place);
    return in_integrand(divisor, place);
  }

  void MeshSystem::add_first_order_term(const unsigned int row, const FormTerm &term)
  {
    const unsigned int d = term.direction;
    const Expression factor = in_integrand(term.factor, place);
    const Expression argument = in_integrand(term.argument, place);
    std::vector<Expression> slopes;
    for (unsigned int j = 0; j < system.n_unknowns(); ++j)
      slopes.push_back(derivative_by(argument, Variable::value, j));
    const bool is_linear =
      argument.is_smooth() && all_of(slopes, std::mem_fn(&Expression::is_constant));
    if (factor.is_constant() && !is_linear)
    {
      Expression &component = system.convective_flux[row * notation.dim + d];
      component = component - factor * argument;
      return;
    }
    for (unsigned int j = 0; j < system.n_unknowns(); ++j)
      system.speeds[d](row, j) = system.speeds[d](row, j) - factor * slopes[j];
    system.source[row] = system.source[row] + factor * argument.derivative(d);
  }

  void MeshSystem::check_capacities() const
  {
    const unsigned int m = system.n_unknowns();
    for (unsigned int c = 0; c < m; ++c)
    {
      bool is_rate_used = false;
      for (unsigned int row = 0; row < m; ++row)
        is_rate_used =
          is_rate_used || !derivative_by(system.source[row], Variable::rate, c).is_zero();
      if (is_rate_used != uses(system.source[c], Variable::rate))
        refuse("the equations without a rate must stand in the places of the unknowns without one");
      for (unsigned int d = 0; d < system.dim; ++d)
        for (unsigned int j = 0; j < m; ++j)
          if (uses(system.diffusive_flux[c * system.dim + d] + system.speeds[d](c, j),
                   Variable::rate) ||
              uses(system.speeds[d](c, j), Variable::gradient))
            refuse("a rate must not multiply a derivative in space");
    }
  }

  std::vector<Expression> MeshSystem::completed(const std::vector<Expression> &stated)
  {
    return mapped<Expression>(meanings, [&](const Expression &meaning) {
      return in_integrand(notation.with_functions(meaning, stated), place);
    });
  }

  std::vector<MeshForm::Requirement> MeshSystem::requirements() const
  {
    const unsigned int dim = system.dim;
    const ExpressionMatrix nu = system.normal_diffusion();
    std::vector<MeshForm::Requirement> list;
    for (unsigned int c = 0; c < system.n_unknowns(); ++c)
    {
      const Expression capacity = -derivative_by(system.source[c], Variable::rate, c);
      bool is_alone = !capacity.is_zero() && !uses_fields(nu(c, c));
      for (unsigned int j = 0; j < system.n_unknowns(); ++j)
        is_alone = is_alone && nu(c, j).is_zero() == (j != c);
      const auto entry = [&](const unsigned int d, const unsigned int e) {
        return derivative_by(system.diffusive_flux[c * dim + d], Variable::gradient, c * dim + e);
      };
      const auto require_no = [&](const Expression &violation) {
        list.push_back({violation, place + ": the diffusion is negative at ",
                        ", in some direction. The backward heat equation is ill-posed."});
      };
      const Expression above_round_off = Expression::decimal("4.000000001");
      for (unsigned int d = 0; d < dim && is_alone; ++d)
      {
        require_no(-entry(d, d) * capacity);
        for (unsigned int e = 0; e < d; ++e)
          if (const Expression mixed = entry(d, e) + entry(e, d); !mixed.is_zero())
            require_no(mixed * mixed - above_round_off * entry(d, d) * entry(e, e));
      }
    }
    return list;
  }
} // namespace SuperLDG::internal
