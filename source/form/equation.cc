#include <superldg/base/faces.h>
#include <superldg/form/equation.h>

#include <numeric>

namespace SuperLDG
{
  using namespace internal;

  namespace
  {
    /** flux_x and the source, where the fields are these functions. */
    std::array<Expression, 2> strong_form(const WeakTerm &term,
                                          const std::vector<Expression> &fields)
    {
      return {{with_fields(term.flux, fields, term.direction).derivative(term.direction),
               with_fields(term.source, fields, term.direction)}};
    }
  } // namespace

  Traces internal::traces_without_sides()
  {
    Traces traces;
    traces.numerical_flux.trace = [](const FaceStates &face) { return face.flux; };
    return traces;
  }

  Expression internal::total_of(const std::vector<Expression> &terms)
  {
    return std::accumulate(terms.begin(), terms.end(), Expression());
  }

  std::optional<std::pair<unsigned int, unsigned int>>
  internal::broken_derivative_of(const Equation &equation, const unsigned int field)
  {
    const std::vector<WeakTerm> &terms = equation.terms();
    const auto defines_it = [field](const WeakTerm &term) { return term.target == field; };
    if (field < equation.unknowns().size() ||
        std::count_if(terms.begin(), terms.end(), defines_it) != 1)
      return std::nullopt;

    const WeakTerm &term = *std::find_if(terms.begin(), terms.end(), defines_it);
    if (term.source.nodes().size() > 1 || !uses(term.source, Variable::slope) ||
        !term.trace[0].is_zero())
      return std::nullopt;
    return std::pair(fields_in(term.source)[0].index, term.direction);
  }

  Equation::Equation(const unsigned int dim, const unsigned int n_unknowns, Traces traces)
    : traces(std::move(traces))
    , unknown_orders(n_unknowns)
    , dim(dim)
    , field_count(n_unknowns)
  {
    SUPERLDG_ASSERT(dim >= 1 && dim <= 3, "invalid dimension");
    for (unsigned int c = 0; c < n_unknowns; ++c)
      unknown_list.push_back(variable_for(Variable::value, c));
  }

  void Equation::add(const WeakTerm &term)
  {
    if (term.target >= field_count || term.direction >= dim)
      throw InputError(
        "A term is added to an unknown or a direction that the equation does not have.");
    const std::vector<Expression> parts = term.parts();
    if (all_of(parts, [](const Expression &part) { return part.is_zero(); }))
      return;
    const auto rank = [this](const WeakTerm &of) {
      return of.target < unknown_list.size() ? ~0U : of.target;
    };
    term_list.insert(std::find_if(term_list.begin(), term_list.end(),
                                  [&](const WeakTerm &other) { return rank(other) > rank(term); }),
                     term);
  }

  Expression Equation::weighted_trace(const Expression &expression, const unsigned int d,
                                      const bool like_q) const
  {
    const Expression share = like_q ? 1 - traces.flux[d].left_share() : traces.flux[d].left_share();
    return share * on_side(expression, Variable::left, d) +
           (1 - share) * on_side(expression, Variable::right, d);
  }

  Expression Equation::jump(const Expression &expression, const unsigned int direction)
  {
    return on_side(expression, Variable::right, direction) -
           on_side(expression, Variable::left, direction);
  }

  std::vector<BoundaryTraces> Equation::boundary_traces(const unsigned int face) const
  {
    SUPERLDG_ASSERT(face < 2 * dim && !traces.boundary[face].is_periodic(), "no such wall");
    const unsigned int d = direction_of(face);
    const Variable::Kind inner = inner_side(face);
    std::vector<BoundaryTraces> list;
    for (unsigned int c = 0; c < unknown_list.size(); ++c)
    {
      const int q = gradient_field(c, d);
      list.push_back(traces.boundary[face].condition->traces(
        {variable_for(inner, c), q < 0 ? 0 : variable_for(inner, static_cast<unsigned int>(q)),
         variable_for(Variable::datum, c), on_side(traces.boundary[face].coefficient, inner, d),
         variable_for(inner == Variable::left ? left_width : right_width), normal_of(face),
         side_of(face) == traces.flux[d].side}));
      if (const WeakTrace *const known = known_trace(unknown_list[c], d))
        list[c].u = known->boundary[face % 2];
      if (const WeakTrace *const known =
            q < 0 ? nullptr : known_trace(variable_for(Variable::value, q), d))
        list[c].q = known->boundary[face % 2];
    }
    return list;
  }

