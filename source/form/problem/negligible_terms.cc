#include <superldg/expression/graph.h>
#include <superldg/form/problem/negligible_terms.h>

namespace SuperLDG::internal
{
  namespace
  {
    bool is_negligible(const Expression &summand, const Expression &rest, Statement &statement)
    {
      StrongForm &form = statement.form;
      if (summand.depends_on_state() && statement.exact_solution.empty())
        return false;
      const Expression function = statement.on_exact(summand);
      double size = 0; // the summands of an equation cancel
      for (const Summand &part : summands_of(form.notation, rest))
        size = std::max(size, magnitude(form.typical_value(part.factor * part.core)));
      return !function.depends_on_state() &&
             -lower_bound_of(-call("abs", {function}), form.notation.box) <
               Precision<double>::epsilon * size;
    }

    void prune(Expression &expression, Statement &statement, bool &has_dropped)
    {
      Notation &notation = statement.form.notation;
      const auto prune_inside = [&](WrittenVariable written, const Expression &itself) {
        if (written.kind != Variable::derivative)
          return itself;
        prune(written.arguments[0], statement, has_dropped);
        return notation.derivative(written.arguments[0], written.index, written.order_in_space());
      };
      const Expression outer = notation.rewritten(expression, prune_inside);
      Graph graph;
      const auto copy_of = [&](const Node &node, const Node & /*original*/) {
        const bool is_sum = node.operation == Operation::add && (node.variables & bound_bits) == 0;
        for (unsigned int kept = 0; kept < 2 && is_sum; ++kept)
          if (is_negligible(graph.extract(node.operands[1 - kept]),
                            graph.extract(node.operands[kept]), statement))
          {
            has_dropped = true;
            return node.operands[kept];
          }
        return graph.rebuild(node);
      };
      expression =
        graph.extract(graph.insert_by(outer.nodes(), copy_of).back()).named(expression.name());
    }
  } // namespace

  bool drop_negligible_terms(Statement &statement)
  {
    bool has_dropped = false;
    StrongForm &form = statement.form;
    for (FormEquation &equation : form.equations)
    {
      Expression sum = form.sum_of(equation);
      prune(sum, statement, has_dropped);
      const Expression source_factor = equation.source_factor;
      equation = form.split(sum + equation.free_term);
      equation.source_factor = source_factor;
    }
    for (Expression &definition : form.definitions)
      prune(definition, statement, has_dropped);
    for (auto &side : statement.sides)
      for (Relation &relation : side.second.relations)
        for (Expression *const part : {&relation.first, &relation.second})
          prune(*part, statement, has_dropped);
    statement.terms.reset();
    return has_dropped;
  }
} // namespace SuperLDG::internal
