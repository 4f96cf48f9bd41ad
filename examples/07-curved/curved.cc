// Tutorial 7: convection and diffusion in a ring, from a mesh file, under MPI with Trilinos.

#include <superldg/superldg.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/function_parser.h>
#include <deal.II/base/tensor_function_parser.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <fstream>
#include <iostream>

using namespace dealii;

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);

  // The file has eight cells between the radii 1 and 2. The inner wall has the boundary id 1, and
  // the outer one 2. The manifold and the mapping make the cells curved.
  parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
  GridIn<2> grid_in(mesh);
  std::ifstream file(argc > 1 ? argv[1] : "ring.inp");
  grid_in.read_ucd(file);
  mesh.set_all_manifold_ids(0);
  mesh.set_manifold(0, SphericalManifold<2>());
  const MappingQ<2> mapping(3);

  // The fluid turns as a rigid body. The solution x / r^2 is harmonic, so the source is a . grad u.
  const TensorFunctionParser<1, 2> velocity("-y; x");
  FunctionParser<2> exact("x/(x^2 + y^2)"), source("-y/(x^2 + y^2)"), outer_value("x/8");
  SuperLDG::MeshProblem<2> problem;
  problem.mapping = &mapping;
  problem.diffusion = 0.1;
  problem.convection = velocity;
  problem.source = &source;
  problem.boundaries[1] = {"dirichlet", &exact};
  problem.boundaries[2] = {"robin", &outer_value, 1.}; // du/dn + u

  out << "cells u_l2 qx_l2\n";
  for (unsigned int cycle = 0; cycle < 4; ++cycle)
  {
    mesh.refine_global();
    DoFHandler<2> dof_handler(mesh);
    dof_handler.distribute_dofs(FE_DGQLegendre<2>(2));
    const SuperLDG::Semidiscretization<2> ldg(dof_handler, problem);

    // Each process gets all couplings of its own rows, so the pattern needs no exchange.
    const IndexSet owned = dof_handler.locally_owned_dofs();
    DynamicSparsityPattern couplings(owned);
    ldg.make_sparsity_pattern(couplings);
    TrilinosWrappers::SparseMatrix matrix;
    matrix.reinit(owned, owned, couplings, MPI_COMM_WORLD);
    ldg.assemble(matrix);

    // The steady solution has the residual 0, so the residual of u = 0 is the right-hand side.
    TrilinosWrappers::MPI::Vector u(owned, MPI_COMM_WORLD), load(u);
    ldg.residual(0, u, load);
    SolverControl control(200, 1e-12);
    SolverGMRES<TrilinosWrappers::MPI::Vector>(control).solve(matrix, u, load,
                                                              ldg.preconditioner());

    const SuperLDG::Errors errors = ldg.errors(u, exact);
    out << mesh.n_global_active_cells() << ' ' << errors.at("u_l2").value << ' '
        << errors.at("qx_l2").value << '\n';
  }
}
