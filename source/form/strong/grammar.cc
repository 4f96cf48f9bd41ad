// Reading and writing the Notation.

#include <superldg/base/faces.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/text.h>
#include <superldg/form/strong/notation.h>

namespace SuperLDG::internal
{
  namespace
  {
    using Arguments = const std::vector<Expression> &;

    bool is_unit_vector(const WrittenVariable &written)
    {
      return written.kind == Variable::unit_vector;
    }
  } // namespace

  Grammar::Function with_arguments(const std::size_t least, const std::size_t most,
                                   const Grammar::Function &function)
  {
    return [=](Arguments x) {
      if (x.size() < least || x.size() > most)
        throw InputError("it takes " + std::to_string(least) +
                         (most > least ? " or " + std::to_string(most) : "") +
                         " argument(s), not " + std::to_string(x.size()));
      return function(x);
    };
  }

  Expression Notation::component(const Expression &vector, const unsigned int d) const
  {
    const auto with_unit_along = [&](const unsigned int axis) {
      return rewritten(vector, [axis](const WrittenVariable &written, const Expression &itself) {
        return is_unit_vector(written) ? Expression(written.index == axis ? 1 : 0) : itself;
      });
    };
    if (dim > 1 && !vanishes(with_unit_along(dim)))
      throw InputError("a vector is expected, such as grad(u) or [a, b]");
    return with_unit_along(d);
  }

  void Notation::require_number(const Expression &expression, const std::string &name) const
  {
    if (holds(expression, is_unit_vector))
      throw InputError(name + ": a vector stands where a number is expected. Use div() or dot().");
  }

  Grammar Notation::grammar()
  {
    Grammar result;
    result.differentiate = [this](const Expression &argument, const char letter) {
      const std::size_t variable = std::string("xyzt").find(letter);
      if (letter == 'n')
        throw InputError("the outward derivative is known only at a side");
      if (variable >= dim && variable != time_variable)
        throw InputError(std::string("there is no derivative by '") + letter + "' in " +
                         std::to_string(dim) + "D");
      return derivative(argument, variable);
    };

    // In 1D a vector is a number.
    const auto unit = [this](const unsigned int d) {
      return dim == 1 ? 1 : add({Variable::unit_vector, d});
    };
    const auto define_sum = [&](const std::string &name, const std::size_t n_arguments,
                                const std::function<Expression(Arguments, unsigned int)> &term) {
      result.functions[name] = with_arguments(n_arguments, n_arguments, [this, term](Arguments x) {
        Expression sum;
        for (unsigned int d = 0; d < dim; ++d)
          sum = sum + term(x, d);
        return sum;
      });
    };
    define_sum("[", dim, [unit](Arguments x, const unsigned int d) { return x[d] * unit(d); });
    define_sum("grad", 1, [this, unit](Arguments x, const unsigned int d) {
      return derivative(x[0], d) * unit(d);
    });
    define_sum("div", 1, [this](Arguments x, const unsigned int d) {
      return derivative(component(x[0], d), d);
    });
    define_sum("laplace", 1,
               [this](Arguments x, const unsigned int d) { return derivative(x[0], d, 2); });
    define_sum("dot", 2, [this](Arguments x, const unsigned int d) {
      return component(x[0], d) * component(x[1], d);
    });
    return result;
  }

  void Notation::add_normal_to(Grammar &grammar, Symbols &symbols,
                               const std::vector<Expression> &normal)
  {
    symbols.emplace("normal", grammar.functions.at("[")(normal));
    grammar.differentiate = [this, normal, along_axes = grammar.differentiate](
                              const Expression &argument, const char letter) {
      if (letter != 'n')
        return along_axes(argument, letter);
      Expression sum;
      for (unsigned int d = 0; d < dim; ++d)
        sum = sum + normal[d] * derivative(argument, d);
      return sum;
    };
  }

  Expression Notation::over_sides(const Expression &integrand, const std::optional<Expression> &id,
                                  const std::array<bool, 3> &periodic)
  {
    Expression sum;
    bool has_side = false;
    for (unsigned int face = 0; face < 2 * dim; ++face)
    {
      if (periodic[direction_of(face)] || (id && !with_whole_value(*id - face).is_zero()))
        continue;
      std::vector<Expression> normal(dim);
      normal[direction_of(face)] = normal_of(face);
      const auto with_normal = [&](const Expression &part) {
        return substituted(part, Variable::normal, normal);
      };
      sum = sum + call("boundary_integral", {transformed(integrand, with_normal), face});
      has_side = true;
    }
    if (!has_side)
      throw InputError("boundary_integral() finds no such side. Those of a box are 0 and 1 along "
                       "x, 2 and 3 along y, and 4 and 5 along z, unless they are periodic");
    return sum;
  }

  void Notation::add_sides_to(Grammar &grammar)
  {

    // On one side, h is the width of that side's cell.
    const auto of_sides = [this](const std::string &name, const Expression &argument) {
      const unsigned int h = number_of(call("h"));
      if (!argument.depends_on(h))
        return on_face(name, argument);
      const Expression left = on_face("left", argument.substitute(h, variable_for(left_width)));
      const Expression right = on_face("right", argument.substitute(h, variable_for(right_width)));
      if (name == "left" || name == "right")
        return name == "left" ? left : right;
      return name == "mean" ? (left + right) / 2 : right - left;
    };
    for (const std::string name : {"left", "right", "mean", "jump"})
      grammar.functions[name] =
        with_arguments(1, 1, [of_sides, name](Arguments x) { return of_sides(name, x[0]); });
  }

  void Notation::add_traces_to(Grammar &grammar, Symbols &symbols)
  {
    add_sides_to(grammar);
    for (const std::string name : {"own", "hat", "exact"})
      grammar.functions[name] =
        with_arguments(1, 1, [this, name](Arguments x) { return on_face(name, x[0]); });
    grammar.functions["error"] =
      with_arguments(1, 1, [this](Arguments x) { return on_face("exact", x[0]) - x[0]; });
    symbols.emplace("h", call("h"));
    symbols.emplace("k", variable_for(degree_of_space));
    symbols.emplace("N", variable_for(number_of_cells));
  }

  std::string Notation::text(const WrittenVariable &written) const
  {
    std::string letters;
    for (unsigned int v = 0; v <= time_variable; ++v)
      letters.append(written.order[v], "xyzt"[v]);
    std::vector<std::string> arguments;
    for (const Expression &argument : written.arguments)
      arguments.push_back(text(argument));

    if (written.kind == Variable::call)
      return written.name + (arguments.empty() ? "" : "(" + join(arguments, ", ") + ")");
    if (written.kind == Variable::derivative)
      return (is_name(arguments[0]) ? arguments[0] : "(" + arguments[0] + ")") + "_" + letters;
    const std::string name = written.kind == Variable::value
                               ? field_names.at(written.index)
                               : "g" + std::to_string(written.index + 1);
    return letters.empty() ? name : name + "_" + letters;
  }

  std::string Notation::text(const Expression &expression) const
  {
    return text_of(expression, [this](const unsigned int number) -> std::string {
      const Variable variable = Variable::with_number(number);
      if (variable.is_field())
        return text(table.at(number));
      const std::map<unsigned int, std::string> names = {
        {degree_of_space, "k"}, {number_of_cells, "N"}, {material_id, "material"}};
      return names.count(variable.index) != 0 ? names.at(variable.index) : "h";
    });
  }
} // namespace SuperLDG::internal