  const WeakTrace *Equation::known_trace(const Expression &of, const unsigned int direction) const
  {
    for (const WeakTrace &known : known_traces)
      if (known.direction == direction && are_identical(known.of, of))
        return &known;
    return nullptr;
  }

  bool Equation::has_constant_jacobian() const
  {
    return all_of(term_list, std::mem_fn(&WeakTerm::has_constant_jacobian));
  }

  std::vector<Expression> Equation::gradient(const unsigned int direction)
  {
    if (direction >= dim)
      throw InputError("There is no direction " + std::to_string(direction) + " in " +
                       std::to_string(dim) + "D; they count from 0.");
    const bool is_new = gradient_fields[direction].empty();
    for (unsigned int c = 0; c < unknown_list.size() && is_new; ++c)
      gradient_fields[direction].push_back(field_count + c);
    std::vector<Expression> fields;
    for (unsigned int c = 0; c < unknown_list.size(); ++c)
    {
      fields.push_back(variable_for(Variable::value, gradient_field(c, direction)));
      if (!is_new)
        continue;
      const Expression trace = weighted_trace(unknown_list[c], direction, false);
      WeakTerm term{new_field(), direction, unknown_list[c], 0, {{trace, trace}}};
      for (unsigned int end = 0; end < 2; ++end)
        if (!traces.boundary[2 * direction + end].is_periodic())
          term.boundary[end] = boundary_traces(2 * direction + end)[c].u;
      add(term);
    }
    return fields;
  }

  Expression Equation::derivative(const Expression &of, const unsigned int direction,
                                  const bool like_q)
  {
    if (direction >= dim || !traces.boundary[2 * direction].is_periodic())
      throw InputError("Derivatives above the second need a periodic direction.");
    return derivative_with_trace(of, direction, weighted_trace(of, direction, like_q));
  }

  Expression Equation::derivative_with_trace(const Expression &of, const unsigned int direction,
                                             const Expression &trace)
  {
    for (const WeakTerm &term : term_list)
      if (term.target >= unknown_list.size() && term.direction == direction &&
          are_identical(term.flux, of) && are_identical(term.trace[0], trace))
        return variable_for(Variable::value, term.target);

    const unsigned int field = new_field();
    add({field, direction, of, 0, {{trace, trace}}});
    known_traces.push_back({of, direction, {{trace, trace}}, {}});

    std::size_t number = dim * unknown_list.size() + 1;
    while (named_fields.count("q" + std::to_string(number)) != 0)
      ++number;
    return named_fields["q" + std::to_string(number)] = variable_for(Variable::value, field);
  }

  void Equation::add_diffusive_flux(const unsigned int unknown, const unsigned int direction,
                                    const Expression &flux)
  {
    const Expression trace = weighted_trace(flux, std::min(direction, dim - 1), true);
    WeakTerm term{unknown, direction, flux, 0, {{trace, trace}}};
    for (unsigned int face = 2 * direction; direction < dim && face < 2 * direction + 2; ++face)
    {
      if (traces.boundary[face].is_periodic())
        continue;
      const std::vector<BoundaryTraces> outer = boundary_traces(face);
      std::map<unsigned int, Expression> replacements;
      for (unsigned int c = 0; c < outer.size() && gradient_field(c, direction) >= 0; ++c)
        replacements[Variable{inner_side(face),
                              static_cast<unsigned int>(gradient_field(c, direction))}
                       .number()] = outer[c].q;
      term.boundary[face % 2] = on_side(flux, inner_side(face), direction).substitute(replacements);
    }
    add(term);
  }

  void Equation::add_production(const unsigned int unknown, const Expression &production)
  {
    add({unknown, 0, 0, production});
  }

  std::vector<Expression> Equation::fields_for(const std::vector<Expression> &u) const
  {
    SUPERLDG_ASSERT(u.size() == unknown_list.size(), "wrong number of functions");
    std::vector<Expression> fields = u;
    fields.resize(field_count);
    for (std::size_t c = 0; c < is_algebraic.size(); ++c)
      fields[u.size() + c] = u[c].derivative(time_variable);
    for (const WeakTerm &term : term_list)
      if (term.target >= u.size())
        for (const Expression &part : strong_form(term, fields))
          fields[term.target] = fields[term.target] + part;
    return fields;
  }

