#include <superldg/assembly/integrands/mesh_form.h>
#include <superldg/expression/evaluator.h>

#include <algorithm>
#include <cassert>

namespace SuperLDG::internal
{
  namespace
  {
    /** A switch has no slope, and yet is not linear. */
    bool switches_on_fields(const Expression &expression)
    {
      std::vector<bool> varies;
      for (const Node &node : expression.nodes())
      {
        bool own = node.operation == Operation::variable && node.value >= first_state_variable &&
                   InputVariable::with_number(node.value).is_field();
        for (const int operand : node.operands)
          own = own || (operand >= 0 && varies[operand]);
        if ((own && node.is_switch()) ||
            (node.operation == Operation::select && varies[node.operands[0]]))
          return true;
        varies.push_back(own);
      }
      return false;
    }

    bool has_slope(const MeshForm &form, const std::function<bool(const Expression &)> &test)
    {
      for (const Expression &part : form.parts())
        for (const unsigned int variable : part.state_variables())
          if (InputVariable::with_number(variable).is_field() && test(part.derivative(variable)))
            return true;
      return false;
    }
  } // namespace

  std::vector<Expression> inputs(const Input kind, const unsigned int count)
  {
    std::vector<Expression> list;
    for (unsigned int i = 0; i < count; ++i)
      list.push_back(input(kind, i));
    return list;
  }

  Expression derivative_by(const Expression &expression, const Input kind, const unsigned int index)
  {
    return expression.derivative(InputVariable{kind, index}.number());
  }

  bool uses(const Expression &expression, const Input kind)
  {
    const std::vector<unsigned int> variables = expression.state_variables();
    return std::any_of(variables.begin(), variables.end(), [kind](const unsigned int variable) {
      return InputVariable::with_number(variable).kind == kind;
    });
  }

  bool uses_fields(const Expression &expression)
  {
    const std::vector<unsigned int> variables = expression.state_variables();
    return std::any_of(variables.begin(), variables.end(), [](const unsigned int variable) {
      return InputVariable::with_number(variable).is_field();
    });
  }

  Expression with_inputs(const Expression &expression, const Input kind,
                         const std::vector<Expression> &values)
  {
    std::map<unsigned int, Expression> replacements;
    for (const unsigned int variable : expression.state_variables())
      if (const InputVariable own = InputVariable::with_number(variable);
          own.kind == kind && own.index < values.size())
        replacements[variable] = values[own.index];
    return expression.substitute(replacements);
  }

  std::vector<Expression> MeshForm::parts() const
  {
    std::vector<Expression> list;
    transformed([&](const Expression &part) { return list.emplace_back(part); });
    return list;
  }

  MeshForm MeshForm::transformed(const std::function<Expression(const Expression &)> &change) const
  {
    MeshForm form = *this;
    std::vector<std::vector<Expression> *> lists = {&form.diffusive_flux, &form.convective_flux,
                                                    &form.source, &form.face_term};
    for (auto &[id, side] : form.sides)
      lists.insert(lists.end(), {&side.trace, &side.term});
    for (std::vector<Expression> *list : lists)
      std::transform(list->begin(), list->end(), list->begin(), change);
    return form;
  }

  bool MeshForm::is_affine() const
  {
    const std::vector<Expression> all = parts();
    return std::none_of(all.begin(), all.end(), switches_on_fields) &&
           !has_slope(*this, uses_fields);
  }

  bool MeshForm::is_fixed() const
  {
    return is_affine() && !has_slope(*this, [](const Expression &slope) {
             return slope.depends_on(time_variable);
           });
  }

  bool MeshForm::diffuses(const unsigned int unknown) const
  {
    assert(unknown < n_unknowns() && diffusive_flux.size() == n_unknowns() * dim);
    for (const Expression &flux : diffusive_flux)
      for (unsigned int d = 0; d < dim; ++d)
        if (!derivative_by(flux, Input::gradient, unknown * dim + d).is_zero())
          return true;
    return false;
  }

  Expression MeshForm::capacity(const unsigned int c, const unsigned int j) const
  {
    assert(c < n_unknowns() && j < n_unknowns());
    return -derivative_by(source[c], Input::rate, j);
  }

  bool MeshForm::has_plain_rates() const
  {
    for (unsigned int c = 0; c < n_unknowns(); ++c)
      for (unsigned int j = 0; j < n_unknowns(); ++j)
        if (!with_whole_value(capacity(c, j) - (c == j ? 1 : 0)).is_zero())
          return false;
    return true;
  }
} // namespace SuperLDG::internal
