#include <superldg/form/problem/checks.h>
#include <superldg/form/problem/inflow.h>
#include <superldg/form/problem/jumps.h>
#include <superldg/form/problem/shocks.h>

#include "surveys.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** A Fourier series need not converge at the initial time. */
    std::optional<SampleValues> values_if_convergent(const SamplePoints &points,
                                                     const Expression &expression)
    {
      try
      {
        return points.finite_values(expression);
      }
      catch (const NoConvergence &)
      {
        return std::nullopt;
      }
    }

    void check_exact_solution(const Problem &problem, const SamplePoints &points,
                              const unsigned int c, const std::vector<Expression> &terms)
    {
      const Expression &u = problem.exact_solution[c];
      const SamplePoints at_start = points.at_start();
      const std::optional<SampleValues> start = values_if_convergent(at_start, u);
      const double size =
        std::max(max_norm(points.closed().finite_values(u)), start ? max_norm(*start) : 0);

      SampleValues left_side(points.points.size());
      double largest_term = size / problem.survey.scales.duration / problem.survey.scales.weight(c);
      for (const Expression &term : terms)
      {
        const SampleValues values = points.finite_values(term.named("a derivative of " + u.name()));
        largest_term = std::max(largest_term, max_norm(values));
        std::transform(values.begin(), values.end(), left_side.begin(), left_side.begin(),
                       std::plus<>());
      }
      std::string residual =
        points.mismatch(left_side, points.finite_values(problem.source[c]), largest_term);
      if (!residual.empty())
        throw InputError(
          "Problem/Exact solution does not satisfy the equation: the residual is " + residual +
          ". Correct it, or set 'Source = manufactured' to derive the source from it.");

      residual =
        start && !problem.is_steady
          ? at_start.mismatch(*start, at_start.finite_values(problem.initial_value[c]), size)
          : "";
      if (!residual.empty())
        throw InputError(
          "Problem/Exact solution does not match Problem/Initial value: the residual is " +
          residual +
          ". Leave that entry out to take it from the exact solution, as 'Source = manufactured' "
          "does for the source.");
    }

    /**
     * A warning if a datum differs between the two ends, in value or slope. It is held against its
     * size at the @p inner_points, or against @p least_size.
     */
    std::string check_period_of(const Problem &problem, const Expression &given,
                                const SamplePoints &inner_points, const unsigned int d,
                                const double least_size)
    {
      if (!given.depends_on(d))
        return "";
      SamplePoints points = inner_points;
      points.points.resize(problem.dim == 1 ? 24 : 80);
      const SamplePoints lower = points.on_face(2 * d), upper = points.on_face(2 * d + 1);
      const Expression datum = problem.on_solution(given);
      const bool has_slope = datum.is_smooth() && !problem.survey.has_singular_data;
      for (unsigned int order = 0; order < (has_slope ? 2 : 1); ++order)
      {
        const Expression compared = order == 0 ? datum : datum.derivative(d);
        const double scale = std::max(max_norm(inner_points.values(compared)), least_size);
        const SampleValues below = lower.integrable_values(compared);
        const SampleValues above = upper.integrable_values(compared);
        const std::string jump = upper.mismatch(below, above, scale);
        const bool is_tail = std::max(max_norm(below), max_norm(above)) < negligible_tail * scale;
        if (!jump.empty() && !is_tail)
          return std::string("The domain is periodic in ") + "xyz"[d] + ", but " + compared.name() +
                 " is not: the mismatch between the two ends is " + jump +
                 ". Unless a jump is meant there, write the ends exactly, such as 2*pi.";
      }
      return "";
    }

    /** That of the first datum that has one. */
    std::string check_periodicity(const Problem &problem, const SamplePoints &points,
                                  const unsigned int d)
    {
      std::string warning;
      const auto check = [&](const Expression &datum, const SamplePoints &at,
                             const double least_size) {
        if (warning.empty())
          warning = check_period_of(problem, datum, at, d, least_size);
      };
      const SamplePoints at_start = points.at_start();
      for (const Expression &u : problem.exact_solution)
        check(u, points, 0);
      for (std::size_t c = 0; c < problem.n_unknowns() && problem.exact_solution.empty(); ++c)
        check(problem.initial_value[c], at_start, 0);
      // A manufactured source may be nothing but the round-off of the terms that it sums.
      for (std::size_t c = 0; c < problem.n_unknowns(); ++c)
        if (problem.source[c].depends_on(d))
          check(problem.source[c], points,
                max_norm(at_start.values(problem.initial_value[c])) /
                  problem.survey.scales.duration);
      for (const Expression &coefficient : problem.coefficients)
        check(coefficient, points, 0);
      return warning;
    }

    /** A note if the initial value does not meet the boundary value. */
    std::string check_corner(const Problem &problem, const SamplePoints &points,
                             const unsigned int face, const unsigned int c)
    {
      SamplePoints corner = points.on_face(face).at_start();
      corner.points.resize(problem.dim == 1 ? 1 : 20);
      const Boundary &side = problem.side(face);
      const SampleValues given = corner.integrable_values(side.value[c], true);
      if (!side.is("dirichlet") || problem.is_steady)
        return "";
      const double size = max_norm(points.at_start().values(problem.initial_value[c]));
      const std::string jump =
        corner.mismatch(given, corner.finite_values(problem.initial_value[c]),
                        size * negligible_tail / mismatch_tolerance);
      return jump.empty()
               ? ""
               : std::string("The initial value and Boundary/") + face_names[face] +
                   " value differ by " + jump +
                   ". The solution is singular at that corner, and may converge more slowly.";
    }

    /** A note if waves leave a hyperbolic system through a side that gives all unknowns. */
    std::string check_outgoing_waves(const Problem &problem, const Domain &domain,
                                     const unsigned int face)
    {
      if (problem.n_unknowns() == 1 || problem.has_gradient() || !problem.exact_solution.empty() ||
          !problem.side(face).is("dirichlet"))
        return "";
      const ExpressionMatrix reversed =
        ExpressionMatrix::diagonal(problem.n_unknowns(), -1) * speeds_on_solution(problem, face);
      if (!has_inflow(reversed, problem.dim, domain, face))
        return "";
      const std::string path = path_of_side(face);
      return path +
             " value is not met where waves leave: dirichlet gives only the waves that enter, "
             "so that side absorbs. For a wall that reflects, give a condition for some unknowns "
             "only, as in '" +
             path + " = " + problem.unknowns[0] + " = 0'.";
    }
  } // namespace

  Problem surveyed(Problem problem, const unsigned int order,
                   const std::vector<SideCheck> &side_checks)
  {
    problem.survey.shock = foreseen_shock(problem, {problem.domain.box(), problem.periodic()});
    const Domain domain = well_before_shock(problem);
    survey(problem, domain, order);

    const SamplePoints points(problem.dim, domain), closed = points.closed();
    for (const Expression &value : problem.initial_value)
      try
      {
        closed.at_start().finite_values(value);
      }
      catch (const NoConvergence &error)
      {
        throw InputError(error.what() +
                         std::string(problem.exact_solution.empty()
                                       ? ""
                                       : " Give Problem/Initial value in closed form."));
      }
    if (!problem.exact_solution.empty())
    {
      const std::vector<std::vector<Expression>> terms =
        problem.terms_of_equation(problem.exact_solution);
      for (unsigned int c = 0; c < problem.n_unknowns(); ++c)
        check_exact_solution(problem, points, c, terms[c]);
      if (problem.interfaces.empty() && !problem.domain.frame)
        check_jump_conditions(problem, domain);
    }

    SamplePoints first = points.at_start();
    first.points.resize(8);
    for (const Expression &source : problem.source)
    {
      closed.integrable_values(source);
      first.integrable_values(source);
    }

    Remarks &remarks = problem.remarks;
    const auto add = [](std::vector<std::string> &list, const std::string &remark) {
      if (!remark.empty())
        list.push_back(remark);
    };
    for (const SideCheck &check : side_checks)
    {
      const SamplePoints side = points.on_face(check.face);
      const double size = max_norm(points.integrable_values(check.left));
      const std::string residual = side.mismatch(side.integrable_values(check.left, true),
                                                 side.integrable_values(check.right, true), size);
      if (!residual.empty() && check.is_fatal)
        throw InputError(check.before + residual + check.after);
      add(remarks.warnings, residual.empty() ? "" : check.before + residual + check.after);
    }
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    {
      const Boundary &side = problem.side(face);
      points.on_face(face).finite_values(side.coefficient, true);
      for (unsigned int c = 0; c < side.value.size(); ++c)
      {
        points.on_face(face).integrable_values(side.value[c], true);
        if (c < problem.n_unknowns())
          add(remarks.notes, check_corner(problem, points, face, c));
      }
      add(remarks.notes, check_outgoing_waves(problem, domain, face));
      if (side.is_periodic() && side_of(face) == Side::left)
        add(remarks.warnings, check_periodicity(problem, points, direction_of(face)));
    }
    return problem;
  }
} // namespace SuperLDG::internal
