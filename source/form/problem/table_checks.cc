// Whether the tables of measured data cover the places and the times at which they are read.

#include <superldg/base/faces.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/rewriting.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** On a grid with the corners of the box, where an argument mostly has its extremes. */
    void require_within(const TableCall &call, const Box &box)
    {
      const unsigned int variables = call.argument.nodes().back().variables;
      unsigned int n_variables = 0;
      for (unsigned int v = 0; v <= time_variable; ++v)
        n_variables += (variables & bit_of(v)) != 0 ? 1 : 0;
      const unsigned int n_intervals = n_variables < 2 ? 2000 : 20;
      std::array<std::vector<double>, 4> grid;
      for (unsigned int v = 0; v <= time_variable; ++v)
        for (unsigned int i = 0; i <= ((variables & bit_of(v)) != 0 ? n_intervals : 0); ++i)
          grid[v].push_back(box[v].second - (box[v].second - box[v].first) * i / n_intervals);

      constexpr double round_off = 1e-12; // of the table's span
      Evaluator<double> evaluator({call.excess(round_off), call.argument});
      Samples<double> samples;
      for (const double time : grid[time_variable])
      {
        evaluator.evaluate({{grid[0], grid[1], grid[2]}}, time, samples);
        const std::size_t worst =
          std::max_element(samples[0].begin(), samples[0].end()) - samples[0].begin();
        if (samples[0][worst] > 0)
          throw InputError(call.argument.name() + " needs " + call.table->name + "(" +
                           general(samples[1][worst]) + "), which lies outside " + call.describe() +
                           ".");
      }
    }

    Box on_plane(Box box, const unsigned int d, const double place)
    {
      box[d] = {place, place};
      return box;
    }

    /** Of the arithmetic at each depth of an expression that holds on this @p box. */
    void check_and_list(const Expression &expression, Box box,
                        const std::optional<unsigned int> side, const bool is_box,
                        Statement &statement)
    {
      constexpr double far_away = 1e30;
      const Domain &domain = statement.domain;
      if (box[0].first < box[0].second)
        box[0] = {domain.far_ends[0] ? -far_away : box[0].first,
                  domain.far_ends[1] ? far_away : box[0].second};
      const auto check = [&](const Expression &given) {
        if (!any_of(given.nodes(), [](const Node &node) { return node.table != nullptr; }))
          return;
        const Expression part =
          (domain.frame ? domain.frame->mapped(given) : given).named(expression.name());
        require_within_tables(part, box, is_box);
        add_table_calls(part, statement.table_calls, side);
      };
      check(expression);
      statement.form.notation.holds(expression, [&](const WrittenVariable &written) {
        std::for_each(written.arguments.begin(), written.arguments.end(), check);
        return false;
      });
    }
  } // namespace

  void require_within_tables(const Expression &function, const Box &box, const bool checks_place)
  {
    std::vector<TableCall> calls;
    add_table_calls(function, calls);
    for (const TableCall &call : calls)
      if (!call.follows_solution() &&
          (checks_place || (call.argument.nodes().back().variables & space_bits) == 0))
        require_within(call, box);
  }

  void check_tables_of_sides(Statement &statement, const bool is_box)
  {
    const Box whole = statement.domain.box();
    for (const auto &[id, side] : statement.sides)
    {
      const unsigned int d = is_box ? direction_of(id) : 0;
      const Box box =
        is_box ? on_plane(whole, d, id % 2 == 0 ? whole[d].first : whole[d].second) : whole;
      std::vector<Expression> list = side.values;
      append_range(list, side.coefficients);
      for (const auto &[left, right] : side.relations)
        list.push_back(left - right);
      for (const Expression &expression : list)
        check_and_list(expression.named(is_box ? path_of_side(id) : side.place), box, id, is_box,
                       statement);
    }
  }

  void check_tables(Statement &statement, const bool is_box)
  {
    const Domain &domain = statement.domain;
    const Box whole = domain.box();
    std::vector<Expression> list =
      domain.frame ? domain.frame->present_points : std::vector<Expression>();
    for (const FormEquation &equation : statement.form.equations)
      list.push_back(
        (statement.form.sum_of(equation) + equation.free_term).named("Problem/Equation"));
    for (const auto *const functions :
         {&statement.source, &statement.exact_solution, &statement.border.equations})
      append_range(list, *functions);
    for (const Expression &expression : list)
      check_and_list(expression, whole, std::nullopt, is_box, statement);

    // At the start the frame is the identity.
    for (const auto *const functions : {&statement.initial_value, &statement.initial_rate})
      for (const Expression &function : *functions)
      {
        const Expression start = function.substitute(time_variable, domain.initial_time);
        require_within_tables(start, whole, is_box);
        add_table_calls(start, statement.table_calls);
      }
    for (const Interface &interface : statement.interfaces)
    {
      const auto place =
        constant_value<double>(interface.position.substitute(time_variable, domain.initial_time));
      for (const Expression &condition : interface.conditions)
        check_and_list(condition.named(interface.place),
                       is_box ? on_plane(whole, interface.direction, place) : whole, std::nullopt,
                       is_box, statement);
    }
    check_tables_of_sides(statement, is_box);
  }
} // namespace SuperLDG::internal
