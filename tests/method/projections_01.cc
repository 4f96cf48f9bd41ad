// The defining properties of the L2 and Gauss-Radau projections, on random meshes and functions.

#include <superldg/expression/evaluator.h>
#include <superldg/schemes/ldg/projector.h>

#include "random_problem.h"

int main()
{
  Random random;
  Worst moments, traces;
  for (int trial = 0; trial < 60; ++trial)
  {
    const unsigned int k = random.below(17);
    const TestProblem problem = random_problem(random, 1);
    const auto space =
      Space<Real>::on_box(problem.periodic(), random_axes(random, 1, 1 + random.below(5)), k);
    const Expression u = parse("exp(sin(" + random.text(0.5, 2) + "*x)) + x/(9 + x^2)");
    const Field<Real> field = expression_field(space, u);

    for (const auto &choice : {ProjectionChoice<Real>::l2(), ProjectionChoice<Real>::corrected(0),
                               ProjectionChoice<Real>::corrected(0, 0)})
    {
      const std::vector<Real> projected = Projector<Real>(space, problem, field, choice)
                                            .project(AdaptedQuadrature<Real>(space, field, 0), 0)
                                            .coefficients;
      Evaluator<Real> exact(u, {derivative_along(choice.component)});
      const QuadratureRule<Real> &rule = gauss_rule<Real>(80);
      const Matrix<Real> phi = legendre_values(k, rule.points);
      for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
      {
        const auto &[lower, width] = space.interval(cell, 0);
        const Real *const coefficients = &projected[cell * (k + 1)];
        for (unsigned int i = 0; i < (choice.gauss_radau ? k : k + 1); ++i)
        {
          Real moment = 0;
          for (std::size_t q = 0; q < rule.points.size(); ++q)
            moment +=
              rule.weights[q] * phi(q, i) * exact({{lower + width * rule.points[q], 0, 0, 0}});
          moments(to_double(moment - coefficients[i]));
        }
        if (!choice.gauss_radau)
          continue;
        // The left flux takes u from the right end of a cell, and q from the left end.
        const bool at_right =
          (problem.traces.flux[0].side == Side::left) == (choice.component == solution_component);
        Real trace = 0;
        for (unsigned int i = 0; i <= k; ++i)
          trace += coefficients[i] * sqrt(Real(2 * i + 1)) * (at_right || i % 2 == 0 ? 1 : -1);
        traces(to_double(trace - exact({{at_right ? lower + width : lower, 0, 0, 0}})));
      }
    }
  }
  check_below("the projections keep the moments", moments.value, 1e-28);
  check_below("the Gauss-Radau projections of u and q keep the trace", traces.value, 1e-28);
}
