#include <superldg/assembly/tensor/box_scheme.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** A change of the rate is aliasing only if it exceeds its round-off by this factor. */
    constexpr double margin_of_round_off = 1e3;

    unsigned int next_number_of_points(const unsigned int n)
    {
      return n + 2 + n / 4;
    }
  } // namespace

  template <typename Number>
  BoxScheme<Number>::BoxScheme(const Space<Number> &space, const Equation &equation,
                               const Number &time)
    : space(space)
    , equation(equation)
    , n_points(3 * space.grid->degree / 2 + 2)
  {
    SUPERLDG_ASSERT(equation.dimension() == space.grid->dim, "the dimensions differ");
    std::vector<WeakTerm> linear_terms;
    for (const WeakTerm &term : equation.terms())
      (assembles(term) ? linear_terms : pointwise_terms).push_back(term);
    for (const WeakTerm &term : pointwise_terms)
      for (const Expression &part : term.parts())
        for (const ScalarMark &mark : marks_in(part))
        {
          scalars.resize(std::max<std::size_t>(scalars.size(), mark.slot() + 1), Number(0));
          scalars[mark.slot()] = Evaluator<Number>(mark.typical)({{0, 0, 0, time}});
        }
    std::optional<Assembler<Number>> assembler;
    space.grid->communicator->collectively(
      [&] { assembler.emplace(space, equation.unknowns().size(), linear_terms, time); });
    assembled = std::make_shared<const LDGOperator<Number>>(*assembler, equation.n_fields(),
                                                            equation.n_data());
    coefficient_error = assembler->relative_error();
    set_up_pointwise(time);
  }

  template <typename Number>
  bool BoxScheme<Number>::may_join(const WeakTerm &term, const std::vector<WeakTerm> &set) const
  {
    const WeakTerm &first = set[0];
    const auto is_rate = [this](const WeakTerm &own) {
      return own.target < equation.unknowns().size();
    };
    if (first.direction != term.direction || first.target > term.target ||
        is_rate(first) != is_rate(term))
      return false;
    if (!space.motion)
      return is_rate(term) && is_same_in_all_cells(term) && is_same_in_all_cells(first) &&
             exact_number_of_points(first, *space.grid) ==
               exact_number_of_points(term, *space.grid);
    const auto needs_later_field = [&](const Expression &part) {
      return any_of(fields_in(part), [&](const Variable &field) {
        return field.kind != Variable::datum && field.index >= first.target;
      });
    };
    return first.has_own_rule == term.has_own_rule &&
           (is_rate(term) || !any_of(term.parts(), needs_later_field));
  }

  template <typename Number>
  void BoxScheme<Number>::follow_space()
  {
    SUPERLDG_ASSERT(space.motion, "the assembled terms are those of other cells");
    for (auto &list : integrals)
      for (PointwiseTerms<Number> &terms : list)
        terms.list_cells();
  }

  template <typename Number>
  void BoxScheme<Number>::set_up_pointwise(const Number &time)
  {
    for (auto &list : integrals)
      list.clear();
    std::vector<std::vector<WeakTerm>> sets;
    for (const WeakTerm &term : pointwise_terms)
    {
      const auto set =
        std::find_if(sets.begin(), sets.end(),
                     [&](const std::vector<WeakTerm> &others) { return may_join(term, others); });
      (set == sets.end() ? sets.emplace_back() : *set).push_back(term);
    }
    for (const std::vector<WeakTerm> &set : sets)
    {
      unsigned int best = 0, reduced = 0;
      for (const WeakTerm &term : set)
      {
        const std::optional<unsigned int> exact = exact_number_of_points(term, *space.grid);
        has_aliasing = has_aliasing || !exact;
        best = std::max(best, exact.value_or(next_number_of_points(n_points)));
        reduced = std::max(reduced, exact.value_or(n_points));
      }
      integrals[0].emplace_back(space, set, time, best);
      integrals[1].emplace_back(space, set, time, reduced);
    }
  }

  template <typename Number>
  auto BoxScheme<Number>::addition(const Number &time, const bool reduced_rule) const ->
    typename LDGOperator<Number>::Addition
  {
    if (has_constant_jacobian())
      return nullptr;
    return [this, &time, reduced_rule](const unsigned int target, const FieldValues<Number> &values,
                                       Number *result) {
      for (PointwiseTerms<Number> &terms : integrals[reduced_rule ? 1 : 0])
        if (terms.first_target == target)
          terms.add_to(scalars.empty()
                         ? values
                         : FieldValues<Number>{values.fields, values.data, scalars.data()},
                       time, result);
    };
  }

  template <typename Number>
  void BoxScheme<Number>::rate(const Number &time, const std::vector<Number> &u,
                               const std::vector<Number> &data, std::vector<Number> &result,
                               const bool reduced_rule) const
  {
    assembled->apply(u, data, result, addition(time, reduced_rule));
  }

  template <typename Number>
  std::shared_ptr<const LDGOperator<Number>>
  BoxScheme<Number>::jacobian(const Number &time, const std::vector<Number> &u,
                              const std::vector<Number> &data) const
  {
    if (has_constant_jacobian())
      return assembled;
    if (!jacobian_assembler)
      jacobian_assembler.emplace(space, assembled->n_unknowns, equation.terms(), time);
    std::vector<Number> auxiliary;
    jacobian_assembler->linearize_at(time, fields(time, u, data, auxiliary));
    return std::make_shared<const LDGOperator<Number>>(*jacobian_assembler, equation.n_fields(),
                                                       equation.n_data());
  }

  template <typename Number>
  std::vector<Number> BoxScheme<Number>::gradient(const unsigned int d, const Number &time,
                                                  const std::vector<Number> &u,
                                                  const std::vector<Number> &data) const
  {
    SUPERLDG_ASSERT(d < space.grid->dim && equation.gradient_field(0, d) >= 0,
                    "there is no such q");
    std::vector<Number> auxiliary;
    const Number *const q =
      fields(time, u, data, auxiliary).fields.at(equation.gradient_field(0, d));
    return {q, q + u.size()};
  }

  /** Measured by perturbing the coefficients, so that it holds in any units. */
  template <typename Number>
  double BoxScheme<Number>::round_off_of_rate(const Number &time, std::vector<Number> u,
                                              const std::vector<Number> &data,
                                              const std::vector<Number> &rate_of_u) const
  {
    constexpr double magnification = 1e3;
    const double perturbation = magnification * Precision<Number>::epsilon * max_norm(u);
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] += perturbation * scattered_value(i);
    std::vector<Number> change;
    rate(time, u, data, change);
    add_scaled<Number>(-1, rate_of_u, change);
    return max_norm(change) / magnification + Precision<Number>::epsilon * max_norm(rate_of_u);
  }

  template <typename Number>
  double BoxScheme<Number>::refine_quadrature(const Number &time, const std::vector<Number> &u,
                                              const std::vector<Number> &data,
                                              const double accuracy)
  {
    const unsigned int max_points =
      2 * space.grid->degree + (10 + Precision<Number>::digits) / (space.grid->dim == 3 ? 2 : 1);
    std::vector<Number> best, difference;
    for (double previous = HUGE_VAL; has_aliasing;)
    {
      rate(time, u, data, best, false);
      rate(time, u, data, difference, true);
      add_scaled<Number>(-1, best, difference);
      const double change = max_norm(difference);
      if (change <= accuracy || !std::isfinite(change))
        break;
      if (change > previous / 4 || n_points >= max_points)
        stalled_at = std::max(stalled_at, change);
      if (change <= 10 * stalled_at)
        return change > margin_of_round_off * round_off_of_rate(time, u, data, best) ? change : 0;
      previous = change;
      n_points = next_number_of_points(n_points);
      set_up_pointwise(time);
    }
    return 0;
  }

#define INSTANTIATE(Number) template class BoxScheme<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
