// The table of variables, and the calculus on it.

#include <superldg/base/text.h>
#include <superldg/expression/complex_parts.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/limits.h>
#include <superldg/expression/switches.h>
#include <superldg/form/strong/notation.h>

#include <set>

namespace SuperLDG::internal
{
  Expression Notation::add(const WrittenVariable &written)
  {
    if (written.kind <= Variable::datum && written.order == MultiIndex{})
    {
      const Variable itself{written.kind, written.index};
      table.emplace(itself.number(), written);
      return itself.expression();
    }
    const auto is_equal = [&](const WrittenVariable &other) {
      return other.kind == written.kind && other.index == written.index &&
             other.order == written.order && other.name == written.name &&
             std::equal(other.arguments.begin(), other.arguments.end(), written.arguments.begin(),
                        written.arguments.end(), are_identical);
    };
    for (const auto &[number, other] : table)
      if (is_equal(other))
        return Expression::variable(number);

    constexpr unsigned int max_compounds = 20'000;
    if (n_compounds == max_compounds)
      throw InputError("there are more than " + std::to_string(max_compounds) +
                       " derivatives and traces");
    const Variable compound{Variable::compound, n_compounds++};
    table.emplace(compound.number(), written);
    return compound.expression();
  }

  Expression Notation::jet(const unsigned int field, const MultiIndex &order)
  {
    return add({Variable::value, field, order});
  }

  Expression Notation::call(const std::string &name, const std::vector<Expression> &arguments)
  {
    if (arguments.empty() || !is_complex(arguments[0]))
      return add({Variable::call, 0, {}, arguments, name});
    const auto of_part = [&](const Expression &part) {
      std::vector<Expression> own = arguments;
      own[0] = part;
      return call(name, own);
    };
    const bool is_linear =
      name.find("imum") == std::string::npos && name != "when" && name != "delta";
    if (!is_linear)
      return of_part(real_value(arguments[0], name + "()"));
    return by_complex_parts(
      arguments[0], [&](const Expression &part) { return vanishes(part) ? 0 : of_part(part); });
  }

  Expression Notation::real_value(const Expression &expression, const std::string &name) const
  {
    const auto [re, im] = complex_parts(expression);
    if (!vanishes(im))
      throw InputError(name + " must be real. Use real(), imag() or abs().");
    return re;
  }

  Expression Notation::on_face(const std::string &name, const Expression &argument)
  {
    if (argument.is_constant())
      return name == "jump" ? 0 : argument;
    return call(name, {argument});
  }

  const WrittenVariable *Notation::written_as(const Expression &expression) const
  {
    if (expression.nodes().size() > 1 || fields_in(expression).empty())
      return nullptr;
    return &table.at(number_of(expression));
  }

  std::vector<Expression> Notation::variables_in(const Expression &expression) const
  {
    return mapped<Expression>(fields_in(expression),
                              [&](const Variable &variable) { return variable.expression(); });
  }

  bool Notation::holds(const Expression &expression,
                       const std::function<bool(const WrittenVariable &)> &test) const
  {
    for (const Variable &variable : fields_in(expression))
    {
      const WrittenVariable &written = table.at(variable.number());
      if (test(written) ||
          any_of(written.arguments, [&](const Expression &inner) { return holds(inner, test); }))
        return true;
    }
    return false;
  }

  bool Notation::holds_fields(const Expression &expression) const
  {
    return holds(expression,
                 [](const WrittenVariable &written) { return written.kind == Variable::value; });
  }

  Expression Notation::rewritten(const Expression &expression, const Rewriting &change) const
  {
    std::map<unsigned int, Expression> replacements;
    for (const Expression &variable : variables_in(expression))
      replacements[number_of(variable)] = change(*written_as(variable), variable);
    return expression.substitute(replacements);
  }

  Expression Notation::transformed(const Expression &expression,
                                   const std::function<Expression(const Expression &)> &change)
  {
    return change(
      rewritten(expression, [&](WrittenVariable written, const Expression & /*itself*/) {
        for (Expression &argument : written.arguments)
          argument = transformed(argument, change);
        return written.kind == Variable::derivative
                 ? derivative(written.arguments[0], written.index, written.order_in_space())
                 : add(written);
      }));
  }

