#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/problem/jumps.h>

namespace SuperLDG::internal
{
  namespace
  {
    using Real = DoubleDouble;
    using Point = std::array<Real, 4>;
    using Points = std::vector<Point>;

    /** A relative mismatch above this is not round-off. */
    constexpr double mismatch_tolerance = 1e-24;

    /** Points spread over space and time, without a pattern that data could share. */
    Points scattered_points(const unsigned int dim, const Domain &domain)
    {
      constexpr std::array<double, 4> irrational = {
        {0.6180339887498949, 0.4142135623730951, 0.7320508075688772, 0.1415926535897932}};
      constexpr unsigned int n_even = 160, n_near_ends = 40;
      Points points(n_even + n_near_ends);
      for (unsigned int v = 0; v < 4; ++v)
      {
        if (v >= dim && v != time_variable)
          continue;
        const Real lower = v < dim ? constant_value<Real>(domain.break_points[v].front()) : 0;
        const Real upper =
          constant_value<Real>(v < dim ? domain.break_points[v].back() : domain.final_time);
        for (unsigned int i = 0; i < points.size(); ++i)
        {
          double fraction = std::fmod((i + 1) * irrational[v], 1.);
          if (i >= n_even && v == i / 2 % dim) // into boundary layers
            fraction = std::abs(i % 2 - std::pow(10., -2 - 10 * fraction));
          points[i][v] = lower + (upper - lower) * fraction;
        }
      }
      return points;
    }

    Points pinned(Points points, const unsigned int variable, const Real &value)
    {
      for (Point &point : points)
        point[variable] = value;
      return points;
    }

    Points on_face(const Points &points, const Domain &domain, const unsigned int face)
    {
      const std::vector<Expression> &breaks = domain.break_points[direction_of(face)];
      return pinned(
        points, direction_of(face),
        constant_value<Real>(side_of(face) == Side::left ? breaks.front() : breaks.back()));
    }

    /** The scattered points, and some on each plane of break points. */
    Points closed_domain_points(const unsigned int dim, const Domain &domain)
    {
      Points points = scattered_points(dim, domain);
      const Points few(points.begin(), points.begin() + 4);
      for (unsigned int d = 0; d < dim; ++d)
        for (const Expression &position : domain.break_points[d])
          for (const Point &point : pinned(few, d, constant_value<Real>(position)))
            points.push_back(point);
      return points;
    }

    std::string describe(const Point &point, const unsigned int dim)
    {
      return describe_point({{point[0].hi, point[1].hi, point[2].hi, point[3].hi}}, dim);
    }

    std::vector<Real> finite_values(const Expression &expression, const Points &points,
                                    const unsigned int dim)
    {
      Evaluator<Real> evaluator(expression);
      std::vector<Real> values;
      for (const Point &point : points)
      {
        values.push_back(evaluator(point));
        if (!is_finite(values.back()))
          throw InputError("The value of " + expression.name() + " is not finite at " +
                           describe(point, dim) + ".");
      }
      return values;
    }

    /** "SIZE at PLACE" for the largest difference, or nothing if that is round-off. */
    std::string mismatch(const std::vector<Real> &a, const std::vector<Real> &b, const double scale,
                         const Points &points, const unsigned int dim)
    {
      std::size_t worst = 0;
      for (std::size_t i = 0; i < a.size(); ++i)
        if (abs(a[i] - b[i]) > abs(a[worst] - b[worst]))
          worst = i;
      const double size = magnitude(a[worst] - b[worst]);
      if (size <= mismatch_tolerance * std::max({scale, max_norm(a), max_norm(b)}))
        return "";
      return scientific(size, 2) + " at " + describe(points[worst], dim);
    }

