#include "interfaces.h"

#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>

namespace SuperLDG::internal
{
  namespace
  {

    /** With each left() and right() around a single jet of an unknown, or around the coordinate. */
    Expression in_jets_of_sides(const Expression &condition, const Interface &interface,
                                StrongForm &form)
    {
      Notation &notation = form.notation;
      const unsigned int d = interface.direction;
      return notation.rewritten(
        condition, [&](const WrittenVariable &written, const Expression &itself) {
          if (!written.is_of_sides())
            throw InputError(
              interface.place + ": " + notation.text(itself) +
              " has two values there. Write left(), right(), mean() or jump() around it.");
          const Expression meaning = form.meaning_of(written.arguments[0]);
          const auto on = [&](const std::string &side) {
            Closure::Solution replacements = {{d, notation.on_face(side, Expression::variable(d))}};
            for (const Expression &jet : notation.variables_in(meaning))
              replacements[number_of(jet)] = notation.on_face(side, jet);
            return meaning.substitute(replacements);
          };
          if (written.is("left") || written.is("right"))
            return on(written.name);
          const Expression left = on("left"), right = on("right");
          return written.is("mean") ? (left + right) / 2 : right - left;
        });
    }

    /** A jet on one side, which a condition may be solved for. */
    struct Pivot
    {
      Expression variable, jet;
      unsigned int side, unknown, level;
    };

    std::vector<Pivot> pivots_in(const Expression &condition, const unsigned int d,
                                 const Notation &notation)
    {
      std::vector<Pivot> pivots;
      for (const Expression &variable : notation.variables_in(condition))
      {
        const WrittenVariable &call = *notation.written_as(variable);
        const WrittenVariable *const jet = notation.written_as(call.arguments[0]);
        if (jet != nullptr && jet->order == along(d, jet->order[d]) &&
            !notation.vanishes(condition.derivative(number_of(variable))))
          pivots.push_back(
            {variable, call.arguments[0], call.is("left") ? 0U : 1U, jet->index, jet->order[d]});
      }
      return pivots;
    }

    void require_right_count(const std::vector<Expression> &conditions, const Interface &interface,
                             const PrincipalPart &principal, const Notation &notation)
    {
      const unsigned int d = interface.direction;
      std::set<unsigned int> unknowns;
      for (const Expression &condition : conditions)
        for (const Pivot &pivot : pivots_in(condition, d, notation))
        {
          if (pivot.level >= principal.order(pivot.unknown, d))
            throw InputError(interface.place + ": a condition holds " + notation.text(pivot.jet) +
                             ", but its derivatives must be lower than those of the equation.");
          unknowns.insert(pivot.unknown);
        }
      std::size_t needed = 0;
      for (const unsigned int c : unknowns)
        needed += principal.order(c, d);
      if (conditions.size() != needed)
        throw InputError(interface.place + ": it has " + std::to_string(conditions.size()) +
                         " condition(s), but the unknowns in them need " + std::to_string(needed) +
                         " there.");
    }

    /** The jets of each side that the conditions give. With @p only, none of the other side. */
    std::array<Closure::Solution, 2> solve(const std::vector<Expression> &conditions,
                                           const Interface &interface, const Statement &statement,
                                           const std::optional<unsigned int> only)
    {
      const Notation &notation = statement.form.notation;
      const unsigned int source_of_u =
        statement.fluxes[interface.direction].side == Side::left ? 0 : 1;
      const auto rank_of = [source_of_u](const Pivot &pivot) {
        return std::pair(pivot.level, (pivot.side + pivot.level) % 2 != source_of_u);
      };
      Closure::Solution solved;
      std::vector<Pivot> taken;
      for (const Expression &given : conditions)
      {
        const Expression condition = given.substitute(solved);
        std::optional<Pivot> best;
        for (const Pivot &pivot : pivots_in(condition, interface.direction, notation))
          if (pivot.side == only.value_or(pivot.side) &&
              solved.count(number_of(pivot.variable)) == 0 &&
              (!best || rank_of(pivot) > rank_of(*best)))
            best = pivot;
        if (!best && only)
          continue;
        if (!best)
          throw InputError(interface.place + ": the condition on " + notation.text(given) +
                           " repeats or contradicts another.");
        Closure::eliminate(condition, best->variable, solved);
        taken.push_back(*best);
      }
      std::array<Closure::Solution, 2> by_side;
      for (const Pivot &pivot : taken)
        by_side[pivot.side][number_of(pivot.jet)] = solved.at(number_of(pivot.variable));
      return by_side;
    }
  } // namespace

