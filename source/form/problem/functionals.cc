// at(), integral() and boundary_integral() in equations and conditions.

#include <superldg/base/faces.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/limits.h>
#include <superldg/expression/separation.h>
#include <superldg/form/problem/rewriting.h>
#include <superldg/numerics/legendre.h>

namespace SuperLDG::internal
{
  namespace
  {
    using Kind = Functional::Kind;

    Expression as_expression(const Float100 &value)
    {
      return Expression::decimal(full_text(value));
    }

    /** By the Gauss rule of @p n points on each segment. Returns the integral, and that of the
     * modulus. */
    std::array<Float100, 2> gauss_sums(const Domain &domain, const unsigned int dim,
                                       const std::optional<unsigned int> face,
                                       const Expression &function, const unsigned int n)
    {
      const QuadratureRule<Float100> &rule = gauss_rule<Float100>(n);
      TensorPoints<Float100> points, weights;
      for (unsigned int d = 0; d < 3; ++d)
      {
        const auto ends = mapped<Float100>(domain.break_points[d], constant_value<Float100>);
        const bool is_across = face && direction_of(*face) == d;
        if (d >= dim || is_across)
        {
          points[d] = {is_across ? (*face % 2 == 0 ? ends.front() : ends.back()) : Float100(0)};
          weights[d] = {Float100(1)};
          continue;
        }
        for (std::size_t i = 0; i + 1 < ends.size(); ++i)
          for (unsigned int q = 0; q < n; ++q)
          {
            points[d].push_back(ends[i] + (ends[i + 1] - ends[i]) * rule.points[q]);
            weights[d].push_back((ends[i + 1] - ends[i]) * rule.weights[q]);
          }
      }
      Samples<Float100> samples;
      Evaluator<Float100>(function).evaluate(points, 0, samples);
      std::array<Float100, 2> sums = {{0, 0}};
      for (std::size_t i = 0; i < samples[0].size(); ++i)
      {
        Float100 term = samples[0][i];
        for (std::size_t d = 0, rest = i; d < dim; rest /= weights[d++].size())
          term *= weights[d][rest % weights[d].size()];
        sums = {{sums[0] + term, sums[1] + abs(term)}};
      }
      return sums;
    }

    [[noreturn]] void refuse_exact_solution(const std::string &name)
    {
      throw InputError("Problem/Exact solution: " + name +
                       " of it cannot be found to the digits of the checks. Put a break point at "
                       "each kink, or leave out that entry.");
    }

    /** Chebyshev's interpolant of a function of t, of a degree that reaches the @p accuracy; or
     * nothing. */
    std::optional<Expression>
    interpolant_in_time(const std::function<Float100(const Expression &time)> &function,
                        const Domain &domain, const double accuracy)
    {
      constexpr int least_degree = 16, greatest_degree = 256;
      const Float100 pi = acos(Float100(-1));
      const Expression half = (domain.final_time - domain.initial_time) / 2,
                       middle = domain.initial_time + half;
      for (int n = least_degree; n <= greatest_degree; n *= 2)
      {
        std::vector<Float100> cosines, coefficients(n + 1, Float100(0));
        for (int j = 0; j < 2 * n; ++j)
          cosines.emplace_back(cos(pi * j / n));
        for (int j = 0; j <= n; ++j)
        {
          const Float100 value =
            function(middle + half * as_expression(cosines[j])) * (j % n == 0 ? 1 : 2) / n;
          for (int m = 0; m <= n; ++m)
            coefficients[m] += value * cosines[j * m % (2 * n)] / (m % n == 0 ? 2 : 1);
        }
        if (!(magnitude(coefficients[n]) + magnitude(coefficients[n - 1]) <=
              accuracy * max_norm(coefficients) + almost_zero))
          continue;

        // Clenshaw's recurrence
        const Expression s = (Expression::variable(time_variable) - middle) / half;
        Expression next, after_next;
        for (int m = n; m > 0; --m)
          after_next =
            std::exchange(next, as_expression(coefficients[m]) + 2 * s * next - after_next);
        return as_expression(coefficients[0]) + s * next - after_next;
      }
      return std::nullopt;
    }

    class FunctionalTaker
    {
    public:
      FunctionalTaker(Statement &statement, const DomainIntegrals &integrals)
        : statement(statement)
        , notation(statement.form.notation)
        , functionals(statement.border.functionals)
        , integrals(integrals)
      {
        periodic.fill(true);
        for (const auto &side : statement.sides)
          if (integrals.is_box)
            periodic[direction_of(side.first)] = false;
      }

