// A distributed mesh with hanging nodes gives the serial result, on a communicator of its own too.

#include <deal.II/distributed/tria.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>

#include "../library/general_meshes.h"

/** Of the kept scheme, of a matrix from a Scheme, and of the path for boxes. */
std::array<double, 3> errors_on(MPI_Comm communicator)
{
  parallel::distributed::Triangulation<2> mesh(communicator);
  GridGenerator::subdivided_hyper_cube(mesh, 2, 0, 2, true);
  make_periodic(mesh, 0);
  mesh.refine_global(2);
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(FE_DGQLegendre<2>(2));
  Scheme scheme;
  scheme.boundary[2] = scheme.boundary[3] = BoundaryType::dirichlet;
  double on_boxes = 0;
  {
    Simulation<double> simulation(dofs, scheme, {"exp(-2*pi^2*t)*sin(pi*(x + y))"});
    simulation.advance_to("0.01");
    on_boxes = simulation.errors().at("u_l2").value;
  }

  refine_where<2>(mesh, [](const Point<2> &p) { return p[0] + p[1] < 1.3; });
  dofs.distribute_dofs(FE_DGQLegendre<2>(2));
  auto exact = wave<2>(), source = wave<2>(2 * M_PI * M_PI);
  MeshProblem<2> problem;
  problem.source = &source;
  problem.boundaries = {{2, {"dirichlet", &exact}}, {3, {"dirichlet", &exact}}};
  const Semidiscretization<2> ldg(dofs, problem);
  const IndexSet owned = dofs.locally_owned_dofs();
  LinearAlgebra::distributed::Vector<double> u(owned, communicator);
  solve(ldg, u);

  DynamicSparsityPattern pattern(owned);
  SuperLDG::make_sparsity_pattern(dofs, pattern);
  TrilinosWrappers::SparsityPattern shared;
  shared.reinit(owned, pattern, communicator);
  TrilinosWrappers::SparseMatrix matrix(shared);
  assemble_matrix(dofs, scheme, Form::stiffness, matrix);
  TrilinosWrappers::MPI::Vector v(owned, communicator), image(v);
  ldg.project(exact, v);
  matrix.residual(image, v, v); // v - K v; Clang cannot link the vmult() that GCC has built
  return {{ldg.errors(u, exact).at("qx_l2").value, image.l2_norm(), on_boxes}};
}

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const unsigned int rank = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD);
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank < 2 ? 0 : 1, 0, &part);
  const std::array<double, 3> alone = errors_on(MPI_COMM_SELF), in_part = errors_on(part),
                              together = errors_on(MPI_COMM_WORLD);
  MPI_Comm_free(&part);
  Worst difference;
  for (unsigned int i = 0; i < 3; ++i)
  {
    difference(in_part[i] / alone[i] - 1);
    difference(together[i] / alone[i] - 1);
  }
  if (rank == 0)
    check_below("one, two and three processes agree", difference.value, 1e-6);
}
