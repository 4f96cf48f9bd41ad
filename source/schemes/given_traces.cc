// Applies the traces that a user has stated to a StrongForm.

#include <superldg/base/faces.h>
#include <superldg/expression/graph.h>

#include "closure.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** The traces of the inner faces along one axis, or of one side. */
    class TraceList
    {
    public:
      /** @p face is -1 for inner faces. */
      TraceList(StrongForm &form, const std::vector<GivenTrace> &given,
                const std::vector<Expression> &exact_solution, std::string entry, const int face,
                const bool takes_data)
        : form(form)
        , notation(form.notation)
        , given(given)
        , exact_solution(exact_solution)
        , entry(std::move(entry))
        , face(face)
        , takes_data(takes_data)
      {}

      /** That of just this quantity, of a multiple of it, or of its rate. */
      std::optional<Expression> find(const Expression &quantity)
      {
        for (std::size_t i = 0; i < given.size(); ++i)
          if (are_identical(quantity, notation.expanded(given[i].of)))
            return value_of(i);
        for (std::size_t i = 0; i < given.size(); ++i)
          if (const std::optional<Expression> multiple =
                notation.proportion(quantity, notation.expanded(given[i].of)))
            return *multiple * value_of(i);

        const WrittenVariable *const jet = notation.written_as(quantity);
        if (jet == nullptr || jet->order[time_variable] == 0)
          return std::nullopt;
        MultiIndex earlier = jet->order;
        --earlier[time_variable];
        const std::optional<Expression> trace = find(notation.jet(jet->index, earlier));
        return trace ? std::optional(notation.total_derivative(*trace, time_variable))
                     : std::nullopt;
      }

      /** Also from the traces of its parts. */
      Expression trace_of(const Expression &quantity)
      {
        const auto of_factor = [&](const Expression &part) {
          std::optional<Expression> found = belongs_to_a_term(part) ? std::nullopt : find(part);
          if (!found && notation.written_as(part) != nullptr)
            throw InputError(
              entry + ": the scheme needs hat(" + notation.text(part) + ")" +
              (are_identical(part, quantity) ? "" : " or hat(" + notation.text(quantity) + ")") +
              ", which is not given.");
          return found;
        };
        const auto of_summand = [&](const Expression &part) -> std::optional<Expression> {
          if (std::optional<Expression> found = find(part); found || is_sum_or_multiple(part))
            return found;
          return compose_trace(notation, part, of_factor);
        };
        const Expression trace = compose_trace(notation, quantity, of_summand);
        return find(quantity) ? trace : with_coefficients_placed(trace);
      }

    private:
      bool is_sum_or_multiple(const Expression &expression) const
      {
        Graph graph;
        const Node top = graph[graph.insert(expression)];
        const auto is_coefficient = [&](const unsigned int i) {
          return !notation.holds_fields(graph.extract(top.operands[i]));
        };
        return top.operation == Operation::add || top.operation == Operation::negate ||
               (top.operation == Operation::multiply && (is_coefficient(0) || is_coefficient(1))) ||
               (top.operation == Operation::divide && is_coefficient(1));
      }

      /**
       * The trace of a flux such as u^2/2 holds for its own term alone, and not for the u^2 in a
       * coefficient, if that can be had from the traces of the fields.
       */
      bool belongs_to_a_term(const Expression &part)
      {
        const auto has_trace = [this](const Expression &field) {
          return any_of(given, [&](const GivenTrace &trace) {
            return notation.proportion(field, notation.expanded(trace.of)).has_value();
          });
        };
        if (notation.written_as(part) != nullptr || !all_of(notation.variables_in(part), has_trace))
          return false;
        for (const FormEquation &equation : form.equations)
          for (const FormTerm &term : equation.terms)
          {
            const Expression flux = notation.expanded(term.argument);
            if (notation.proportion(part, flux))
              return true;
            for (const Summand &summand : summands_of(notation, flux))
              if (!summand.core.is_constant() && notation.proportion(part, summand.core))
                return true;
          }
        return false;
      }

      /** A coefficient that jumps is taken from the side of the fields, or else from both. */
      Expression with_coefficients_placed(const Expression &trace)
      {
        if (trace.is_smooth())
          return trace;
        const auto is_only = [&](const std::string &side) {
          return !notation.holds(trace, [&](const WrittenVariable &written) {
            return !written.arguments.empty() && !written.is(side);
          });
        };
        std::map<unsigned int, Expression> on_left, on_right;
        for (unsigned int d = 0; d < notation.dim; ++d)
        {
          on_left[d] = notation.on_face(face >= 0 ? "own" : "left", Expression::variable(d));
          on_right[d] = notation.on_face(face >= 0 ? "own" : "right", Expression::variable(d));
        }
        if (is_only("left") || is_only("right"))
          return trace.substitute(is_only("left") ? on_left : on_right);
        return (trace.substitute(on_left) + trace.substitute(on_right)) / 2;
      }

      Expression value_of(const std::size_t i)
      {
        if (const auto known = values.find(i); known != values.end())
        {
          if (!known->second)
            throw InputError(entry + ": hat(" + notation.text(given[i].of) +
                             ") is defined by itself.");
          return *known->second;
        }
        values[i] = std::nullopt;
        const Expression value = resolved(given[i].value, false).named(entry);
        return *(values[i] = takes_data ? form.with_datum(value, face, given[i].of) : value);
      }

      Expression exact_value(const Expression &of)
      {
        if (exact_solution.empty())
          throw InputError(
            entry + ": exact(), error() and the outside of a side need Problem/Exact solution.");
        const Expression function = notation.with_functions(form.in_unknowns(of), exact_solution)
                                      .named("Problem/Exact solution");
        return takes_data ? form.with_datum(function, face, of) : function;
      }

      /** Without hat() and exact(), and at a side with own() alone. */
      Expression resolved(const Expression &expression, const bool is_in_cell)
      {
        return notation.rewritten(expression, [&](const WrittenVariable &written,
                                                  const Expression &itself) {
          if (written.is("h"))
            return itself;
          if (written.is("exact"))
            return exact_value(written.arguments[0]);
          if (written.kind != Variable::call && !is_in_cell && face < 0)
            throw InputError(
              entry + ": " + notation.text(itself) +
              " has two values on a face. Write left(), right(), mean() or own() around it.");
          if (written.kind != Variable::call)
            return is_in_cell ? itself : notation.on_face("own", itself);
          if (is_in_cell)
            throw InputError(entry + ": " + written.name + "() cannot stand inside another trace.");
          if (written.is("hat"))
            return trace_of(notation.expanded(written.arguments[0]));

          const Expression argument = resolved(written.arguments[0], true);
          if (face < 0 || written.is("own"))
            return notation.on_face(written.name, argument);
          const auto on = [&](const Side side) {
            return side == side_of(face) ? exact_value(argument)
                                         : notation.on_face("own", argument);
          };
          if (written.is("left") || written.is("right"))
            return on(written.is("left") ? Side::left : Side::right);
          return written.is("mean") ? (on(Side::left) + on(Side::right)) / 2
                                    : on(Side::right) - on(Side::left);
        });
      }

      StrongForm &form;
      Notation &notation;
      const std::vector<GivenTrace> &given;
      const std::vector<Expression> &exact_solution;
      const std::string entry;
      const int face;
      const bool takes_data;
      std::map<std::size_t, std::optional<Expression>> values; ///< Empty while one is resolved.
    };

    /** Then the projection of the data along a side changes no integral. */
    bool is_linear_with_constant_factors(StrongForm &form)
    {
      for (const FormEquation &equation : form.equations)
        for (const FormTerm &term : equation.terms)
          for (const Expression &variable : form.notation.variables_in(term.argument))
            if (!(term.factor * term.argument.derivative(number_of(variable))).is_constant())
              return false;
      return true;
    }

    /** The traces along one axis. */
    class AxisTraces
    {
    public:
      AxisTraces(Statement &statement, const PrincipalPart &principal, const Conditions &conditions,
                 const unsigned int d)
        : order(principal.order(d))
        , inner(statement.form, statement.given_traces[d], statement.exact_solution,
                "Discretization/Traces" + (d == 0 ? "" : std::string(" ") + "xyz"[d]), -1, false)
      {
        StrongForm &form = statement.form;
        const bool takes_data = form.notation.dim == 1 || is_linear_with_constant_factors(form);
        for (unsigned int face = 2 * d; face < 2 * d + 2 && !form.periodic[d]; ++face)
          if (const std::vector<GivenTrace> &given = statement.sides.at(face).traces; given.empty())
            closures[face % 2].emplace(form, principal, face, conditions[face], false);
          else
            sides[face % 2].emplace(form, given, statement.exact_solution,
                                    path_of_side(face) + " traces", face, takes_data);
      }

      bool has(const Expression &quantity) { return inner.find(quantity).has_value(); }

      /** With @p is_optional, a side that lacks it takes the value inside. */
      FaceValue of(const Expression &quantity, Notation &notation, const bool is_optional = false)
      {
        FaceValue value{inner.trace_of(quantity)};
        for (unsigned int end = 0; end < 2; ++end)
          if (closures[end])
            value.side[end] =
              closures[end]->trace(quantity, order, is_from_inside(value.inner, end, notation),
                                   [](const Expression &jet) { return jet; });
          else if (sides[end])
            value.side[end] =
              is_optional ? sides[end]->find(quantity).value_or(notation.on_face("own", quantity))
                          : sides[end]->trace_of(quantity);
        return value;
      }

    private:
      /** Whether a trace needs nothing from beyond this end. Its partner's is then natural. */
      static bool is_from_inside(const Expression &trace, const unsigned int end,
                                 const Notation &notation)
      {
        return !notation.holds(trace, [end](const WrittenVariable &written) {
          return written.is(end == 0 ? "left" : "right") || written.is("mean") ||
                 written.is("jump");
        });
      }

      unsigned int order;
      TraceList inner;
      std::array<std::optional<TraceList>, 2> sides;
      std::array<std::optional<Closure>, 2> closures;
    };
  } // namespace

  void apply_given_traces(Statement &statement, const Conditions &conditions)
  {
    StrongForm &form = statement.form;
    Notation &notation = form.notation;
    const PrincipalPart principal(form);
    for (unsigned int d = 0; d < notation.dim; ++d)
    {
      AxisTraces traces(statement, principal, conditions, d);
      for (FormEquation &equation : form.equations)
        for (FormTerm &term : equation.terms)
        {
          if (term.direction != d)
            continue;
          for (unsigned int i = 0; i < term.order; ++i)
            term.hats.push_back(traces.of(
              notation.total_derivative(notation.expanded(term.argument), d, i), notation));
          add_symmetric_terms(form, equation, term, [&](const Expression &u) {
            return traces.has(u) ? std::optional(traces.of(u, notation)) : std::nullopt;
          });
        }
      for (const GivenTrace &trace : statement.given_traces[d])
        form.known_traces.push_back(
          {trace.of, d, traces.of(notation.expanded(trace.of), notation, true)});
    }
  }
} // namespace SuperLDG::internal