      Expression with_marks(const Expression &expression)
      {
        return notation.rewritten(
          expression, [this](WrittenVariable written, const Expression & /*itself*/) {
            for (Expression &argument : written.arguments)
              argument = with_marks(argument);
            if (written.kind == Variable::derivative)
              return notation.derivative(written.arguments[0], written.index,
                                         written.order_in_space());
            if (written.is_of_sides())
              return notation.on_face(written.name, written.arguments[0]);
            if (!written.is_functional())
              return notation.add(written);
            if (written.is("at"))
              return at_point(written.arguments[0],
                              {written.arguments.begin() + 1, written.arguments.end()});
            return written.is("integral") ? mark_of({Kind::integral, {}, written.arguments[0]})
                                          : over_boundary(written);
          });
      }

    private:
      [[noreturn]] static void fail(const std::string &reason)
      {
        throw InputError("In an equation or a condition, " + reason + ".");
      }

      /** Each side of a face has a functional of its own. */
      Expression at_point(const Expression &argument, const std::vector<Expression> &place)
      {
        std::map<unsigned int, Expression> coordinates;
        for (unsigned int d = 0; d < place.size(); ++d)
        {
          if (place[d].depends_on_state() ||
              (place[d].nodes().back().variables & space_bits) != 0 ||
              (!integrals.is_box && !place[d].is_constant()))
            fail("the point of at() must not vary in space, and on a general mesh it must be a "
                 "constant");
          coordinates[d] = place[d];
        }
        if (!notation.holds(argument, &WrittenVariable::is_of_sides))
          return mark_of({Kind::at, {}, argument, place});
        if (!integrals.is_box)
          fail("the sides of a face are known only on a box");
        return notation
          .rewritten(argument,
                     [&](const WrittenVariable &written, const Expression &itself) {
                       if (!written.is_of_sides())
                         return at_point(itself, place);
                       const auto on = [&](const Side side) {
                         return mark_of({Kind::at, {}, written.arguments[0], place, side});
                       };
                       if (written.is("left") || written.is("right"))
                         return on(written.is("left") ? Side::left : Side::right);
                       const Expression left = on(Side::left), right = on(Side::right);
                       return written.is("mean") ? (left + right) / 2 : right - left;
                     })
          .substitute(coordinates);
      }

      Expression over_boundary(const WrittenVariable &written)
      {
        const auto id =
          written.arguments.size() > 1 ? std::optional(written.arguments[1]) : std::nullopt;
        const auto on_side = [this](const Expression &integrand,
                                    const std::optional<Expression> &side) {
          Functional functional{Kind::boundary_integral, {}, integrand};
          for (const auto &entry : statement.sides)
            if (side && with_whole_value(*side - entry.first).is_zero())
              functional.boundary_id = entry.first;
          if (side && !functional.boundary_id)
            fail("boundary_integral() has an id that the mesh lacks");
          return mark_of(functional);
        };
        if (!integrals.is_box)
          return on_side(written.arguments[0], id);
        return notation.rewritten(notation.over_sides(written.arguments[0], id, periodic),
                                  [&](const WrittenVariable &side, const Expression & /*itself*/) {
                                    return on_side(side.arguments[0], side.arguments[1]);
                                  });
      }

      std::string text_of(const Functional &functional) const
      {
        std::string argument = notation.text(functional.argument);
        if (functional.side)
          argument = (*functional.side == Side::left ? "left(" : "right(") + argument + ")";
        for (const Expression &coordinate : functional.place)
          argument += ", " + notation.text(coordinate);
        if (functional.boundary_id)
          argument += ", " + std::to_string(*functional.boundary_id);
        const std::array<std::string, 3> names = {{"at", "integral", "boundary_integral"}};
        return names[static_cast<int>(functional.kind)] + "(" + argument + ")";
      }

      Expression mark_of(Functional functional)
      {
        const auto is_same = [&functional](const Functional &other) {
          return other.kind == functional.kind && other.side == functional.side &&
                 other.boundary_id == functional.boundary_id &&
                 are_identical(other.argument, functional.argument) &&
                 std::equal(other.place.begin(), other.place.end(), functional.place.begin(),
                            are_identical);
        };
        if (const auto known = std::find_if(functionals.begin(), functionals.end(), is_same);
            known != functionals.end())
          return known->mark.expression();

        const std::string name = text_of(functional);
        notation.require_number(functional.argument, name);
        const auto is_unfit = [](const WrittenVariable &written) {
          return written.kind == Variable::call || written.order[time_variable] > 0;
        };
        if (notation.holds(statement.form.in_unknowns(functional.argument), is_unfit) ||
            (functional.kind != Kind::boundary_integral &&
             uses(functional.argument, Variable::normal)))
          fail(name + " may hold only the fields and their derivatives in space. Give a rate as "
                      "the other side of its equation");
        const auto index =
          static_cast<unsigned int>(statement.border.scalars.size() + functionals.size());
        functional.mark = {index, name, typical_value(functional, name)};
        return functionals.emplace_back(functional).mark.expression();
      }

