// Tutorial 4: the heat equation on a periodic square, distributed with MPI and Trilinos.

#include <superldg/superldg.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iostream>

using namespace dealii;
using VectorType = TrilinosWrappers::MPI::Vector;

constexpr double final_time = 0.1;

class ExactSolution : public Function<2>
{
public:
  double value(const Point<2> &point, const unsigned int /*component*/ = 0) const override
  {
    return std::exp(-5 * get_time()) * std::sin(point[0] + 2 * point[1]);
  }
};

// With k = 1 the nodes have order 3. A two-stage SDIRK method has order 3 too, so the number of
// steps may grow like 1/h. Both of its stages solve with M + gamma dt K.
void advance(const DoFHandler<2> &dof_handler, const SuperLDG::Scheme &scheme,
             const unsigned int n_steps, VectorType &u)
{
  // Each process fills its own rows, so the pattern needs no exchange.
  const IndexSet &owned = dof_handler.locally_owned_dofs();
  DynamicSparsityPattern pattern(owned);
  SuperLDG::make_sparsity_pattern(dof_handler, pattern);

  TrilinosWrappers::SparseMatrix stiffness, system;
  stiffness.reinit(owned, pattern, MPI_COMM_WORLD);
  system.reinit(stiffness);
  SuperLDG::assemble_matrix(dof_handler, scheme, SuperLDG::Form::stiffness, stiffness);
  SuperLDG::assemble_matrix(dof_handler, scheme, SuperLDG::Form::mass, system);
  const double step = final_time / n_steps, gamma = 0.5 + std::sqrt(3.) / 6;
  system.add(gamma * step, stiffness);

  TrilinosWrappers::PreconditionAMG::AdditionalData settings;
  DoFTools::extract_constant_modes(dof_handler, ComponentMask(), settings.constant_modes);
  TrilinosWrappers::PreconditionAMG multigrid;
  multigrid.initialize(system, settings);

  const auto rate_at = [&](const VectorType &state) {
    VectorType rhs(owned, MPI_COMM_WORLD), rate(rhs);
    stiffness.vmult(rhs, state);
    rhs *= -1;
    SolverControl control(1000, 1e-11 * rhs.l2_norm());
    SolverCG<VectorType>(control).solve(system, rate, rhs, multigrid);
    return rate;
  };

  for (unsigned int n = 0; n < n_steps; ++n)
  {
    const VectorType first = rate_at(u);
    VectorType stage(u);
    stage.add((1 - 2 * gamma) * step, first);
    u.add(step / 2, first, step / 2, rate_at(stage));
  }
}

// Each process writes its cells: for ParaView with a PVTU record, and for gnuplot.
void write_solution(const DoFHandler<2> &dof_handler, const VectorType &u)
{
  const unsigned int rank = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD);
  DataOut<2> data_out;
  data_out.add_data_vector(dof_handler, u, "u");
  data_out.build_patches();
  data_out.write_vtu_with_pvtu_record("./", "solution", 0, MPI_COMM_WORLD);
  std::ofstream file("solution." + std::to_string(rank) + ".gnuplot");
  data_out.write_gnuplot(file);
}

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const SuperLDG::Scheme scheme;
  ConvergenceTable table;

  for (unsigned int refinements = 3; refinements <= 6; ++refinements)
  {
    parallel::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
    GridGenerator::hyper_cube(triangulation, 0, 2 * numbers::PI, true);
    std::vector<GridTools::PeriodicFacePair<Triangulation<2>::cell_iterator>> sides;
    GridTools::collect_periodic_faces(triangulation, 0, 1, 0, sides);
    GridTools::collect_periodic_faces(triangulation, 2, 3, 1, sides);
    triangulation.add_periodicity(sides);
    triangulation.refine_global(refinements);

    DoFHandler<2> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_DGQLegendre<2>(1));

    // These are the calls of the first tutorial. All processes make them, and no vector needs
    // ghost entries.
    ExactSolution exact;
    VectorType u(dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
    SuperLDG::project_corrected(dof_handler, scheme, exact, u);

    const unsigned int n_cells = 1U << refinements;
    advance(dof_handler, scheme, n_cells / 2, u);

    exact.set_time(final_time);
    table.add_value("N", n_cells);
    SuperLDG::add_errors(dof_handler, scheme, u, exact, table,
                         {"u_l2", "u_cell_average", "u_node_max", "qx_node_max"});
    if (refinements == 5)
      write_solution(dof_handler, u);
  }

  table.omit_column_from_convergence_rate_evaluation("N");
  table.evaluate_all_convergence_rates(ConvergenceTable::reduction_rate_log2);
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    table.write_text(std::cout);
}
