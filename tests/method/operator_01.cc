// The discrete energy identity and conservation, for random vectors on random periodic meshes,
// and the shifted solvers against the operator.

#include <superldg/discretization/operator.h>
#include <superldg/expression/evaluator.h>
#include <superldg/solvers/resolvents.h>

#include "random_problem.h"

Real inner_product(const Space<Real> &space, const std::vector<Real> &a, const std::vector<Real> &b)
{
  Real sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    sum += space.volume(i / space.grid->dofs_per_cell) * a[i] * b[i];
  return sum;
}

/** The integral of the squared jump over the faces across direction d. */
Real squared_jumps(const Space<Real> &space, const std::vector<Real> &u, const unsigned int d)
{
  const Grid &grid = *space.grid;
  const LegendreBasis<Real> &basis = LegendreBasis<Real>::get(grid.degree);
  const std::size_t n = grid.degree + 1, stride = integer_power(n, d), dofs = grid.dofs_per_cell;
  Real sum = 0;
  for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
    for (std::size_t line = 0; line < dofs; ++line)
    {
      Real jump = 0;
      for (std::size_t i = 0; i < n && line / stride % n == 0; ++i)
        jump += basis.at(Side::right)[i] * u[cell * dofs + line + i * stride] -
                basis.at(Side::left)[i] *
                  u[grid.cells[cell].across[2 * d + 1] * dofs + line + i * stride];
      sum += jump * jump * space.volume(cell) / space.interval(cell, d).width;
    }
  return sum;
}

double solver_residual(const LDGOperator<Real> &ldg, const Resolvent<Real> &resolvent,
                       Random &random)
{
  const std::size_t size = ldg.space.grid->n_owned_dofs();
  const Complex<Real> shift{random.between(1, 9), random.between(1, 9)};
  ComplexVector<Real> b{random_vector(random, size), random_vector(random, size)}, x, image;
  resolvent.at(shift)->solve(b, x);
  ldg.apply(x.re, {}, image.re);
  ldg.apply(x.im, {}, image.im);
  Worst residual;
  for (std::size_t i = 0; i < size; ++i)
    residual(modulus(shift * Complex<Real>{x.re[i], x.im[i]} -
                     Complex<Real>{image.re[i] + b.re[i], image.im[i] + b.im[i]}));
  return residual.value;
}

int main()
{
  Random random;
  Worst energy, mass, direct, multigrid;
  for (unsigned int trial = 0; trial < 60; ++trial)
  {
    const unsigned int dim = trial < 40 ? 1 : 2 + trial % 2;
    Problem problem = random_problem(random, dim);
    const Axes<Real> axes = random_axes(random, dim, 1 + random.below(dim == 3 ? 3 : 6));
    const unsigned int k = random.below(dim == 1 ? 17 : 3);
    const auto space = Space<Real>::on_box(problem, axes, k);
    const LDGOperator<Real> ldg(space, problem);

    std::vector<Real> u = random_vector(random, space.grid->n_owned_dofs()), rate, one(u.size());
    ldg.apply(u, {}, rate);
    const auto c = constant_value<Real>(problem.reaction);
    Real loss = c * inner_product(space, u, u);
    for (unsigned int d = 0; d < dim; ++d)
    {
      const std::vector<Real> q = ldg.gradient(d, u, {});
      loss += constant_value<Real>(problem.diffusion) * inner_product(space, q, q) +
              abs(constant_value<Real>(problem.convection[d])) * squared_jumps(space, u, d) / 2;
    }
    energy(to_double(inner_product(space, u, rate) / loss + 1));
    for (std::size_t i = 0; i < one.size(); i += space.grid->dofs_per_cell)
      one[i] = 1;
    mass(to_double(inner_product(space, one, rate) + c * inner_product(space, one, u)) /
         max_norm(rate));

    for (unsigned int face = 0; face < 2 * dim && trial % 3 != 0; ++face)
      problem.boundary[face] =
        random.below(2) == 0 ? BoundaryType::dirichlet : BoundaryType::neumann;
    const auto bounded = Space<Real>::on_box(problem, axes, k);
    const LDGOperator<Real> closed(bounded, problem);
    direct(solver_residual(closed,
                           *(dim == 1
                               ? make_chain_resolvent(closed)
                               : make_refined_resolvent(closed, make_kronecker_resolvent(closed))),
                           random));
    if (KrylovStatistics statistics; dim > 1)
      multigrid(solver_residual(
        closed, *make_refined_resolvent(closed, make_multigrid_resolvent(closed, 0, statistics)),
        random));
  }
  check_below("(u, u') = -nu |q|^2 - c |u|^2 - |a|/2 |jumps|^2", energy.value, 1e-29);
  check_below("only the reaction changes the mass", mass.value, 1e-29);
  check_below("the direct solvers invert shift - A", direct.value, 1e-24);
  check_below("so does GMRES with multigrid", multigrid.value, 1e-24);
}
