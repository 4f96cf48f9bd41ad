// What a Semidiscretization keeps as sparse matrices, beside the form from which it comes.

#include <deal.II/base/function_parser.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

#include "general_meshes.h"

using Values = Vector<double>;

double relative_distance(Values a, const Values &b)
{
  return (a -= b).linfty_norm() / b.linfty_norm();
}

/** Text is evaluated at each call, so it is an independent account of b(t). */
void load_agrees_with_text(const std::string &name, const Triangulation<2> &mesh,
                           const FiniteElement<2> &scalar, const double flux_weight)
{
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(FESystem<2>(scalar, 2));
  DoFRenumbering::component_wise(dofs);
  FunctionParser<2> values("exp(x - t) + y; cos(3*y + t) - x", "", "x,y,t"),
    nu("2 + x; 1/2; -y/4; 1");
  MeshProblem<2> typed;
  typed.unknowns = "u, v";
  typed.flux_weight = flux_weight;
  typed.boundaries = {{0, {"dirichlet", &values}},
                      {1, {"robin", &values, 3.}},
                      {2, {"neumann", &values}},
                      {3, {"dirichlet", &values}}};
  MeshProblem<2> by_functions = typed;
  by_functions.diffusion = nu;
  by_functions.convection = Tensor<1, 2>({1, -2});
  typed.equation = "u_t + u_x - 2*u_y = div((2 + x)*grad(u) + grad(v)/2); "
                   "v_t + v_x - 2*v_y = div(grad(v) - y/4*grad(u))";
  const Semidiscretization<2> kept(dofs, by_functions), evaluated(dofs, typed);

  Worst defect;
  Values load(dofs.n_dofs()), expected(load);
  for (const double time : {0., 0.7})
  {
    load = 1.;
    kept.boundary_vector(time, load);
    evaluated.boundary_vector(time, expected);
    defect(relative_distance(load, expected));
  }
  check_below(name + ": the kept b(t) is that of the form", defect.value, 1e-12);
}

/** Where u = 0 meets the value g, the integral of q_d is that of g n_d over the boundary. */
void gradient_is_exact(const std::string &name, const Triangulation<2> &mesh,
                       const FiniteElement<2> &scalar, const double flux_weight)
{
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(FESystem<2>(scalar, 2));
  FunctionParser<2> exact("x*y + t*x; y^2 - x", "", "x,y,t");
  MeshProblem<2> problem;
  problem.flux_weight = flux_weight;
  for (types::boundary_id id = 0; id < 4; ++id)
    problem.boundaries[id] = {"dirichlet", &exact};
  const Semidiscretization<2> ldg(dofs, problem);

  Worst of_polynomial, of_jump;
  Values u(dofs.n_dofs()), q(u), expected(u), one(u), weights(u);
  ldg.project(FunctionParser<2>("1; 1"), one);
  ldg.mass_vmult(weights, one);
  for (unsigned int d = 0; d < 2; ++d)
  {
    exact.set_time(2);
    ldg.project(exact, u);
    ldg.project(FunctionParser<2>(d == 0 ? "y + 2; -1" : "x; 2*y"), expected);
    ldg.gradient(2, u, q, d);
    of_polynomial(relative_distance(q, expected));
    for (std::size_t i = 0; i < u.size(); ++i) // the jumps between cells must cancel
      u[i] = std::sin(static_cast<double>(i * i));
    ldg.gradient(2, u, q, d);
    of_jump(q * weights - expected * weights);
  }
  check_below(name + ": q of a polynomial is its gradient", of_polynomial.value, 1e-10);
  check_below(name + ": the integral of q is that of the boundary values", of_jump.value, 1e-11);
}

void load_follows_its_coefficient(const Triangulation<2> &mesh)
{
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(FE_DGQLegendre<2>(1));
  FunctionParser<2> nu("1 + t", "", "x,y,t");
  MeshProblem<2> problem;
  problem.diffusion = nu;
  for (types::boundary_id id = 0; id < 4; ++id)
    problem.boundaries[id] = {"dirichlet", [](const Point<2> &p) { return 1 + p[0]; }};
  const Semidiscretization<2> ldg(dofs, problem);
  Values first(dofs.n_dofs()), second(first);
  ldg.boundary_vector(0, first);
  nu.set_time(2);
  ldg.boundary_vector(0, second);
  check_below("b follows the time of the diffusion", relative_distance(first *= 3, second), 1e-13);
  DoFRenumbering::random(dofs);
  check_refused("has changed", [&] { ldg.boundary_vector(0, first); });
}

int main()
{
  Triangulation<2> boxes, mixed, triangles;
  for (Triangulation<2> *mesh : {&boxes, &mixed})
    GridGenerator::subdivided_hyper_cube(*mesh, 6, 0, 1, true);
  GridGenerator::convert_hypercube_to_simplex_mesh(boxes, triangles);
  // Of its cells, the boxes keep their rows and the others are evaluated.
  for (const auto &cell : mixed.active_cell_iterators())
    if (cell->vertex(3).distance({1 / 6., 1 / 6.}) < 0.01)
      cell->vertex(3) = {0.2, 0.12};
  refine_where<2>(mixed, [](const Point<2> &p) { return p[0] > 0.6 && p[1] > 0.6; });

  for (const auto check_on : {load_agrees_with_text, gradient_is_exact})
  {
    check_on("boxes", boxes, FE_DGQLegendre<2>(2), 1);
    check_on("bent cells and hanging nodes", mixed, FE_DGQLegendre<2>(4), 0.7);
    check_on("triangles", triangles, FE_SimplexDGP<2>(2), 0.5);
  }
  load_follows_its_coefficient(boxes);
}