    void check_coefficients(const Problem &problem, const Domain &domain)
    {
      const Points points = pinned(closed_domain_points(problem.dim, domain), time_variable, 0);
      const std::vector<Real> diffusion = finite_values(problem.diffusion, points, problem.dim);
      const auto least = std::min_element(diffusion.begin(), diffusion.end());
      if (least->hi < -mismatch_tolerance * max_norm(diffusion))
        throw InputError("Problem/Diffusion is negative: " + general(least->hi) + " at " +
                         describe(points[least - diffusion.begin()], problem.dim) +
                         ". The backward heat equation is ill-posed.");
      finite_values(problem.reaction, points, problem.dim);
      for (const Expression &velocity : problem.convection)
        finite_values(velocity, points, problem.dim);
      finite_values(problem.initial_value, points, problem.dim);
    }

    void check_exact_solution(const Problem &problem, const Domain &domain)
    {
      const unsigned int dim = problem.dim;
      const Expression &u = *problem.exact_solution;
      const Points points = scattered_points(dim, domain),
                   at_start = pinned(points, time_variable, 0);
      const double size =
        std::max(max_norm(finite_values(u, closed_domain_points(dim, domain), dim)),
                 max_norm(finite_values(u, at_start, dim)));

      std::vector<Real> left_side(points.size());
      double largest_term = size;
      for (const Expression &term : problem.terms_of_equation(u))
      {
        const std::vector<Real> values =
          finite_values(term.named("a derivative of " + u.name()), points, dim);
        largest_term = std::max(largest_term, max_norm(values));
        std::transform(values.begin(), values.end(), left_side.begin(), left_side.begin(),
                       std::plus<>());
      }
      std::string residual =
        mismatch(left_side, finite_values(problem.source, points, dim), largest_term, points, dim);
      if (!residual.empty())
        throw InputError(
          "Problem/Exact solution does not satisfy the equation: the residual is " + residual +
          ". Correct it, or set 'Source = manufactured' to derive the source from it.");

      check_jump_conditions(problem, domain);

      const std::string hint = ". Leave that entry out to take it from the exact solution, as "
                               "'Source = manufactured' does for the source.";
      residual = mismatch(finite_values(u, at_start, dim),
                          finite_values(problem.initial_value, at_start, dim), size, at_start, dim);
      if (!residual.empty())
        throw InputError(
          "Problem/Exact solution does not match Problem/Initial value: the residual is " +
          residual + hint);

      for (unsigned int face = 0; face < 2 * dim; ++face)
        if (problem.has_value_on(face))
        {
          const Points side = on_face(points, domain, face);
          const Expression wanted = problem.boundary_value_of(u, face);
          residual = mismatch(finite_values(wanted, side, dim),
                              finite_values(problem.boundary_value[face], side, dim),
                              max_norm(finite_values(wanted, points, dim)), side, dim);
          if (!residual.empty())
            throw InputError(std::string("Problem/Exact solution does not match Boundary/") +
                             face_names[face] + " value: the residual is " + residual + hint);
        }
    }

    /** A warning about the first datum that differs between the two ends, in value or slope. */
    std::string check_periodicity(const Problem &problem, const Domain &domain,
                                  const unsigned int d)
    {
      const Points points = scattered_points(problem.dim, domain),
                   lower = on_face(points, domain, 2 * d),
                   upper = on_face(points, domain, 2 * d + 1);
      for (const Expression &datum :
           {problem.exact_solution.value_or(0), problem.initial_value, problem.source,
            problem.diffusion, problem.convection[d], problem.reaction})
        for (unsigned int order = 0;
             order < (datum.is_smooth() && !problem.has_singular_data ? 2 : 1); ++order)
        {
          const Expression compared = order == 0 ? datum : datum.derivative(d);
          const auto values = [&](const Points &where) {
            return finite_values(compared, where, problem.dim);
          };
          // A manufactured source may be nothing but the round-off of the terms that it sums.
          const double scale =
            std::max(max_norm(values(points)),
                     datum.name() == problem.source.name()
                       ? max_norm(finite_values(problem.initial_value, points, problem.dim))
                       : 0.);
          const std::string jump =
            mismatch(values(lower), values(upper), scale, upper, problem.dim);
          if (!jump.empty())
            return std::string("The domain is periodic in ") + "xyz"[d] + ", but " +
                   compared.name() + " is not: the mismatch between the two ends is " + jump +
                   ". Unless a jump is meant there, write the ends exactly, such as 2*pi.";
        }
      return "";
    }

