#include <superldg/base/faces.h>
#include <superldg/base/text.h>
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

  bool Statement::has_rates()
  {
    for (unsigned int c = 0; c < n_unknowns(); ++c)
      if (form.order_in_time(c) > 0)
        return true;
    return false;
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

  Expression Statement::operator_of(const BoundaryCondition &condition, const unsigned int unknown,
                                    const Expression &coefficient, const unsigned int face)
  {
    const Expression u = form.notation.jet(unknown);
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
      list.emplace_back(
        operator_of(*side.condition, c, side.coefficients.empty() ? 0 : side.coefficients[c], face),
        side.values[c]);
    return list;
  }

  Symbols Statement::symbols(const Symbols &constants) const
  {
    Symbols names = with_variables(constants, dim, true);
    for (unsigned int c = 0; c < n_unknowns(); ++c)
      names.emplace(unknowns[c], variable_for(Variable::value, c));
    names.insert(form.names.begin(), form.names.end());
    return names;
  }

  Grammar Statement::grammar_of_side(const std::vector<Expression> &normal, Symbols &names)
  {
    Grammar grammar = form.notation.grammar();
    names.emplace("normal", grammar.functions.at("[")(normal));
    grammar.differentiate = [this, normal, along_axes = grammar.differentiate](
                              const Expression &argument, const char letter) {
      if (letter != 'n')
        return along_axes(argument, letter);
      Expression sum;
      for (unsigned int d = 0; d < dim; ++d)
        sum = sum + normal[d] * form.notation.derivative(argument, d);
      return sum;
    };
    const auto of_exact = [this](const std::vector<Expression> &x) {
      if (exact_solution.empty())
        throw InputError("it needs Problem/Exact solution");
      return on_exact(x[0]);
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
      const auto [left, right] =
        relations.emplace_back(parse_relation(item, names, place, grammar));
      form.notation.require_number(left - right, place);
      if (!form.notation.holds_fields(left - right))
        throw InputError(place + ": '" + abbreviate(item) + "' holds no unknown.");
    }
    return relations;
  }

  void Statement::take_values_of(const std::vector<Expression> &u, const unsigned int face)
  {
    SideStatement &side = sides.at(face);
    for (unsigned int c = 0; c < u.size() && side.condition->value_of; ++c)
    {
      const Expression left =
        operator_of(*side.condition, c, side.coefficients.empty() ? 0 : side.coefficients[c], face);
      side.values.push_back(form.notation.with_functions(left, u).named(
        side.is("dirichlet") ? u[c].name() : "a derivative of " + u[c].name()));
    }
  }

  Expression Statement::checked(const Expression &function) const
  {
    if (is_steady && function.depends_on(time_variable))
      fail(function.name(), "in a steady problem it must not depend on t.");
    return watch_poles(function, form.notation.box);
  }

  void Statement::fail(const std::string &path, const std::string &reason) const
  {
    throw InputError(place_of(path) + ": " + reason);
  }
} // namespace SuperLDG::internal
