// A matrix that is set up as in deal.II's step-40 is filled, and an error reaches all processes.

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_vector.h>

#include "../library/general_meshes.h"

void give_pattern(const IndexSet &owned, const DynamicSparsityPattern &pattern,
                  TrilinosWrappers::SparseMatrix &matrix)
{
#ifdef __clang__ // it cannot link step-40's call against a deal.II that GCC has built
  TrilinosWrappers::SparsityPattern shared;
  shared.reinit(owned, pattern, MPI_COMM_WORLD);
  matrix.reinit(shared);
#else
  matrix.reinit(owned, owned, pattern, MPI_COMM_WORLD);
#endif
}

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const bool is_first = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
  GridGenerator::hyper_ball(mesh);
  mesh.refine_global(2);
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(FE_DGQLegendre<2>(1));
  const IndexSet owned = dofs.locally_owned_dofs();
  IndexSet relevant;
  DoFTools::extract_locally_relevant_dofs(dofs, relevant);

  ScalarFunctionFromFunctionObject<2> source([&](const Point<2> &) { return is_first ? 0 : NAN; });
  MeshProblem<2> problem;
  problem.boundaries[0] = {"dirichlet"};
  problem.source = &source;
  const Semidiscretization<2> ldg(dofs, problem);
  const auto set_up = [&](DynamicSparsityPattern &pattern, TrilinosWrappers::SparseMatrix &matrix) {
    SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD, relevant);
    give_pattern(owned, pattern, matrix);
  };

  DynamicSparsityPattern pattern(relevant);
  ldg.make_sparsity_pattern(pattern);
  TrilinosWrappers::SparseMatrix matrix;
  set_up(pattern, matrix);
  ldg.assemble(matrix);
  TrilinosWrappers::MPI::Vector u(owned, MPI_COMM_WORLD), image(u), difference(u);
  ldg.project(wave<2>(), u);
  ldg.vmult(image, u);
  const double mismatch = matrix.residual(difference, u, image) / image.l2_norm();

  // Only the first process lacks entries, and only the second has a bad source.
  DynamicSparsityPattern partial(owned);
  ldg.make_sparsity_pattern(partial);
  if (is_first)
    partial.reinit(dofs.n_dofs(), dofs.n_dofs(), owned);
  TrilinosWrappers::SparseMatrix too_small;
  give_pattern(owned, partial, too_small);
  unsigned int n_errors = 0;
  for (const std::function<void()> &call : std::vector<std::function<void()>>{
         [&] { ldg.assemble(too_small); }, [&] { ldg.residual(0, u, image); }})
    try
    {
      call();
    }
    catch (const InputError &)
    {
      ++n_errors;
    }
  n_errors = Utilities::MPI::sum(n_errors, MPI_COMM_WORLD);
  if (is_first)
  {
    check_below("the matrix is that of the scheme", mismatch, 1e-13);
    check("both errors reach both processes", n_errors == 4);
  }
}
