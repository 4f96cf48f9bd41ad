#include <superldg/expression/evaluator.h>
#include <superldg/form/weak_term.h>

#include <algorithm>

namespace SuperLDG::internal
{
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
                            Variable::with_number(node.value).is_field()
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
    for (const Variable &field : fields_in(expression))
      if (field.index < fields.size())
        replacements[field.number()] =
          fields[field.index].derivative(d, field.kind == Variable::slope ? 1 : 0);
    return expression.substitute(replacements);
  }

  Expression on_side(const Expression &expression, const Variable::Kind side, const unsigned int d)
  {
    SUPERLDG_ASSERT((side == Variable::left || side == Variable::right) && d < 3, "no such side");
    std::map<unsigned int, Expression> replacements = {
      {d, variable_for(side == Variable::left ? left_position : right_position)}};
    for (const Variable &field : fields_in(expression))
      if (field.kind == Variable::value)
        replacements[field.number()] = variable_for(side, field.index);
    return expression.substitute(replacements);
  }

  std::vector<Expression> upwind_state(const ExpressionMatrix &sign, const Expression &bias,
                                       const std::vector<Expression> &left,
                                       const std::vector<Expression> &right)
  {
    std::vector<Expression> state(left.size());
    for (unsigned int c = 0; c < left.size(); ++c)
      for (unsigned int j = 0; j < left.size(); ++j)
      {
        const int identity = c == j ? 1 : 0;
        const Expression share = with_whole_value((identity + bias * sign(c, j)) / 2);
        state[c] = state[c] + share * left[j] + (identity - share) * right[j];
      }
    return state;
  }

  WeakTerm WeakTerm::transformed(const std::function<Expression(const Expression &)> &change) const
  {
    WeakTerm result = *this;
    for (Expression *part : {&result.flux, &result.source, &result.trace[0], &result.trace[1],
                             &result.boundary[0], &result.boundary[1]})
      *part = change(*part);
    return result;
  }

  bool WeakTerm::has_constant_jacobian() const
  {
    const std::vector<Expression> all = parts();
    return all_of(all, is_linear_and_invariant);
  }

  bool varies_along_one_axis(const Expression &factor, const unsigned int d)
  {
    const unsigned int other_axes = space_bits & ~bit_of(d);
    return fields_in(factor).empty() && (factor.nodes().back().variables & other_axes) == 0;
  }

  bool are_separable(const std::vector<WeakTerm> &terms, const unsigned int n_unknowns)
  {
    const auto is_made_along = [&](const Variable &field, const unsigned int d) {
      const auto is_across = [&](const WeakTerm &term) {
        return term.target == field.index && term.direction != d;
      };
      return field.kind == Variable::datum || field.index < n_unknowns || !any_of(terms, is_across);
    };
    for (const WeakTerm &term : terms)
      for (const Expression &part : term.parts())
        for (const Variable &field : fields_in(part))
          if (!varies_along_one_axis(part.derivative(field.number()), term.direction) ||
              !is_made_along(field, term.direction))
            return false;
    return true;
  }
} // namespace SuperLDG::internal
