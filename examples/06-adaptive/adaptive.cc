// Tutorial 6: heat flow on an L-shaped domain, on a mesh that follows the error estimate.

#include <superldg/superldg.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_refinement.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/solution_transfer.h>

#include <fstream>
#include <iostream>

using namespace dealii;

// The solution is harmonic in space, with the singularity r^(2/3) of the re-entrant corner, and it
// grows linearly in time. The backward Euler method is exact for that, so all error is in space.
class Solution : public Function<2>
{
public:
  double value(const Point<2> &p, const unsigned int /*component*/) const override
  {
    const double angle = std::atan2(-p[0] - 1e-300, p[1]),
                 from_edge = angle < -0.1 ? angle + 2 * numbers::PI : angle;
    return get_time() * std::pow(p.norm(), 2. / 3) * std::sin(2 * from_edge / 3);
  }
};

class Source : public Function<2>
{
public:
  Source() { at_one.set_time(1); }
  double value(const Point<2> &p, const unsigned int component) const override
  {
    return at_one.value(p, component);
  }

private:
  Solution at_one;
};

// One step solves (M + step K) du = step residual(t + step, u). The matrix is symmetric and
// definite, with hanging nodes too, and there are no constraints.
void take_step(const SuperLDG::Semidiscretization<2> &ldg, const double time, const double step,
               Vector<double> &u)
{
  DynamicSparsityPattern couplings(u.size());
  ldg.make_sparsity_pattern(couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  ldg.assemble(matrix, 1, step);

  Vector<double> residual(u.size()), slope(u.size());
  ldg.residual(time + step, u, residual);
  SolverControl control(100, 1e-12 * residual.l2_norm());
  SolverCG<Vector<double>>(control).solve(matrix, slope, residual, ldg.preconditioner(1, step));
  u.add(step, slope);
}

void refine(Triangulation<2> &mesh, DoFHandler<2> &dof_handler, const Vector<float> &estimates,
            Vector<double> &u)
{
  GridRefinement::refine_and_coarsen_fixed_fraction(mesh, estimates, 0.6, 0.);
  SolutionTransfer<2> transfer(dof_handler);
  const Vector<double> old = u;
  mesh.prepare_coarsening_and_refinement();
  transfer.prepare_for_coarsening_and_refinement(old);
  mesh.execute_coarsening_and_refinement();
  dof_handler.distribute_dofs(dof_handler.get_fe());
  u.reinit(dof_handler.n_dofs());
#if DEAL_II_VERSION_GTE(9, 7, 0)
  transfer.interpolate(u);
#else
  transfer.interpolate(old, u);
#endif
}

int main()
{
  Triangulation<2> mesh;
  GridGenerator::hyper_L(mesh);
  mesh.refine_global(1);
  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_DGQLegendre<2>(2));
  Vector<double> u(dof_handler.n_dofs());

  // The problem refers to these functions, and sets their time.
  Solution solution;
  Source source;
  SuperLDG::MeshProblem<2> problem;
  problem.source = &source;
  problem.boundaries[0] = {"dirichlet", &solution};

  constexpr unsigned int n_steps = 9;
  constexpr double step = 0.5;
  std::cout << "time cells error/time estimate/error\n";
  for (unsigned int n = 1; n <= n_steps; ++n)
  {
    // The scheme is kept for as long as the mesh stays.
    const SuperLDG::Semidiscretization<2> ldg(dof_handler, problem);
    const double time = n * step;
    take_step(ldg, time - step, step, u);
    Vector<float> estimates;
    ldg.estimate_error(time, u, estimates);
    const double error = ldg.errors(u, solution, {"u_l2"}).at("u_l2").value;
    std::cout << time << ' ' << mesh.n_active_cells() << ' ' << error / time << ' '
              << estimates.l2_norm() / error << '\n';
    if (n < n_steps)
      refine(mesh, dof_handler, estimates, u);
  }

  DataOut<2> data_out;
  data_out.add_data_vector(dof_handler, u, "u");
  data_out.build_patches(2);
  std::ofstream file("solution.vtu");
  data_out.write_vtu(file);
}
