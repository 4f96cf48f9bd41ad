#include <superldg/base/exceptions.h>
#include <superldg/base/ranges.h>
#include <superldg/form/problem/border.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** For each scalar and functional, the highest derivative that the expressions hold. */
    std::vector<unsigned int> orders_in(const std::vector<Expression> &expressions,
                                        const std::size_t count)
    {
      std::vector<unsigned int> orders(count);
      for (const Expression &expression : expressions)
        for (const ScalarMark &mark : marks_in(expression))
          orders.at(mark.index) = std::max(orders.at(mark.index), mark.order);
      return orders;
    }

    bool holds_rate(const Expression &equation)
    {
      return any_of(marks_in(equation), [](const ScalarMark &mark) { return mark.order > 0; });
    }
  } // namespace

  bool Border::has_rates() const
  {
    return any_of(equations, holds_rate);
  }

  bool Border::has_algebraic_entries() const
  {
    return any_of(entries, std::mem_fn(&Entry::is_algebraic));
  }

  bool Border::has_slot(const unsigned int slot) const
  {
    return contains(solved_rates, slot) ||
           any_of(entries, [slot](const Entry &entry) { return entry.slot == slot; }) ||
           any_of(functionals,
                  [slot](const Functional &functional) { return functional.mark.slot() == slot; });
  }

  void Border::require_known(const Expression &expression) const
  {
    for (const ScalarMark &mark : marks_in(expression))
      if (!has_slot(mark.slot()))
        throw InputError("only the rates of " + mark.name + " that the equations hold are known");
  }

  void Border::arrange(const std::vector<Expression> &others, const Expression &initial_time,
                       const std::string &place)
  {
    const auto fail = [&place](const std::string &reason) {
      throw InputError(place + ": " + reason + ".");
    };
    std::vector<Expression> all = others;
    append_range(all, equations);
    for (const Functional &functional : functionals)
      all.push_back(functional.argument);
    const std::size_t count = scalars.size() + functionals.size();
    const std::vector<unsigned int> own_orders = orders_in(equations, count),
                                    used_orders = orders_in(all, count);
    for (const Functional &functional : functionals)
      if (used_orders[functional.mark.index] > 0)
        fail("the scheme would need the rate of " + functional.mark.name +
             ". Make that a scalar, with an equation of its own");

    std::vector<Expression> conditions;
    for (const Expression &equation : equations)
    {
      const bool holds_highest_rate = any_of(marks_in(equation), [&](const ScalarMark &mark) {
        return mark.order > 0 && mark.order == own_orders[mark.index];
      });
      (holds_highest_rate ? rate_equations : conditions).push_back(equation);
    }
    const std::size_t n_evolving = count - std::count(own_orders.begin(), own_orders.end(), 0U);
    if (rate_equations.size() != n_evolving)
      fail(std::to_string(n_evolving) + " scalar(s) have a rate, but " +
           std::to_string(rate_equations.size()) + " equation(s) hold those rates");

    // A scalar that a condition fixes may have its rate elsewhere, as a moving end has. Then that
    // rate is what the condition gives.
    auto condition = conditions.begin();
    for (const Scalar &scalar : scalars)
    {
      const unsigned int own = own_orders[scalar.mark.index], used = used_orders[scalar.mark.index];
      if (used >= ScalarMark::slots_of_scalar || (own > 0 && used > own))
        fail("the problem needs a higher derivative of " + scalar.mark.name +
             " than its equation gives, or than the second. Name its rate as a further scalar");
      if (scalar.has_initial_rate != (own == 2))
        fail(own == 2
               ? "the equation of " + scalar.mark.name + " is of second order, so give " +
                   scalar.mark.name + "_t too"
               : scalar.mark.name + " has no second derivative, and so takes no initial rate");
      Expression derivative = scalar.mark.expression();
      for (unsigned int order = 0; order <= used;
           ++order, derivative = derivative.derivative(time_variable))
      {
        const unsigned int slot = scalar.mark.slot() + order;
        const Expression start =
          order == 0 ? scalar.initial_value : derivative.substitute(time_variable, initial_time);
        if (order < used)
          entries.push_back({slot, start, false, derivative.derivative(time_variable)});
        else if (own == 0)
          entries.push_back({slot, start, true, *condition++});
        else
          solved_rates.push_back(slot);
      }
    }
  }
} // namespace SuperLDG::internal
