// delta() in initial values and in sources.

#include <superldg/base/text.h>
#include <superldg/expression/complex_parts.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/rewriting.h>
#include <superldg/form/strong/principal_part.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** factor delta(x_direction - position). */
    struct DeltaTerm
    {
      unsigned int direction;
      Expression position, factor;
    };

    /** Takes them out of the @p sum, as far as they stand in its arithmetic. */
    std::vector<DeltaTerm> take_delta_terms(Expression &sum, const Notation &notation)
    {
      const auto fail = [name = sum.name()](const std::string &reason) {
        throw InputError(name + ": " + reason + ".");
      };
      const auto is_delta = [](const WrittenVariable &written) { return written.is("delta"); };
      std::vector<DeltaTerm> terms;
      for (const Expression &variable : notation.variables_in(sum))
      {
        if (!is_delta(*notation.written_as(variable)))
          continue;
        const Expression &argument = notation.written_as(variable)->arguments[0];
        const Expression factor = sum.derivative(number_of(variable));
        if (notation.holds(factor, is_delta))
          fail("delta() must be a plain factor, and stand once in a term. A point source in 2D or "
               "3D is not supported");
        unsigned int d = 0;
        while (d + 1 < notation.dim && !argument.depends_on(d))
          ++d;
        const Expression slope = with_whole_value(argument.derivative(d)),
                         offset = argument.substitute(d, 0);
        if (slope.is_zero() || !slope.is_constant() || !argument.is_smooth() ||
            offset.depends_on_state() || (offset.nodes().back().variables & space_bits) != 0)
          fail("write delta(x - a), where a does not vary in space");
        terms.push_back({d, -offset / slope, factor / call("abs", {slope})});
        sum = sum.substitute(number_of(variable), 0);
      }
      return terms;
    }

    /**
     * The lower derivatives of each unknown are continuous. The integral of equation c across the
     * point leaves the jumps of its terms, and sources[c].
     */
    std::vector<Expression> conditions_at(const DeltaTerm &point,
                                          const std::vector<Expression> &sources, StrongForm &form)
    {
      Notation &notation = form.notation;
      const PrincipalPart principal(form);
      const unsigned int d = point.direction;
      std::vector<Expression> conditions;
      for (unsigned int c = 0; c < form.n_unknowns; ++c)
      {
        if (principal.order(c, d) == 0 && !sources[c].is_zero())
          throw InputError("delta() stands in an equation without a derivative along " +
                           std::string(1, "xyz"[d]) + ", so nothing spreads its mass.");
        if (principal.order(c, d) == 0)
          continue;
        for (unsigned int order = 0; order + 1 < principal.order(c, d); ++order)
          conditions.push_back(
            notation.on_face("jump", notation.derivative(notation.jet(c), d, order)));
        Expression balance = notation.on_face("mean", sources[c]);
        if (principal.order(c, d) == 1)
          balance = balance + notation.on_face("mean", form.capacity_of(c)) *
                                point.position.derivative(time_variable) *
                                notation.on_face("jump", notation.jet(c));
        const FormEquation equation =
          form.split(notation.without_marks(form.in_unknowns(form.sum_of(form.equations[c]))));
        for (const FormTerm &term : equation.terms)
          if (term.direction == d)
            balance = balance + notation.on_face("mean", term.factor) *
                                  notation.on_face(
                                    "jump", notation.derivative(term.argument, d, term.order - 1));
        conditions.push_back(balance);
      }
      return conditions;
    }
  } // namespace

  std::vector<PointMass> take_point_masses(std::vector<Expression> &values, Statement &statement)
  {
    const Expression &start = statement.domain.initial_time;
    const auto [lower, upper] = statement.domain.box()[0];
    std::vector<PointMass> masses;
    for (unsigned int c = 0; c < values.size(); ++c)
      for (const DeltaTerm &term : take_delta_terms(values[c], statement.form.notation))
      {
        const Expression position = term.position.substitute(time_variable, start);
        const auto place = constant_value<double>(position);
        if (statement.dim > 1 || statement.is_steady)
          statement.fail(values[c].name(), "here delta() is for problems in 1D that evolve.");
        if ((place < lower && !statement.domain.far_ends[0]) ||
            (place > upper && !statement.domain.far_ends[1]))
          statement.fail(values[c].name(),
                         "the point mass at " + general(place) + " lies outside the domain.");
        masses.push_back({c, position,
                          term.factor.substitute({{0, position}, {time_variable, start}})
                            .named(values[c].name())});
      }
    return masses;
  }

  void take_point_sources(Statement &statement)
  {
    StrongForm &form = statement.form;
    const Notation &notation = form.notation;
    // Each point, with the source of each equation there
    std::vector<std::pair<DeltaTerm, std::vector<Expression>>> points;
    const auto are_at_one_place = [&notation](const auto &a, const auto &b) {
      return a.direction == b.direction && notation.vanishes(a.position - b.position);
    };
    for (unsigned int c = 0; c < form.n_unknowns; ++c)
    {
      Expression sum =
        (form.sum_of(form.equations[c]) + form.equations[c].free_term).named("Problem/Equation");
      std::vector<DeltaTerm> terms = take_delta_terms(sum, notation);
      append_range(terms, take_delta_terms(statement.source[c], notation));
      form.equations[c] = form.split(sum);
      for (const DeltaTerm &term : terms)
      {
        auto point = std::find_if(points.begin(), points.end(), [&](const auto &other) {
          return are_at_one_place(other.first, term);
        });
        if (point == points.end())
          point = points.emplace(points.end(), term, std::vector<Expression>(form.n_unknowns));
        point->second[c] = point->second[c] + term.factor;
      }
    }
    for (const auto &[point, sources] : points)
    {
      if (any_of(statement.interfaces, [&, &own = point](const Interface &other) {
            return are_at_one_place(other, own);
          }))
        statement.fail("Boundary/Interfaces",
                       "delta() stands at one of them. Write its source in the conditions there.");
      statement.interfaces.push_back(
        {conditions_at(point, sources, form), "delta()", point.direction, point.position});
    }
  }
} // namespace SuperLDG::internal