  Expression Notation::without_marks(const Expression &expression) const
  {
    return rewritten(expression, [](const WrittenVariable &written, const Expression &itself) {
      return written.is("explicit") ? written.arguments[0] : itself;
    });
  }

  Expression Notation::with_jets(const Expression &expression, const Rewriting &change)
  {
    return rewritten(expression, [&](const WrittenVariable &written, const Expression &itself) {
      if (written.kind == Variable::value)
        return change(written, itself);
      WrittenVariable changed = written;
      for (Expression &argument : changed.arguments)
        argument = with_jets(argument, change);
      return written.kind == Variable::derivative
               ? derivative(changed.arguments[0], written.index, written.order_in_space())
               : add(changed);
    });
  }

  Expression Notation::with_functions(const Expression &expression,
                                      const std::vector<Expression> &functions)
  {
    return with_jets(
      expression, [&](const WrittenVariable &written, const Expression & /*itself*/) {
        Expression result = functions.at(written.index);
        for (unsigned int v = 0; v <= time_variable; ++v)
          result = written.order[v] == 0 ? result : result.derivative(v, written.order[v]);
        return result;
      });
  }

  Expression Notation::derivative(const Expression &expression, const unsigned int variable,
                                  const unsigned int order)
  {
    if (variable == time_variable || order == 0 || !holds_fields(expression))
      return total_derivative(expression, variable, order);
    if (is_complex(expression))
      return by_complex_parts(
        expression, [&](const Expression &part) { return derivative(part, variable, order); });
    if (order_of(expression) + order > max_order_in_space)
      throw InputError("the order in space is above the limit of " +
                       std::to_string(max_order_in_space));

    const WrittenVariable *const inner = written_as(expression);
    const bool continues =
      inner != nullptr && inner->kind == Variable::derivative && inner->index == variable;
    WrittenVariable written =
      continues ? *inner : WrittenVariable{Variable::derivative, variable, {}, {expression}};
    written.order[variable] += order;
    return add(written);
  }

  Expression Notation::derivative_of_variable(const WrittenVariable &written,
                                              const unsigned int variable)
  {
    if (written.kind == Variable::value || written.kind == Variable::datum)
    {
      WrittenVariable higher = written;
      ++higher.order[variable];
      return add(higher);
    }
    if (written.kind == Variable::derivative && variable == time_variable)
      return derivative(total_derivative(written.arguments[0], variable), written.index,
                        written.order_in_space());
    if (written.kind == Variable::derivative)
      return total_derivative(expanded(add(written)), variable);
    const auto varies = [variable](const Expression &place) { return place.depends_on(variable); };
    if (written.arguments.empty() ||
        (written.is_functional() && variable != time_variable &&
         std::none_of(written.arguments.begin() + 1, written.arguments.end(), varies)))
      return 0;
    if (written.is("delta"))
      throw InputError("delta() has no derivative");
    const bool is_side = written.is_of_sides() || written.is("own");
    if (!written.is("exact") && !written.is("explicit") && !(is_side && variable == time_variable))
      throw InputError("a derivative must stand inside " + written.name + "(), not after it");
    const Expression inner = total_derivative(written.arguments[0], variable);
    return inner.is_zero() ? inner : call(written.name, {inner});
  }

  Expression Notation::total_derivative(const Expression &expression, const unsigned int variable,
                                        const unsigned int order)
  {
    if (order == 0)
      return expression;
    Expression sum = expression.derivative(variable);
    for (const Expression &part : variables_in(expression))
      sum = sum + expression.derivative(number_of(part)) *
                    derivative_of_variable(*written_as(part), variable);
    return total_derivative(sum.named(expression.name()), variable, order - 1);
  }

  Expression Notation::expanded(const Expression &expression)
  {
    return rewritten(
      expression, [this](const WrittenVariable &written, const Expression & /*itself*/) {
        WrittenVariable changed = written;
        for (Expression &argument : changed.arguments)
          argument = expanded(argument);
        return written.kind == Variable::derivative
                 ? total_derivative(changed.arguments[0], written.index, written.order_in_space())
                 : add(changed);
      });
  }

  unsigned int Notation::order_of(const Expression &expression) const
  {
    unsigned int order = 0;
    for (const Variable &variable : fields_in(expression))
    {
      const WrittenVariable &written = table.at(variable.number());
      order = std::max(order, written.order_in_space() +
                                (written.arguments.empty() ? 0 : order_of(written.arguments[0])));
    }
    return order;
  }

