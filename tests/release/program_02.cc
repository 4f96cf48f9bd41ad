// A program against release 1.1: its three extension points, and a mesh with hanging nodes.

#include <superldg/boundaries/boundary_condition.h>
#include <superldg/equations/equation.h>
#include <superldg/equations/term.h>
#include <superldg/fluxes/numerical_flux.h>
#include <superldg/general/mesh_problem.h>
#include <superldg/superldg.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/sparse_matrix.h>

#include <iostream>

using namespace dealii;
using namespace SuperLDG;

void extensions()
{
  register_numerical_flux(
    {"from-left",
     [](const FaceStates &face) { return std::vector{face.at(face.flux[0], face.left)}; }, true});
  register_boundary_condition(
    {"cubic",
     [](const BoundaryPoint &p) {
       return BoundaryTraces{p.u, p.value - p.coefficient * call("pow", {p.u, 3})};
     },
     [](const BoundaryPoint &p) {
       return p.q + p.coefficient * call("pow", {p.u, 3});
     },
     true});
  register_term(
    {"Steepness", "g, in g u_x^2 on the right.", [](Equation &equation, const Coefficient &g) {
       const Expression q = equation.gradient(0)[0];
       equation.add_production(0, g[0](0, 0) * q * q);
     }});

  Study study;
  for (const auto &[path, value] : {std::pair("Problem/Convective flux", "u^2/2"),
                                    {"Problem/Steepness", "1/3"},
                                    {"Problem/Exact solution", "2 + sin(x - t)/2"},
                                    {"Problem/Source", "manufactured"},
                                    {"Boundary/Left", "dirichlet"},
                                    {"Boundary/Right", "cubic"},
                                    {"Boundary/Right coefficient", "1/5"},
                                    {"Mesh/Cells", "4, 8"},
                                    {"Discretization/Degrees", "2"},
                                    {"Discretization/Numerical flux", "from-left"}})
    study.set(path, value);
  for (const Row &row : study.compute())
    std::cout << row.cells << ' ' << row.errors.at("u_l2").value << ' '
              << row.errors.at("u_node_max").value << std::endl;
}

void general_mesh()
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 2, 0, 1);
  mesh.begin_active()->set_refine_flag();
  mesh.execute_coarsening_and_refinement();
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(FE_DGQLegendre<2>(2));

  FunctionParser<2> exact("sin(x + 2*y)");
  MeshProblem<2> problem;
  problem.convection = Tensor<1, 2>({1., 0.5});
  problem.production = "u^2";
  problem.boundaries[0] = {"dirichlet", &exact};
  const Semidiscretization<2> scheme(dofs, problem);

  Vector<double> u(dofs.n_dofs()), result(dofs.n_dofs());
  scheme.project(exact, u);
  scheme.residual(0, u, result);
  DynamicSparsityPattern couplings(dofs.n_dofs());
  scheme.make_sparsity_pattern(couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  scheme.assemble(matrix);
  std::cout << result.l2_norm() << ' ' << matrix.frobenius_norm() << ' '
            << scheme.errors(u, exact).at("u_l2").value << std::endl;
}

int main()
{
  extensions();
  general_mesh();
}