  std::vector<std::vector<Expression>> Equation::rates_for(const std::vector<Expression> &u) const
  {
    const std::vector<Expression> fields = fields_for(u);
    std::vector<std::vector<Expression>> rates(u.size());
    for (const WeakTerm &term : term_list)
      if (term.target < u.size())
        for (const Expression &part : strong_form(term, fields))
          if (!part.is_zero())
            rates[term.target].push_back(part);
    return rates;
  }

  unsigned int Equation::order_of(const unsigned int field) const
  {
    SUPERLDG_ASSERT(field < field_count, "no such field");
    if (field < unknown_list.size())
      return unknown_orders[field];
    unsigned int order = 0;
    for (const WeakTerm &term : term_list)
      if (term.target == field)
      {
        for (const Variable &source : fields_in(term.flux))
          order = std::max(order, 1 + order_of(source.index));
        for (const Variable &source : fields_in(term.source))
          order =
            std::max(order, (source.kind == Variable::slope ? 1 : 0) + order_of(source.index));
      }
    return order;
  }

  unsigned int Equation::order_of_datum(const unsigned int face, const unsigned int unknown) const
  {
    if (!data_orders[face].empty())
      return data_orders[face][unknown];
    const unsigned int datum = Variable{Variable::datum, unknown}.number();
    const BoundaryPoint point{0, 0, Expression::variable(datum), 1, 1};
    return traces.boundary[face].condition->traces(point).u.depends_on(datum) ? 0 : 1;
  }

  void Equation::set_typical_values(const std::vector<Expression> &values)
  {
    for (WeakTerm &term : term_list)
      term.typical_values = values;
  }

  std::vector<double> Equation::units_of_fields(const std::vector<double> &units) const
  {
    const std::size_t m = unknown_list.size();
    std::vector<double> list(field_count, 1);
    for (unsigned int c = 0; c < m; ++c)
    {
      list[c] = units[c % units.size()];
      if (has_implicit_rates())
        list[m + c] = list[c];
      for (unsigned int d = 0; d < dim; ++d)
        if (gradient_field(c, d) >= 0)
          list[gradient_field(c, d)] = list[c];
    }
    return list;
  }

  Equation Equation::implicit_part() const
  {
    Equation part = *this;
    const auto is_left_out = [this](const WeakTerm &term) {
      return term.is_explicit && term.target < unknown_list.size();
    };
    part.term_list.erase(std::remove_if(part.term_list.begin(), part.term_list.end(), is_left_out),
                         part.term_list.end());
    return part;
  }

  Expression Equation::in_scaled_fields(const Expression &expression,
                                        const std::vector<double> &units) const
  {
    const std::vector<double> unit_of_field = units_of_fields(units);
    std::map<unsigned int, Expression> replacements;
    for (const Variable &field : fields_in(expression))
    {
      const bool is_datum = field.kind == Variable::datum;
      const double unit = unit_of_field[is_datum ? field.index % unknown_list.size() : field.index];
      if (unit != 1)
        replacements[field.number()] = exact_number(unit) * field.expression();
    }
    return replacements.empty() ? expression : expression.substitute(replacements);
  }

  Equation Equation::in_units(const std::vector<double> &units,
                              const std::vector<double> &weights) const
  {
    const auto are_ones = [](const std::vector<double> &list) {
      return all_of(list, [](const double value) { return value == 1; });
    };
    if (are_ones(units) && are_ones(weights))
      return *this;

    std::vector<Expression> unit_of_field;
    for (const double unit : units_of_fields(units))
      unit_of_field.push_back(exact_number(unit));

    Equation result = *this;
    for (WeakTerm &term : result.term_list)
    {
      const Expression weight =
        term.target < unknown_list.size() ? exact_number(weights.at(term.target)) : 1;
      term = term.transformed([&](const Expression &part) {
        return in_scaled_fields(part, units) * (weight / unit_of_field[term.target]);
      });
      for (std::size_t c = 0; c < term.typical_values.size(); ++c)
        term.typical_values[c] = term.typical_values[c] / unit_of_field[c];
    }
    for (WeakTrace &known : result.known_traces)
      known =
        known.transformed([&](const Expression &part) { return in_scaled_fields(part, units); });
    return result;
  }
} // namespace SuperLDG
