// The discrete energy identity and conservation, for random vectors on random periodic meshes,
// and the shifted solvers against the operator.

#include <superldg/assembly/tensor/operator.h>
#include <superldg/expression/evaluator.h>
#include <superldg/solvers/resolvents.h>

#include "random_problem.h"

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
    TestProblem problem = random_problem(random, dim);
    const Axes<Real> axes = random_axes(random, dim, 1 + random.below(dim == 3 ? 3 : 6));
    const unsigned int k = random.below(dim == 1 ? 17 : 3);
    const auto space = Space<Real>::on_box(problem.periodic(), axes, k);
    const BoxScheme<Real> ldg(space, problem.equation, 0);

    std::vector<Real> u = random_vector(random, space.grid->n_owned_dofs()), rate, one(u.size());
    ldg.rate(0, u, {}, rate);
    const Real c = coefficient(problem, "Reaction");
    Real loss = c * inner_product(space, u, u);
    for (unsigned int d = 0; d < dim; ++d)
    {
      const std::vector<Real> q = ldg.gradient(d, 0, u, {});
      loss += coefficient(problem, "Diffusion") * inner_product(space, q, q) +
              abs(coefficient(problem, "Convection", d)) *
                product_of_jumps(space, u.data(), u.data(), d) / 2;
    }
    energy(to_double(inner_product(space, u, rate) / loss + 1));
    for (std::size_t i = 0; i < one.size(); i += space.grid->dofs_per_cell)
      one[i] = 1;
    mass(to_double(inner_product(space, one, rate) + c * inner_product(space, one, u)) /
         max_norm(rate));

    for (unsigned int face = 0; face < 2 * dim && trial % 3 != 0; ++face)
      set_boundary(problem, face, random.below(2) == 0 ? "dirichlet" : "neumann");
    problem.build();
    const auto bounded = Space<Real>::on_box(problem.periodic(), axes, k);
    const auto closed = BoxScheme<Real>(bounded, problem.equation, 0).assembled;
    direct(solver_residual(*closed, *make_resolvent(*closed, {}), random));
    if (KrylovStatistics statistics; dim > 1)
      multigrid(solver_residual(*closed, *make_resolvent(*closed, {true, 0, &statistics}), random));
  }
  check_below("(u, u') = -nu |q|^2 - c |u|^2 - |a|/2 |jumps|^2", energy.value, 1e-29);
  check_below("only the reaction changes the mass", mass.value, 1e-29);
  check_below("the direct solvers invert shift - A", direct.value, 1e-24);
  check_below("so does GMRES with multigrid", multigrid.value, 1e-24);
}
