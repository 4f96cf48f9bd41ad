#include <superldg/schemes/dg_scheme.h>

namespace SuperLDG::internal
{
  const std::vector<DGScheme> &dg_schemes()
  {
    static const std::vector<DGScheme> list = {ldg_scheme(), ultra_weak_scheme(),
                                               interior_penalty_scheme(), direct_scheme()};
    return list;
  }

  /** Partners come from opposite sides. The middle of an odd order is its own, and is upwind. */
  Expression TraceRequest::alternating_share() const
  {
    if (2 * level + 1 == order)
      return Expression(1 - (level % 2 == 0 ? sign : -sign)) / 2;
    const unsigned int lower = is_upper() ? order - 1 - level : level;
    return (lower % 2 == 0) != is_upper() ? share_of_u : 1 - share_of_u;
  }

  Expression TraceRequest::weighted(const Expression &share) const
  {
    if (notation.vanishes(2 * share - 1))
      return notation.on_face("mean", quantity);
    return share * notation.on_face("left", quantity) +
           (1 - share) * notation.on_face("right", quantity);
  }

  Expression TraceRequest::inverse_length() const
  {
    const Expression n = variable_for(degree_of_space) + 1;
    return n * n / notation.call("h");
  }

  void write_in_unknowns(StrongForm &form, const bool merges)
  {
    Notation &notation = form.notation;
    for (unsigned int c = 0; c < form.n_unknowns; ++c)
    {
      const FormEquation given = form.equations[c];
      FormEquation &equation = form.equations[c] =
        form.split(form.in_unknowns(form.sum_of(given)) + given.free_term);
      equation.source_factor = given.source_factor;

      std::vector<FormTerm> open = std::exchange(equation.terms, {});
      for (std::size_t i = 0; i < open.size(); ++i)
      {
        const FormTerm term = open[i];
        const auto with = [&term](const Expression &factor, const Expression &argument,
                                  const unsigned int more) {
          return FormTerm{term.factor * factor, argument, term.direction, term.order + more,
                          term.is_explicit};
        };
        if (!merges && term.order > 1)
        {
          equation.terms.push_back(term);
          continue;
        }
        std::map<unsigned int, Expression> by_order;
        for (const Summand &part : summands_of(notation, term.argument))
        {
          if (part.is_explicit)
            throw InputError(
              "Problem/Equation: write explicit() around a whole term, not inside a derivative.");
          const WrittenVariable *const written = notation.written_as(part.core);
          if (merges && part.factor.is_constant() && written != nullptr &&
              written->kind == Variable::derivative && written->index == term.direction)
            open.push_back(with(part.factor, written->arguments[0], written->order_in_space()));
          else
          {
            Expression &sum = by_order[notation.order_of(part.factor * part.core)];
            sum = sum + part.factor * part.core;
          }
        }
        for (const auto &[order, sum] : by_order)
          if (notation.holds_fields(sum))
            equation.terms.push_back(with(1, sum, 0));
          else
            equation.free_term =
              equation.free_term + term.factor * sum.derivative(term.direction, term.order);
      }
    }
    for (auto &name : form.names)
      name.second = form.in_unknowns(name.second);
    form.equations.resize(form.n_unknowns);
    form.definitions.resize(form.n_unknowns);
    notation.field_names.resize(form.n_unknowns);
  }

  void
  add_symmetric_terms(StrongForm &form, FormEquation &equation, const FormTerm &term,
                      const std::function<std::optional<FaceValue>(const Expression &)> &hat_of)
  {
    Notation &notation = form.notation;
    const Expression argument = notation.expanded(term.argument);
    for (const Expression &variable : notation.variables_in(argument))
    {
      const WrittenVariable &slope = *notation.written_as(variable);
      if (term.order > 1 || slope.order_in_space() != 1 || slope.order[term.direction] != 1)
        continue;
      const Expression u =
        notation.jet(slope.index, along(time_variable, slope.order[time_variable]));
      if (const std::optional<FaceValue> hat = hat_of(u))
      {
        const Expression own = -notation.on_face("own", u);
        const Expression weight =
          notation.on_face("own", -term.factor * argument.derivative(number_of(variable)));
        equation.face_terms.push_back(
          {weight * (*hat + FaceValue{own, {{own, own}}}), term.direction, 1, term.is_explicit});
      }
    }
  }
} // namespace SuperLDG::internal
