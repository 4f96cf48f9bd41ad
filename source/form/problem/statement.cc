#include <superldg/base/faces.h>
#include <superldg/base/text.h>
#include <superldg/expression/complex_parts.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/statement.h>
#include <superldg/form/strong/principal_part.h>

namespace SuperLDG::internal
{
  Box Domain::box() const
  {
    Box result{};
    for (unsigned int d = 0; d < 3 && !break_points[d].empty(); ++d)
      result[d] = {constant_value<double>(break_points[d].front()),
                   constant_value<double>(break_points[d].back())};
    result[time_variable] = {constant_value<double>(initial_time),
                             constant_value<double>(final_time)};
    return result;
  }

  std::string path_of_side(const unsigned int face)
  {
    return std::string("Boundary/") + face_names[face];
  }

  Statement::Statement(const unsigned int dim, std::vector<std::string> names, Domain new_domain)
    : Givens{dim, std::move(names), std::move(new_domain)}
  {
    stated_names = unknowns;
    initial_value = source = std::vector<Expression>(n_unknowns());
    form.notation = Notation(dim, domain.box());
    form.notation.field_names = unknowns;
    form.n_unknowns = n_unknowns();
    form.definitions = form.typical_solution = initial_value;
    for (unsigned int c = 0; c < n_unknowns(); ++c)
      form.notation.jet(c);
  }

  void Statement::add_terms(const std::map<std::string, Coefficient> &coefficients)
  {
    if (form.equations.empty())
      terms = coefficients;
    for (unsigned int c = form.equations.size(); c < n_unknowns(); ++c)
      form.equations.push_back(form.split(-form.notation.jet(c, along(time_variable, 1))));
    needs_gradient = take_terms(coefficients, form);
  }

  void Statement::sort_equations()
  {
    source = mapped<Expression>(form.sort_equations(),
                                [this](const unsigned int place) { return source[place]; });
  }

  void Statement::read_equation(const std::string &equation, const std::string &place,
                                const Symbols &constants)
  {
    Symbols names = symbols(constants);
    const Grammar own = grammar(names);
    const auto is_complex = mapped<bool>(
      stated_names, [this](const std::string &name) { return complex_names.count(name) != 0; });
    const FurtherEquations further =
      internal::read_equation(equation, place, names, form, own, is_complex);
    border.equations = further.of_scalars;
    equation_factors = further.factors;
    for (const auto &entry : form.names)
      if (const std::string stem = entry.first.substr(0, entry.first.rfind('_'));
          !complex_names.empty() && entry.first == stem + complex_suffixes[1])
        complex_names.insert(stem);
  }

  void Statement::transform(const std::function<Expression(const Expression &)> &change)
  {
    const auto apply = [&change](Expression &expression) {
      expression = change(expression).named(expression.name());
    };
    const auto apply_to_traces = [&apply](std::vector<GivenTrace> &traces) {
      for (GivenTrace &trace : traces)
      {
        apply(trace.of);
        apply(trace.value);
      }
    };
    form.transform(change);
    std::for_each(border.equations.begin(), border.equations.end(), apply);
    std::for_each(given_traces.begin(), given_traces.end(), apply_to_traces);
    for (Interface &interface : interfaces)
      std::for_each(interface.conditions.begin(), interface.conditions.end(), apply);
    for (auto &[id, side] : sides)
    {
      for (auto &[left, right] : side.relations)
      {
        apply(left);
        apply(right);
      }
      for (std::vector<Expression> *const list : {&side.values, &side.coefficients})
        std::for_each(list->begin(), list->end(), apply);
      apply_to_traces(side.traces);
    }
  }

  bool Statement::has_rates()
  {
    for (unsigned int c = 0; c < n_unknowns(); ++c)
      if (form.order_in_time(c) > 0)
        return true;
    return border.has_rates();
  }