    /** Roots and powers of a kink, such as sqrt(abs(x)), have unbounded derivatives. */
    bool has_root_of_kink(const Expression &datum)
    {
      std::vector<bool> kinked;
      for (const Node &node : datum.nodes())
      {
        bool inherited = false;
        for (const int operand : node.operands)
          inherited = inherited || (operand >= 0 && kinked[operand]);
        if (inherited && (node.operation == Operation::sqrt || node.operation == Operation::power))
          return true;
        kinked.push_back(inherited || (node.operation >= Operation::abs && node.variables != 0));
      }
      return false;
    }

    bool has_singular_data(const Problem &problem, const Domain &domain, const unsigned int order)
    {
      Points points = pinned(closed_domain_points(problem.dim, domain), time_variable, 0);
      points.erase(points.begin() + 1,
                   points.begin() +
                     static_cast<long>(scattered_points(problem.dim, domain).size()));
      for (const Expression &datum : {problem.initial_value, problem.source, problem.diffusion,
                                      problem.convection[0], problem.reaction})
      {
        if (has_root_of_kink(datum))
          return true;
        for (unsigned int v = 0; v < 4; ++v)
        {
          MultiIndex index{};
          index[v] = v < time_variable ? order : (problem.has_diffusion() ? order / 2 : order);
          Evaluator<Real> derivative(datum, {index});
          if (!std::all_of(points.begin(), points.end(),
                           [&](const Point &point) { return is_finite(derivative(point)); }))
            return true;
        }
      }
      return false;
    }

  } // namespace

  std::vector<std::string> check_problem(const Problem &problem, const Domain &domain)
  {
    check_coefficients(problem, domain);
    if (problem.exact_solution)
      check_exact_solution(problem, domain);
    finite_values(problem.source, closed_domain_points(problem.dim, domain), problem.dim);

    std::vector<std::string> warnings;
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      if (problem.has_value_on(face))
        finite_values(problem.boundary_value[face],
                      on_face(scattered_points(problem.dim, domain), domain, face), problem.dim);
      else if (problem.boundary[face] == BoundaryType::periodic && side_of(face) == Side::left)
        if (const std::string warning = check_periodicity(problem, domain, direction_of(face));
            !warning.empty())
          warnings.push_back(warning);
    return warnings;
  }

  void survey(Problem &problem, const Domain &domain, const unsigned int order)
  {
    problem.has_singular_data = has_singular_data(problem, domain, order);
    problem.diffusion_range = range_of(problem.diffusion, problem.dim, domain);
    for (unsigned int d = 0; d < problem.dim; ++d)
      problem.convection_range[d] = range_of(problem.convection[d], problem.dim, domain);
  }

  bool has_inflow(const Problem &problem, const Domain &domain, const unsigned int face)
  {
    const auto [least, greatest] =
      range_of(problem.convection[direction_of(face)], problem.dim, domain, static_cast<int>(face));
    return side_of(face) == Side::left ? greatest > 0 : least < 0;
  }

  std::pair<double, double> range_of(const Expression &coefficient, const unsigned int dim,
                                     const Domain &domain, const int face)
  {
    const Points points = pinned(closed_domain_points(dim, domain), time_variable, 0);
    const std::vector<Real> values =
      finite_values(coefficient, face < 0 ? points : on_face(points, domain, face), dim);
    const double round_off =
      face < 0 ? mismatch_tolerance * max_norm(values)
               : mismatch_tolerance * max_norm(finite_values(coefficient, points, dim));
    const auto rounded = [&](const Real &value) {
      return magnitude(value) <= round_off ? 0. : value.hi;
    };
    const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
    return {rounded(*least), rounded(*greatest)};
  }
} // namespace SuperLDG::internal
