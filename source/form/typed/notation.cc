// The table of atoms, and the calculus on it.

#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/graph.h>
#include <superldg/expression/limits.h>
#include <superldg/form/typed/notation.h>

namespace SuperLDG::internal
{
  bool are_identical(const Expression &a, const Expression &b)
  {
    Graph graph;
    const int first = graph.insert(a);
    return a.nodes().size() == b.nodes().size() && first == graph.insert(b);
  }

  Expression Notation::add(const Atom &atom)
  {
    constexpr std::size_t max_atoms = 20'000;
    const auto is_equal = [&](const Atom &other) {
      return other.kind == atom.kind && other.index == atom.index && other.order == atom.order &&
             other.name == atom.name &&
             std::equal(other.arguments.begin(), other.arguments.end(), atom.arguments.begin(),
                        atom.arguments.end(), are_identical);
    };
    const unsigned int index = std::find_if(atoms.begin(), atoms.end(), is_equal) - atoms.begin();
    if (index == max_atoms)
      throw InputError("there are more than " + std::to_string(max_atoms) +
                       " derivatives and traces");
    if (index == atoms.size())
      atoms.push_back(atom);
    return StateVariable{Role::value, index}.expression();
  }

  Expression Notation::jet(const unsigned int field, const MultiIndex &order)
  {
    return add({Atom::Kind::jet, field, order});
  }

  Expression Notation::call(const std::string &name, const std::vector<Expression> &arguments)
  {
    return add({Atom::Kind::call, 0, {}, arguments, name});
  }

  Expression Notation::on_face(const std::string &name, const Expression &argument)
  {
    if (argument.is_constant())
      return name == "jump" ? 0 : argument;
    return call(name, {argument});
  }

  const Atom *Notation::as_atom(const Expression &expression) const
  {
    if (expression.nodes().size() > 1 || fields_in(expression).empty())
      return nullptr;
    return &atoms.at(fields_in(expression)[0].index);
  }

  std::vector<Expression> Notation::atoms_in(const Expression &expression) const
  {
    std::vector<Expression> list;
    for (const StateVariable &variable : fields_in(expression))
      list.push_back(variable.expression());
    return list;
  }

  bool Notation::holds(const Expression &expression,
                       const std::function<bool(const Atom &)> &test) const
  {
    for (const StateVariable &variable : fields_in(expression))
    {
      const Atom &atom = atoms.at(variable.index);
      if (test(atom) || std::any_of(atom.arguments.begin(), atom.arguments.end(),
                                    [&](const Expression &inner) { return holds(inner, test); }))
        return true;
    }
    return false;
  }

  bool Notation::holds_fields(const Expression &expression) const
  {
    return holds(expression, [](const Atom &atom) { return atom.kind == Atom::Kind::jet; });
  }

  Expression Notation::rewritten(const Expression &expression, const Rewriting &change) const
  {
    std::map<unsigned int, Expression> replacements;
    for (const Expression &variable : atoms_in(expression))
      replacements[number_of(variable)] = change(*as_atom(variable), variable);
    return expression.substitute(replacements);
  }

  Expression Notation::with_jets(const Expression &expression, const Rewriting &change)
  {
    return rewritten(expression, [&](const Atom &atom, const Expression &itself) {
      if (atom.kind == Atom::Kind::jet)
        return change(atom, itself);
      Atom changed = atom;
      for (Expression &argument : changed.arguments)
        argument = with_jets(argument, change);
      return atom.kind == Atom::Kind::derivative
               ? derivative(changed.arguments[0], atom.index, atom.order_in_space())
               : add(changed);
    });
  }

  Expression Notation::with_functions(const Expression &expression,
                                      const std::vector<Expression> &functions)
  {
    return with_jets(expression, [&](const Atom &atom, const Expression & /*itself*/) {
      Expression result = functions.at(atom.index);
      for (unsigned int v = 0; v <= time_variable; ++v)
        result = atom.order[v] == 0 ? result : result.derivative(v, atom.order[v]);
      return result;
    });
  }

  Expression Notation::derivative(const Expression &expression, const unsigned int variable,
                                  const unsigned int order)
  {
    if (variable == time_variable || order == 0 || !holds_fields(expression))
      return total_derivative(expression, variable, order);
    if (order_of(expression) + order > max_typed_order)
      throw InputError("the order in space is above the limit of " +
                       std::to_string(max_typed_order));

    const Atom *const inner = as_atom(expression);
    const bool continues =
      inner != nullptr && inner->kind == Atom::Kind::derivative && inner->index == variable;
    Atom atom = continues ? *inner : Atom{Atom::Kind::derivative, variable, {}, {expression}};
    atom.order[variable] += order;
    return add(atom);
  }

  Expression Notation::derivative_of_atom(const Atom &atom, const unsigned int variable)
  {
    if (atom.kind == Atom::Kind::jet || atom.kind == Atom::Kind::datum)
    {
      Atom higher = atom;
      ++higher.order[variable];
      return add(higher);
    }
    if (atom.kind == Atom::Kind::derivative && variable == time_variable)
      return derivative(total_derivative(atom.arguments[0], variable), atom.index,
                        atom.order_in_space());
    if (atom.kind == Atom::Kind::derivative)
      return total_derivative(expanded(add(atom)), variable);
    if (atom.arguments.empty())
      return 0;
    const bool is_side =
      atom.is("left") || atom.is("right") || atom.is("own") || atom.is("mean") || atom.is("jump");
    if (!atom.is("exact") && !atom.is("explicit") && !(is_side && variable == time_variable))
      throw InputError("a derivative must stand inside " + atom.name + "(), not after it");
    const Expression inner = total_derivative(atom.arguments[0], variable);
    return inner.is_zero() ? inner : call(atom.name, {inner});
  }

  Expression Notation::total_derivative(const Expression &expression, const unsigned int variable,
                                        const unsigned int order)
  {
    if (order == 0)
      return expression;
    Expression sum = expression.derivative(variable);
    for (const Expression &part : atoms_in(expression))
      sum =
        sum + expression.derivative(number_of(part)) * derivative_of_atom(*as_atom(part), variable);
    return total_derivative(sum.named(expression.name()), variable, order - 1);
  }

  Expression Notation::expanded(const Expression &expression)
  {
    return rewritten(expression, [this](const Atom &atom, const Expression & /*itself*/) {
      Atom changed = atom;
      for (Expression &argument : changed.arguments)
        argument = expanded(argument);
      return atom.kind == Atom::Kind::derivative
               ? total_derivative(changed.arguments[0], atom.index, atom.order_in_space())
               : add(changed);
    });
  }

  unsigned int Notation::order_of(const Expression &expression) const
  {
    unsigned int order = 0;
    for (const StateVariable &variable : fields_in(expression))
    {
      const Atom &atom = atoms.at(variable.index);
      order = std::max(order, atom.order_in_space() +
                                (atom.arguments.empty() ? 0 : order_of(atom.arguments[0])));
    }
    return order;
  }

  /** The first samples have positive states, for the sake of roots and logarithms. */
  Expression Notation::at_sample(const Expression &expression, const unsigned int number) const
  {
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
    const unsigned int n_samples = expression.is_smooth() ? 2 : 24;
    bool has_value = expression.is_zero();
    for (unsigned int number = 0; number < n_samples && !expression.is_zero(); ++number)
    {
      const Float100 value = settled_value(at_sample(expression, number));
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
