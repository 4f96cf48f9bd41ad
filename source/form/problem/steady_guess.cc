#include <superldg/base/faces.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/steady_guess.h>

#include <numeric>
#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    /** The root of a function of one unknown: the least positive one, if it is not linear. */
    std::optional<double> root_in(const Expression &function, const unsigned int variable)
    {
      Evaluator<double> evaluator(function);
      const auto at = [&](const double u) {
        evaluator.state[0] = {u};
        return evaluator({});
      };
      if (!function.derivative(variable).depends_on(variable))
      {
        const double slope = Evaluator<double>(function.derivative(variable))({});
        return std::isfinite(at(0) / slope) ? std::optional(-at(0) / slope) : std::nullopt;
      }
      constexpr int largest_exponent = 60, n_halvings = 20;
      for (int exponent = -largest_exponent; exponent < largest_exponent; ++exponent)
      {
        double lower = std::ldexp(1., exponent), upper = 2 * lower;
        if (!(at(lower) * at(upper) <= 0) || at(lower) == 0)
          continue;
        for (int halving = 0; halving < n_halvings; ++halving)
          (at(lower) * at((lower + upper) / 2) > 0 ? lower : upper) = (lower + upper) / 2;
        return upper;
      }
      return std::nullopt;
    }

    /** Of one unknown, where no other enters. The place is the middle of the side, or of the box.
     */
    std::optional<double> value_of(StrongForm &form, const Relation &relation, const unsigned int c,
                                   const std::optional<unsigned int> face)
    {
      const Expression u = form.notation.jet(c);
      const Expression of_constant =
        form.notation.rewritten(form.meaning_of(relation.first - relation.second),
                                [](const WrittenVariable &jet, const Expression &itself) {
                                  return jet.is_derivative() ? 0 : itself;
                                });
      std::map<unsigned int, Expression> place;
      for (unsigned int v = 0; v <= time_variable; ++v)
      {
        const auto [lower, upper] = form.notation.box[v];
        const bool is_across = face && direction_of(*face) == v;
        place[v] = exact_number(is_across ? (*face % 2 == 0 ? lower : upper) : (lower + upper) / 2);
      }
      const Expression function = of_constant.substitute(place);
      if (function.state_variables() != std::vector{number_of(u)})
        return std::nullopt;
      return root_in(function, number_of(u));
    }

    bool is_linear(Statement &statement, const std::map<unsigned int, std::vector<Relation>> &sides)
    {
      StrongForm &form = statement.form;
      std::vector<Expression> sums;
      for (unsigned int c = 0; c < form.n_unknowns; ++c)
        sums.push_back(form.sum_of(form.equations[c]));
      for (const auto &side : sides)
        for (const auto &[left, right] : side.second)
          sums.push_back(left - right);
      return all_of(sums, [&](const Expression &sum) {
        const Expression meaning = form.meaning_of(form.notation.without_marks(sum));
        return !switches_on_fields(meaning) &&
               all_of(fields_in(meaning), [&](const Variable &field) {
                 return !uses_fields(meaning.derivative(field.number()));
               });
      });
    }
  } // namespace

  void guess_from_sides(Statement &statement, const bool is_box)
  {
    std::map<unsigned int, std::vector<Relation>> sides;
    for (const auto &[id, side] : statement.sides)
      sides[id] = is_box ? statement.relations_at(id) : side.relations;
    if (is_linear(statement, sides))
      return;
    for (unsigned int c = 0; c < statement.form.n_unknowns; ++c)
    {
      std::vector<double> values;
      std::set<unsigned int> ids;
      for (const auto &[id, relations] : sides)
        for (const Relation &relation : relations)
          if (const auto value =
                value_of(statement.form, relation, c, is_box ? std::optional(id) : std::nullopt);
              value && ids.insert(id).second)
            values.push_back(*value);
      if (values.empty())
        continue;
      const auto count = static_cast<double>(values.size());
      Expression guess = exact_number(std::accumulate(values.begin(), values.end(), 0.) / count);
      if (statement.dim == 1 && values.size() == 2 && values[0] != values[1])
      {
        const auto [lower, upper] = statement.form.notation.box[0];
        guess = guess + exact_number((values[1] - values[0]) / (upper - lower)) *
                          (Expression::variable(0) - exact_number((lower + upper) / 2));
      }
      statement.initial_value[c] = with_whole_value(guess).named("Problem/Initial value");
    }
    statement.form.typical_solution = statement.initial_value;
  }
} // namespace SuperLDG::internal
