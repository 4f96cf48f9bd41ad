#include <superldg/form/weak_term.h>

#include <algorithm>
#include <cassert>

namespace SuperLDG::internal
{
  std::vector<StateVariable> fields_in(const Expression &expression)
  {
    std::vector<StateVariable> fields;
    for (const unsigned int number : expression.state_variables())
      if (const auto variable = StateVariable::with_number(number); variable.role != Role::geometry)
        fields.push_back(variable);
    return fields;
  }

  bool is_linear_and_invariant(const Expression &expression)
  {
    enum Kind
    {
      zero,
      factor,
      linear,
      other
    };
    std::vector<Kind> kinds;
    for (const Node &node : expression.nodes())
    {
      const auto kind = [&](const unsigned int i) {
        return node.operands[i] < 0 ? factor : kinds[node.operands[i]];
      };
      const auto either = [](const Kind a, const Kind b) {
        if (a == zero || a == b)
          return b;
        return b == zero ? a : other;
      };
      const Kind a = kind(0), b = kind(1), highest = std::max({a, b, kind(2), kind(3)});
      if (node.operation == Operation::variable)
        kinds.push_back(node.value >= first_state_variable &&
                            StateVariable::with_number(node.value).role != Role::geometry
                          ? linear
                          : factor);
      else if (highest <= factor)
        kinds.push_back(node.operation == Operation::integer && node.value == 0 ? zero : factor);
      else if (node.operation == Operation::add)
        kinds.push_back(either(a, b));
      else if (node.operation == Operation::select)
        kinds.push_back(a <= factor ? either(b, kind(2)) : other);
      else if (node.operation == Operation::multiply)
        kinds.push_back(std::min(a, b) <= factor ? highest : other);
      else
        kinds.push_back(node.operation == Operation::negate ||
                            (node.operation == Operation::divide && b <= factor)
                          ? a
                          : other);
    }
    return !expression.depends_on(time_variable) &&
           (kinds.back() == zero || kinds.back() == linear);
  }

  Expression with_fields(const Expression &expression, const std::vector<Expression> &fields,
                         const unsigned int d)
  {
    std::map<unsigned int, Expression> replacements;
    for (const StateVariable &field : fields_in(expression))
      if (field.index < fields.size())
        replacements[field.number()] =
          fields[field.index].derivative(d, field.role == Role::slope ? 1 : 0);
    return expression.substitute(replacements);
  }

  Expression on_side(const Expression &expression, const Role side, const unsigned int d)
  {
    assert((side == Role::left || side == Role::right) && d < 3);
    std::map<unsigned int, Expression> replacements = {
      {d, StateVariable{Role::geometry, side == Role::left ? left_position : right_position}
            .expression()}};
    for (const StateVariable &field : fields_in(expression))
      if (field.role == Role::value)
        replacements[field.number()] = StateVariable{side, field.index}.expression();
    return expression.substitute(replacements);
  }

  WeakTerm WeakTerm::transformed(const std::function<Expression(const Expression &)> &change) const
  {
    WeakTerm result = *this;
    for (Expression *part : {&result.flux, &result.source, &result.trace[0], &result.trace[1],
                             &result.boundary[0], &result.boundary[1]})
      *part = change(*part);
    return result;
  }

  bool WeakTerm::is_fixed() const
  {
    const std::vector<Expression> all = parts();
    return std::all_of(all.begin(), all.end(), is_linear_and_invariant);
  }

  bool varies_along_one_axis(const Expression &factor, const unsigned int d)
  {
    const unsigned int other_axes = space_bits & ~bit_of(d);
    return fields_in(factor).empty() && (factor.nodes().back().variables & other_axes) == 0;
  }

  bool are_separable(const std::vector<WeakTerm> &terms, const unsigned int n_unknowns)
  {
    const auto is_made_along = [&](const StateVariable &field, const unsigned int d) {
      const auto is_across = [&](const WeakTerm &term) {
        return term.target == field.index && term.direction != d;
      };
      return field.role == Role::datum || field.index < n_unknowns ||
             std::none_of(terms.begin(), terms.end(), is_across);
    };
    for (const WeakTerm &term : terms)
      for (const Expression &part : term.parts())
        for (const StateVariable &field : fields_in(part))
          if (!varies_along_one_axis(part.derivative(field.number()), term.direction) ||
              !is_made_along(field, term.direction))
            return false;
    return true;
  }
} // namespace SuperLDG::internal