      /** On the exact solution, or else a constant from the initial value. */
      Expression typical_value(const Functional &functional, const std::string &name)
      {
        const bool is_exact = !statement.exact_solution.empty();
        Expression function = with_typical_scalars(notation.with_functions(
          statement.form.in_unknowns(functional.argument), statement.known_solution()));
        if (functional.kind == Kind::at && !uses_parameters(function))
          function = function.substitute(point_of(functional));
        if (!is_exact)
          function = function.substitute(time_variable, statement.domain.initial_time);
        const auto value_of = [&](const Expression &part) {
          return functional.kind == Kind::at && part.is_constant()
                   ? settled_value(part)
                   : integrals.value_of(functional, part, is_exact);
        };
        if (!is_exact)
        {
          const double value = to_double(value_of(function));
          return std::isfinite(value) ? exact_number(value) : 1;
        }
        if (functional.kind == Kind::at && !uses_parameters(function))
          return function;

        const auto exactly = [&](const Expression &part) {
          Float100 value = value_of(part);
          if (!is_finite(value))
            refuse_exact_solution(name);
          return value;
        };
        if (!function.depends_on(time_variable) ||
            with_whole_value(statement.domain.final_time - statement.domain.initial_time).is_zero())
          return as_expression(
            exactly(function.substitute(time_variable, statement.domain.initial_time)));
        Expression sum;
        const std::vector<SeparatedTerm> terms = separate_time(function);
        for (const SeparatedTerm &term : terms)
          sum = sum + term.in_time * as_expression(exactly(term.in_space));
        if (!terms.empty())
          return sum;
        const std::optional<Expression> interpolant = interpolant_in_time(
          [&](const Expression &time) { return exactly(function.substitute(time_variable, time)); },
          statement.domain, integrals.accuracy);
        if (!interpolant)
          refuse_exact_solution(name);
        return *interpolant;
      }

      /** With a side, just beside its face. */
      std::map<unsigned int, Expression> point_of(const Functional &functional) const
      {
        std::map<unsigned int, Expression> point;
        for (unsigned int d = 0; d < functional.place.size(); ++d)
        {
          const Expression step = Expression::decimal("1e-110") *
                                  exact_number(notation.box[d].second - notation.box[d].first);
          point[d] = with_typical_scalars(functional.place[d]) +
                     (functional.side ? (*functional.side == Side::left ? -step : step) : 0);
        }
        return point;
      }

      Statement &statement;
      Notation &notation;
      std::vector<Functional> &functionals;
      const DomainIntegrals &integrals;
      std::array<bool, 3> periodic{};
    };
  } // namespace

  DomainIntegrals integrals_on_box(const Domain &domain, const unsigned int dim)
  {
    const auto value_of = [domain, dim](const Functional &functional, const Expression &function,
                                        const bool must_be_exact) -> Float100 {
      // The change from n to 2n points is about the root of the error that is left.
      constexpr double enough = 1e-55, barely_enough = 1e-16;
      constexpr unsigned int least_points = 16;
      const unsigned int most_points = dim == 1 ? 256 : 64;
      std::array<Float100, 2> sums =
        gauss_sums(domain, dim, functional.boundary_id, function, least_points);
      for (unsigned int n = 2 * least_points; n <= most_points && must_be_exact; n *= 2)
      {
        const Float100 before =
          std::exchange(sums, gauss_sums(domain, dim, functional.boundary_id, function, n))[0];
        if (abs(sums[0] - before) <= sums[1] * (n < most_points ? enough : barely_enough))
          return sums[0];
      }
      return must_be_exact ? Float100(std::nan("")) : sums[0];
    };
    return {value_of, dim == 1 ? Precision<Float100>::epsilon : Precision<DoubleDouble>::epsilon,
            true};
  }

  void take_functionals(Statement &statement, const DomainIntegrals &integrals)
  {
    FunctionalTaker taker(statement, integrals);
    statement.transform(
      [&taker](const Expression &expression) { return taker.with_marks(expression); });
  }
} // namespace SuperLDG::internal
