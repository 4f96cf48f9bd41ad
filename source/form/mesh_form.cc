#include <superldg/expression/evaluator.h>
#include <superldg/form/mesh_form.h>

#include <algorithm>

namespace SuperLDG::internal
{
  namespace
  {
    bool has_slope(const MeshForm &form, const std::function<bool(const Expression &)> &test)
    {
      for (const Expression &part : form.parts())
        for (const unsigned int variable : part.state_variables())
          if (Variable::with_number(variable).is_field() && test(part.derivative(variable)))
            return true;
      return false;
    }
  } // namespace

  std::vector<Expression> MeshForm::parts() const
  {
    std::vector<Expression> list;
    transformed([&](const Expression &part) { return list.emplace_back(part); });
    return list;
  }

  std::vector<Expression> MeshForm::cell_parts() const
  {
    std::vector<Expression> list = diffusive_flux;
    append_range(list, convective_flux);
    append_range(list, source);
    return list;
  }

  MeshForm MeshForm::transformed(const std::function<Expression(const Expression &)> &change) const
  {
    MeshForm form = *this;
    std::vector<std::vector<Expression> *> lists = {&form.diffusive_flux, &form.convective_flux,
                                                    &form.source, &form.face_term};
    for (auto &[id, side] : form.sides)
      lists.insert(lists.end(), {&side.trace, &side.term, &side.outer_term});
    for (std::vector<Expression> *list : lists)
      std::transform(list->begin(), list->end(), list->begin(), change);
    return form;
  }

  bool MeshForm::is_affine() const
  {
    const std::vector<Expression> all = parts();
    return !any_of(all, switches_on_fields) && !has_slope(*this, uses_fields);
  }

  bool MeshForm::has_constant_jacobian() const
  {
    return is_affine() && !has_slope(*this, [](const Expression &slope) {
             return slope.depends_on(time_variable);
           });
  }

  bool MeshForm::diffuses(const unsigned int unknown) const
  {
    SUPERLDG_ASSERT(unknown < n_unknowns() && diffusive_flux.size() == n_unknowns() * dim,
                    "no such flux");
    for (const Expression &flux : diffusive_flux)
      for (unsigned int d = 0; d < dim; ++d)
        if (!derivative_by(flux, Variable::gradient, unknown * dim + d).is_zero())
          return true;
    return false;
  }

  Expression MeshForm::capacity(const unsigned int c, const unsigned int j) const
  {
    SUPERLDG_ASSERT(c < n_unknowns() && j < n_unknowns(), "no such unknown");
    return -derivative_by(source[c], Variable::rate, j);
  }

  bool MeshForm::has_identity_mass() const
  {
    for (unsigned int c = 0; c < n_unknowns(); ++c)
      for (unsigned int j = 0; j < n_unknowns(); ++j)
        if (!with_whole_value(capacity(c, j) - (c == j ? 1 : 0)).is_zero())
          return false;
    return true;
  }
} // namespace SuperLDG::internal