  bool Statement::has_given_traces() const
  {
    return any_of(given_traces, [](const std::vector<GivenTrace> &list) { return !list.empty(); });
  }

  std::vector<Expression> Givens::known_solution() const
  {
    std::vector<Expression> list = exact_solution;
    for (unsigned int c = list.size(); c < n_unknowns(); ++c)
      list.push_back(initial_value[c].substitute(time_variable, domain.initial_time));
    return list;
  }

  std::string Givens::whole_name(const std::string &field) const
  {
    const std::size_t bar = std::min(field.rfind('_'), field.size());
    std::string stem = field.substr(0, bar);
    if (!contains(complex_suffixes, field.substr(bar)))
      return field;
    if (complex_names.count(stem) != 0)
      return stem;
    // The gradient of a single unknown is plain q.
    const std::size_t first_bar = stem.find('_');
    if (first_bar == std::string::npos || complex_names.count(stem.substr(first_bar + 1)) == 0)
      return field;
    const bool is_single =
      stated_names.size() == 1 ||
      (!border.scalars.empty() && whole_name(border.scalars[0].mark.name) == stated_names[1]);
    return is_single ? stem.substr(0, first_bar) : stem;
  }

  Symbols Givens::complex_fields(const Symbols &names) const
  {
    Symbols fields;
    for (const auto &[name, part] : names)
      if (const std::string whole = whole_name(name); whole != name)
        fields[whole] =
          fields[whole] +
          (name.substr(name.rfind('_')) == complex_suffixes[0] ? part : complex_number(0, part));
    return fields;
  }

  Expression Statement::operator_of(const BoundaryCondition &condition, const Expression &u,
                                    const Expression &coefficient, const unsigned int face)
  {
    return condition.value_of(
      {u, form.notation.derivative(u, direction_of(face)), 0, coefficient, 0, normal_of(face)});
  }

  std::vector<Relation> Statement::relations_at(const unsigned int face)
  {
    if (sides.count(face) == 0)
      return {};
    const SideStatement &side = sides.at(face);
    std::vector<Relation> list = side.relations;
    for (unsigned int c = 0; c < side.values.size(); ++c)
      list.emplace_back(operator_of(*side.condition, form.notation.jet(c),
                                    side.coefficients.empty() ? 0 : side.coefficients[c], face),
                        side.values[c]);
    return list;
  }

  std::vector<Expression> Statement::stated_unknowns() const
  {
    std::vector<Expression> list;
    for (unsigned int c = 0; c < n_unknowns(); ++c)
    {
      const Expression first = variable_for(Variable::value, c);
      const bool has_two_parts = complex_names.count(stated_names[list.size()]) != 0;
      list.push_back(has_two_parts ? complex_number(first, variable_for(Variable::value, ++c))
                                   : first);
    }
    return list;
  }

  std::vector<Expression> Statement::real_values(const std::vector<Expression> &values) const
  {
    std::vector<Expression> list;
    for (std::size_t i = 0; i < values.size(); ++i)
      if (complex_names.count(stated_names.at(i)) != 0)
        append_range(list, complex_parts(values[i]));
      else if (is_complex(values[i]))
        list.push_back(form.notation.real_value(values[i], place_of(values[i].name()) +
                                                             ": the value for " + stated_names[i]));
      else
        list.push_back(values[i]);
    return list;
  }

  std::vector<Relation> Statement::real_relations(const Relation &relation,
                                                  const std::string &place) const
  {
    const std::array<Expression, 2> left = complex_parts(relation.first),
                                    right = complex_parts(relation.second);
    std::vector<Relation> list;
    for (unsigned int part = 0; part < 2; ++part)
      if (const Expression difference = left[part] - right[part];
          form.notation.holds_fields(difference))
      {
        if (!is_complex(relation.first - relation.second) || !form.notation.vanishes(difference))
          list.emplace_back(left[part], right[part]);
      }
      else if (!form.notation.vanishes(difference) || (part == 1 && list.empty()))
        throw InputError(place + " holds no unknown.");
    return list;
  }

