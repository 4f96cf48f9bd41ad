#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/rewriting.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Break points that are known in advance must stay apart. */
    void require_separate_points(const Statement &statement)
    {
      constexpr int n_samples = 2000;
      const std::vector<Expression> &points = statement.domain.frame->present_points;
      const auto [first, last] = statement.domain.box()[time_variable];
      for (std::size_t i = 0; i + 1 < points.size(); ++i)
      {
        Evaluator<double> width(points[i + 1] - points[i]);
        for (int sample = 0; sample <= n_samples && !holds_scalars(points[i + 1] - points[i]);
             ++sample)
          if (const double time = first + (last - first) * sample / n_samples;
              !(width({{0, 0, 0, time}}) > 0))
            statement.fail("Mesh/Break points",
                           "the points " + std::to_string(i + 1) + " and " + std::to_string(i + 2) +
                             " have met or crossed by t = " + general(time, 3) + ".");
      }
    }

    /** At the start the frame is the identity, so the initial value stays. */
    void go_to_frame(Statement &statement)
    {
      const MovingFrame &frame = *statement.domain.frame;
      Notation &notation = statement.form.notation;
      require_separate_points(statement);
      if (statement.has_given_traces())
        statement.fail("Discretization/Traces",
                       "they cannot be combined with break points that move.");
      statement.terms.reset();
      statement.transform(
        [&](const Expression &expression) { return frame.mapped(expression, notation); });
      for (Interface &interface : statement.interfaces)
        interface.position = frame.coordinate_of(interface.position, notation);
      for (Expression &source : statement.source)
        source = frame.mapped(source);
      for (Expression &u : statement.exact_solution)
        u = with_typical_scalars(frame.mapped(u));
      const Expression velocity = frame.position.derivative(time_variable)
                                    .substitute(time_variable, statement.domain.initial_time);
      for (std::size_t c = 0; c < statement.initial_rate.size(); ++c)
        statement.initial_rate[c] =
          statement.initial_rate[c] + velocity * statement.initial_value[c].derivative(0);
      if (!statement.initial_rate.empty() && holds_scalars(frame.position) &&
          !any_of(statement.border.scalars, std::mem_fn(&Scalar::has_initial_rate)))
        statement.fail("Problem/Initial rate", "beside a break point that follows a scalar, write "
                                               "the equation as a system of first order in t.");
      if (!statement.exact_solution.empty())
        statement.form.typical_solution = statement.exact_solution;
    }

    void drop_rates_of_scalars(Statement &statement)
    {
      const auto at_rest = [](const Expression &part) {
        return with_marks_replaced(
          part, [](const ScalarMark &mark) { return mark.order > 0 ? 0 : mark.expression(); });
      };
      statement.transform([&](const Expression &expression) {
        return statement.form.notation.transformed(expression, at_rest);
      });
      for (Scalar &scalar : statement.border.scalars)
        scalar.has_initial_rate = false;
    }

    /** At any depth, of the equations and the conditions. */
    bool holds_anywhere(Statement statement,
                        const std::function<bool(const WrittenVariable &)> &test)
    {
      bool is_found = false;
      statement.transform([&](const Expression &expression) {
        is_found = is_found || statement.form.notation.holds(expression, test);
        return expression;
      });
      return is_found;
    }

    /** Those of the exact solution must meet their equations, or make their sources. */
    void check_equations_of_scalars(Statement &statement)
    {
      constexpr unsigned int n_samples = 4;
      constexpr double round_off = 1e-8;
      for (Expression &equation : statement.border.equations)
      {
        if (uses_fields(equation) || uses_parameters(equation) ||
            (equation.nodes().back().variables & space_bits) != 0)
          statement.fail("Problem/Equation",
                         "the equation of a scalar varies in space. Put at(), integral() or the "
                         "like around the fields in it, and write it after those of the unknowns.");
        if (!holds_scalars(equation) || (statement.is_steady && holds_time_itself(equation)))
          statement.fail(
            "Problem/Equation",
            "the equation of a scalar holds no unknown, or holds t in a steady problem.");
        if (statement.manufactures_source)
          equation = equation - with_typical_scalars(equation);
        for (unsigned int sample = 0; sample < n_samples && !statement.exact_solution.empty();
             ++sample)
        {
          double size = 0;
          for (const ScalarMark &mark : marks_in(equation))
          {
            const Expression slope =
              derivative_by(with_scalar_variables(equation), Variable::scalar, mark.slot());
            std::map<unsigned int, Expression> typical;
            for (const ScalarMark &other : marks_in(equation))
              typical[Variable{Variable::scalar, other.slot()}.number()] = other.typical;
            size += magnitude(
              statement.form.typical_value(slope.substitute(typical) * mark.typical, -1, sample));
          }
          const double residual = magnitude(statement.form.typical_value(equation, -1, sample));
          if (residual > round_off * size + round_off * round_off)
            statement.fail("Problem/Exact solution",
                           "it does not satisfy the equation of a scalar: the residual is " +
                             scientific(residual, 2) +
                             ". Correct it, or set 'Source = manufactured'.");
        }
      }
    }
  } // namespace

  void rewrite(Statement &statement, const DomainIntegrals &integrals)
  {
    const auto is_delta = [](const WrittenVariable &written) { return written.is("delta"); };
    const auto source_holds_delta = [&](const Expression &source) {
      return statement.form.notation.holds(source, is_delta);
    };
    if (any_of(statement.source, source_holds_delta) || holds_anywhere(statement, is_delta))
    {
      if (!integrals.is_box)
        throw InputError("delta() is for boxes. On a general mesh, give the source a width.");
      take_point_sources(statement);
      if (holds_anywhere(statement, is_delta))
        throw InputError("delta() may stand only as a factor in an initial value, or in a source "
                         "term of an unknown's equation.");
    }
    check_tables(statement, integrals.is_box);
    if (statement.domain.frame)
      go_to_frame(statement);
    if (statement.is_steady && !statement.border.scalars.empty())
      drop_rates_of_scalars(statement);
    if (holds_anywhere(statement, &WrittenVariable::is_functional))
      take_functionals(statement, integrals);
    check_equations_of_scalars(statement);
    statement.form.has_evolving_scalars = !statement.is_steady && !statement.border.scalars.empty();
    if (!statement.interfaces.empty())
      statement.terms.reset();

    Notation &notation = statement.form.notation;
    for (const FormEquation &equation : statement.form.equations)
    {
      const Expression sum = statement.form.sum_of(equation) + equation.free_term;
      if (notation.holds(sum, &WrittenVariable::is_of_sides) || uses(sum, Variable::normal))
        statement.fail("Problem/Equation",
                       "left(), right(), jump() and mean() stand only inside at(), and the outward "
                       "derivative only inside boundary_integral().");
    }
  }
} // namespace SuperLDG::internal