  /** The first samples have positive states, for the sake of roots and logarithms. */
  namespace
  {
    /** Each of the @p places once between each two @p edges of a further variable, as long as that
     * gives few enough. */
    std::vector<std::map<unsigned int, Expression>>
    in_each_layer(const std::vector<std::map<unsigned int, Expression>> &places,
                  const unsigned int variable, const std::vector<double> &edges)
    {
      constexpr std::size_t most_places = 1000;
      constexpr double share = 0.4142; // off the middle, where symmetric terms vanish
      if (edges.empty())
        return places;
      const std::size_t n_layers = edges.size() - 1;
      std::vector<std::map<unsigned int, Expression>> list;
      for (std::size_t i = 0;
           i < std::max({std::min(places.size() * n_layers, most_places), places.size(), n_layers});
           ++i)
      {
        const std::size_t layer = (i % n_layers);
        list.push_back(
          places[(places.size() * n_layers <= most_places ? i / n_layers : i) % places.size()]);
        list.back()[variable] =
          exact_number(edges[layer] + share * (edges[layer + 1] - edges[layer]));
      }
      return list;
    }
  } // namespace

  Expression Notation::at_sample(const Expression &given, const unsigned int number) const
  {
    const Expression expression = with_scalar_variables(given);
    constexpr unsigned int n_positive = 4;
    // Irrational strides, so that no two variables or samples move alike
    const auto fraction = [number](const unsigned int variable) {
      const double product = (number + 0.7) * std::sqrt(variable + 2.1) + 0.31 * variable;
      return product - std::floor(product);
    };
    std::map<unsigned int, Expression> values;
    for (unsigned int v = 0; v <= time_variable; ++v)
      values[v] = Expression::decimal(
        scientific(box[v].first + (box[v].second - box[v].first) * fraction(v), 16));
    // The first states are those of roots and logarithms, and the others have both signs.
    const auto [least, width] = number < n_positive ? std::pair(0.3, 0.6) : std::pair(-2., 4.);
    for (const unsigned int v : expression.state_variables())
      values[v] = Expression::decimal(scientific(least + width * fraction(v), 8));
    return expression.substitute(values);
  }

  bool Notation::vanishes(const Expression &expression) const
  {
    constexpr unsigned int few_samples = 2, many_samples = 24;
    if (expression.is_zero())
      return true;

    // However thin a layer between two switches is, it gets a sample.
    std::array<std::set<double>, time_variable + 1> edges;
    bool has_other_switches = false;
    for (const std::optional<PlaneSwitch> &plane : switches_of(expression))
      if (!plane)
        has_other_switches = true;
      else if (const auto [lower, upper] = box[plane->variable];
               plane->place > lower && plane->place < upper)
        edges[plane->variable].insert({lower, plane->place, upper});
    std::vector<std::map<unsigned int, Expression>> places(1);
    for (unsigned int v = 0; v <= time_variable; ++v)
      places = in_each_layer(places, v, {edges[v].begin(), edges[v].end()});
    places.resize(places.size() + (has_other_switches ? many_samples : few_samples) - 1);

    bool has_value = false;
    for (unsigned int number = 0; number < places.size(); ++number)
    {
      const Float100 value = settled_value(
        at_sample(with_scalar_variables(expression).substitute(places[number]), number));
      if (abs(value) > 0)
        return false;
      has_value = has_value || value == 0;
    }
    return has_value;
  }

  std::optional<Expression> Notation::proportion(const Expression &a, const Expression &b) const
  {
    if (are_identical(a, b))
      return 1;
    if (a.state_variables() != b.state_variables())
      return std::nullopt;
    const Expression ratio = at_sample(a, 0) / at_sample(b, 0);
    const Float100 value = settled_value(ratio);
    if (!is_finite(value) || value == 0 || !vanishes(a - ratio * b))
      return std::nullopt;
    // A short form, where there is one, is easier to read in the report.
    const Expression rounded = Expression::decimal(general(to_double(value), 12));
    return settled_value(ratio - rounded) == 0 ? rounded : ratio;
  }
} // namespace SuperLDG::internal