  Symbols Statement::symbols_of_data(const Symbols &constants) const
  {
    Symbols names = with_variables(constants, dim, true);
    for (const Scalar &scalar : border.scalars)
      names.emplace(scalar.mark.name, scalar.mark.expression());
    names.merge(complex_fields(names));
    return names;
  }

  Symbols Statement::symbols(const Symbols &constants) const
  {
    Symbols names = symbols_of_data(constants);
    for (unsigned int c = 0; c < n_unknowns(); ++c)
      names.emplace(unknowns[c], variable_for(Variable::value, c));
    names.insert(form.names.begin(), form.names.end());
    names.merge(complex_fields(names));
    return names;
  }

  Grammar Statement::grammar(Symbols &names)
  {
    Notation &notation = form.notation;
    Grammar result = notation.grammar();
    if (!takes_functionals)
      return result;
    const auto define = [&](const std::string &name, const std::size_t least,
                            const std::size_t most) {
      result.functions[name] =
        with_arguments(least, most, [&notation, name](const std::vector<Expression> &x) {
          return notation.call(name, x);
        });
    };
    define("at", dim + 1, dim + 1);
    define("integral", 1, 1);
    define("boundary_integral", 1, 2);
    define("delta", 1, 1);
    notation.add_sides_to(result);
    Symbols with_normal;
    notation.add_normal_to(result, with_normal, variables_for(Variable::normal, dim));
    // Elsewhere the word may name a field.
    if (text.find("boundary_integral") != std::string::npos)
      names.merge(with_normal);
    return result;
  }

  Grammar Statement::grammar_of_side(const std::vector<Expression> &normal, Symbols &names)
  {
    Symbols ignored;
    Grammar grammar = this->grammar(ignored);
    form.notation.add_normal_to(grammar, names, normal);
    const auto of_exact = [this](const std::vector<Expression> &x) {
      if (exact_solution.empty())
        throw InputError("it needs Problem/Exact solution");
      return with_typical_scalars(on_exact(x[0]));
    };
    grammar.functions["exact"] = with_arguments(1, 1, of_exact);
    grammar.functions["error"] = with_arguments(
      1, 1, [of_exact](const std::vector<Expression> &x) { return of_exact(x) - x[0]; });
    return grammar;
  }

  std::vector<Relation> Statement::parse_relations(const std::string &conditions,
                                                   const std::vector<Expression> &normal,
                                                   Symbols names, const std::string &place)
  {
    const Grammar grammar = grammar_of_side(normal, names);
    std::vector<Relation> relations;
    for (const std::string &item : split_list(conditions, ';'))
    {
      const Relation relation = parse_relation(item, names, place, grammar);
      form.notation.require_number(relation.first - relation.second, place);
      append_range(relations, real_relations(relation, place + ": '" + abbreviate(item) + "'"));
    }
    return relations;
  }

  void Statement::take_values_of(const std::vector<Expression> &u, const unsigned int face)
  {
    SideStatement &side = sides.at(face);
    for (unsigned int c = 0; c < u.size() && side.condition->value_of; ++c)
    {
      const Expression left =
        operator_of(*side.condition, form.notation.jet(c),
                    side.coefficients.empty() ? 0 : side.coefficients[c], face);
      side.values.push_back(form.notation.with_functions(left, u).named(
        side.is("dirichlet") ? u[c].name() : "a derivative of " + u[c].name()));
    }
  }

  Expression Statement::checked(const Expression &function) const
  {
    if (is_steady && holds_time_itself(function))
      fail(function.name(), "in a steady problem it must not depend on t.");
    return watch_poles(function, form.notation.box);
  }

  void Statement::fail(const std::string &path, const std::string &reason) const
  {
    throw InputError(place_of(path) + ": " + reason);
  }
} // namespace SuperLDG::internal