  Expression lies_in(const Interface &interface, Notation &notation)
  {
    const Expression x = Expression::variable(interface.direction);
    const Expression is_above_left = notation.on_face("left", less(x, interface.position));
    return is_above_left * notation.on_face("right", less(interface.position, x));
  }

  std::array<Closure, 2> closures_of(const Interface &interface, Statement &statement,
                                     const PrincipalPart &principal)
  {
    StrongForm &form = statement.form;
    const unsigned int d = interface.direction;
    std::vector<Expression> conditions;
    for (const Expression &condition : interface.conditions)
      conditions.push_back(in_jets_of_sides(condition, interface, form));
    std::stable_sort(conditions.begin(), conditions.end(),
                     [&form](const Expression &a, const Expression &b) {
                       return form.notation.order_of(a) < form.notation.order_of(b);
                     });
    require_right_count(conditions, interface, principal, form.notation);
    const auto of_side = [&](const unsigned int side) {
      const auto only = principal.order(d) == 1 ? std::optional(side) : std::nullopt;
      return Closure(form, principal, 2 * d + 1 - side,
                     solve(conditions, interface, statement, only)[side]);
    };
    return {{of_side(0), of_side(1)}};
  }

  void check_interface(const Interface &interface, Statement &statement)
  {
    const auto fail = [&interface](const std::string &reason) {
      throw InputError(interface.place + ": " + reason + ".");
    };
    StrongForm &form = statement.form;
    const unsigned int d = interface.direction;
    const auto [lower, upper] = form.notation.box[d];
    if (!statement.has_default_scheme())
      fail("it needs the default scheme, and no Discretization/Traces");
    if (!interface.position.is_constant())
      fail("a point that moves must be one of Mesh/Break points, which are for 1D");
    if (const auto place = constant_value<double>(interface.position);
        !(place > lower && place < upper))
      fail("the point " + general(place) +
           " does not lie inside the domain. At an end, write a condition");
    if (statement.exact_solution.empty())
      return;

    constexpr double round_off = 1e-12;
    const Expression step = Expression::decimal("1e-60") * exact_number(upper - lower);
    for (const Expression &given : interface.conditions)
    {
      const Expression condition = in_jets_of_sides(given, interface, form);
      Closure::Solution exact = {{d, interface.position}};
      for (const Expression &variable : form.notation.variables_in(condition))
      {
        const WrittenVariable call = *form.notation.written_as(variable);
        exact[number_of(variable)] =
          statement.on_exact(call.arguments[0])
            .substitute(d, interface.position + (call.is("left") ? -step : step));
      }
      double size = 0;
      for (const Expression &variable : form.notation.variables_in(condition))
      {
        const Expression part = form.notation.written_as(variable)->arguments[0];
        size += magnitude(form.typical_value(
                  condition.derivative(number_of(variable)).substitute(exact), -1, 1)) *
                (magnitude(form.typical_value(exact.at(number_of(variable)), -1, 1)) +
                 magnitude(form.typical_value(part, -1, 1)));
      }
      if (const double residual = magnitude(form.typical_value(condition.substitute(exact), -1, 1));
          residual > round_off * size)
        fail("Problem/Exact solution does not meet the condition on " + form.notation.text(given) +
             ": the residual is " + scientific(residual, 2));
    }
  }
} // namespace SuperLDG::internal
