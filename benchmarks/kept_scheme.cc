// Calls on a kept Semidiscretization, beside a product with its assembled matrix.
// Prints names and seconds.

#include <superldg/superldg.h>

#include <deal.II/base/function_lib.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>

#include <iostream>

#include "timing.h"

using namespace dealii;

int main()
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 64);
  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_DGQLegendre<2>(3));
  Functions::ExpFunction<2> exact;
  SuperLDG::MeshProblem<2> problem;
  problem.boundaries[0] = {"dirichlet", &exact};
  const SuperLDG::Semidiscretization<2> ldg(dof_handler, problem);

  DynamicSparsityPattern couplings(ldg.m());
  ldg.make_sparsity_pattern(couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  ldg.assemble(matrix);
  Vector<double> u(ldg.m()), result(u);
  ldg.project(exact, u);

  std::cout << "product " << best_time(20, [&] { matrix.vmult(result, u); }) << '\n'
            << "boundary_vector " << best_time(20, [&] { ldg.boundary_vector(0, result); }) << '\n'
            << "gradient " << best_time(20, [&] { ldg.gradient(0, u, result); }) << '\n';
}
