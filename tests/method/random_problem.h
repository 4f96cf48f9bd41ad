#pragma once

#include <superldg/assembly/tensor/box_scheme.h>
#include <superldg/expression/parser.h>
#include <superldg/form/problem/problem.h>
#include <superldg/schemes/lowering.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;
using Real = DoubleDouble;

inline Expression parse(const std::string &text)
{
  return parse_expression(text, with_variables({}, 3, true));
}

inline Axes<Real> random_axes(Random &random, const unsigned int dim, const unsigned int n_cells)
{
  Axes<Real> axes;
  for (unsigned int d = 0; d < dim; ++d)
    for (Real x = random.between(-1, 1); axes[d].size() < n_cells; x += axes[d].back().width)
      axes[d].push_back({x, Real(random.between(0.3, 3)) / 3});
  return axes;
}

/** A problem from its terms and traces, with no check that it is well posed. */
struct TestProblem : Problem
{
  /** With the source that a @p solution needs, if there is one. */
  void build(const std::vector<Expression> &solution = {})
  {
    Statement statement(dim, unknowns, {});
    statement.add_terms(terms);
    statement.fluxes = traces.flux;
    statement.numerical_flux = traces.numerical_flux;
    statement.exact_solution = solution;
    statement.manufactures_source = !solution.empty();
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if (const Boundary &side = traces.boundary[face]; !side.is_periodic())
      {
        statement.sides[face] = {side.condition, {}, std::vector(n_unknowns(), side.coefficient)};
        statement.take_values_of(statement.known_solution(), face);
      }
    Problem::operator=(lower(statement));
  }

  std::map<std::string, Coefficient> terms;
  Traces traces;
};

inline void set(TestProblem &problem, const std::string &term, const Expression &value)
{
  problem.terms[term].push_back(ExpressionMatrix::diagonal(1, value));
}

inline void set_boundary(TestProblem &problem, const unsigned int face, const std::string &name)
{
  problem.traces.boundary[face].condition = boundary_registry().find(name);
}

inline Real coefficient(const TestProblem &problem, const std::string &term,
                        const unsigned int d = 0)
{
  return constant_value<Real>(problem.terms.at(term)[d](0, 0));
}

/** Periodic, with constant coefficients and the upwind flux. */
inline TestProblem random_problem(Random &random, const unsigned int dim)
{
  TestProblem problem;
  problem.dim = dim;
  set(problem, "Diffusion", parse(random.text(0.1, 2)));
  set(problem, "Reaction", parse(random.text(0.1, 1)));
  for (unsigned int d = 0; d < dim; ++d)
  {
    problem.traces.flux[d].side = random.below(2) == 0 ? Side::left : Side::right;
    set(problem, "Convection",
        parse((problem.traces.flux[d].side == Side::left ? "" : "-") + random.text(0.1, 2)));
  }
  problem.build();
  return problem;
}

inline Real inner_product(const Space<Real> &space, const std::vector<Real> &a,
                          const std::vector<Real> &b)
{
  Real sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    sum += space.volume(i / space.grid->dofs_per_cell % space.grid->n_owned_cells) * a[i] * b[i];
  return sum;
}

/** The integral of the product of two jumps over the faces across direction d. */
inline Real product_of_jumps(const Space<Real> &space, const Real *u, const Real *v,
                             const unsigned int d)
{
  const Grid &grid = *space.grid;
  const LegendreBasis<Real> &basis = LegendreBasis<Real>::get(grid.degree);
  const std::size_t n = grid.degree + 1, stride = integer_power(n, d), dofs = grid.dofs_per_cell;
  Real sum = 0;
  for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    for (std::size_t line = 0; line < dofs; ++line)
    {
      const auto jump = [&](const Real *w) {
        Real value = 0;
        for (std::size_t i = 0; i < n && line / stride % n == 0; ++i)
          value += basis.at(Side::right)[i] * w[cell * dofs + line + i * stride] -
                   basis.at(Side::left)[i] *
                     w[grid.cells[cell].across[2 * d + 1] * dofs + line + i * stride];
        return value;
      };
      sum += jump(u) * jump(v) * space.volume(cell) / space.interval(cell, d).width;
    }
  return sum;
}

inline std::vector<Real> random_vector(Random &random, const std::size_t size)
{
  std::vector<Real> vector(size);
  std::generate(vector.begin(), vector.end(), [&] { return Real(random.between(-3, 3)) / 3; });
  return vector;
}
