// Tutorial 1: the heat equation in plain deal.II, with order 2k+1 at the nodes.

#include <superldg/superldg.h>

#include <deal.II/base/time_stepping.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iostream>

using namespace dealii;

constexpr unsigned int degree = 2;
constexpr double final_time = 0.1;

// An ordinary Function. SuperLDG asks it for values only, never for derivatives.
class ExactSolution : public Function<1>
{
public:
  double value(const Point<1> &point, const unsigned int /*component*/ = 0) const override
  {
    return std::exp(-get_time()) * std::sin(point[0]);
  }
};

// A periodic mesh whose first cell is refined once more than the others. The method needs neither
// equal cells nor cells that are numbered from left to right.
void make_mesh(Triangulation<1> &triangulation, const unsigned int refinements)
{
  GridGenerator::subdivided_hyper_cube(triangulation, 3, 0, 2 * numbers::PI, true);
  std::vector<GridTools::PeriodicFacePair<Triangulation<1>::cell_iterator>> ends;
  GridTools::collect_periodic_faces(triangulation, 0, 1, 0, ends);
  triangulation.add_periodicity(ends);

  triangulation.begin_active()->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
  triangulation.refine_global(refinements);
}

// The scheme is M u' + K u = 0 with a diagonal M, so an explicit method needs no solver.
void advance(const DoFHandler<1> &dof_handler, const SuperLDG::Scheme &scheme, Vector<double> &u)
{
  DynamicSparsityPattern couplings(dof_handler.n_dofs());
  SuperLDG::make_sparsity_pattern(dof_handler, couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);

  SparseMatrix<double> mass(pattern), stiffness(pattern);
  SuperLDG::assemble_matrix(dof_handler, scheme, SuperLDG::Form::mass, mass);
  SuperLDG::assemble_matrix(dof_handler, scheme, SuperLDG::Form::stiffness, stiffness);

  const auto rate = [&](const double /*time*/, const Vector<double> &state) {
    Vector<double> result(state.size());
    stiffness.vmult(result, state);
    mass.precondition_Jacobi(result, result, -1);
    return result;
  };

  // For k = 2 the eigenvalues reach 148.3 / h^2, and the method is stable up to 2.78.
  const double h = GridTools::minimal_cell_diameter(dof_handler.get_triangulation());
  const auto n_steps = static_cast<unsigned int>(std::ceil(final_time / (0.005 * h * h)));
  TimeStepping::ExplicitRungeKutta<Vector<double>> method(TimeStepping::RK_CLASSIC_FOURTH_ORDER);
  for (unsigned int step = 0; step < n_steps; ++step)
    method.evolve_one_time_step(rate, step * final_time / n_steps, final_time / n_steps, u);
}

// The solution is a plain FE_DGQLegendre vector, which DataOut reads like any other.
void write_solution(const DoFHandler<1> &dof_handler, const Vector<double> &u)
{
  DataOut<1> data_out;
  data_out.add_data_vector(dof_handler, u, "u");
  data_out.build_patches(32);
  std::ofstream file("solution.gnuplot");
  data_out.write_gnuplot(file);
}

int main()
{
  // The default scheme is the periodic heat equation with the left flux.
  const SuperLDG::Scheme scheme;
  ConvergenceTable table;

  for (unsigned int refinements = 1; refinements <= 4; ++refinements)
  {
    Triangulation<1> triangulation;
    make_mesh(triangulation, refinements);
    DoFHandler<1> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_DGQLegendre<1>(degree));

    // Where VectorTools::project() would stand, take the corrected initial data.
    ExactSolution exact;
    Vector<double> u(dof_handler.n_dofs());
    SuperLDG::project_corrected(dof_handler, scheme, exact, u);

    advance(dof_handler, scheme, u);

    exact.set_time(final_time);
    table.add_value("cells", triangulation.n_active_cells());
    SuperLDG::add_errors(dof_handler, scheme, u, exact, table,
                         {"u_l2", "u_radau", "u_node_max", "q_node_max"});
    if (refinements == 1)
      write_solution(dof_handler, u);
  }

  table.omit_column_from_convergence_rate_evaluation("cells");
  table.evaluate_all_convergence_rates(ConvergenceTable::reduction_rate_log2);
  table.write_text(std::cout);
}
