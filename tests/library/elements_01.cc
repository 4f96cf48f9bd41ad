// Each discontinuous element, typed problems, the preconditioner, and the two back ends on random
// forms.

#include <deal.II/base/function_parser.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/hp/fe_collection.h>
#include <deal.II/lac/solver_gmres.h>

#include "../../examples/05-extend/extensions.h"
#include "general_meshes.h"

using Values = Vector<double>;

struct Solved
{
  double error;
  unsigned int iterations;
};

/** Poisson's problem, with a constant Function and a lambda as its data. */
template <int dim>
Solved solve_poisson(const Triangulation<dim> &mesh, const FiniteElement<dim> &element,
                     const Mapping<dim> *mapping = nullptr)
{
  DoFHandler<dim> dofs(mesh);
  dofs.distribute_dofs(element);
  const auto exact = wave<dim>();
  MeshProblem<dim> problem;
  problem.mapping = mapping;
  problem.source = [&](const Point<dim> &p) { return dim * M_PI * M_PI * exact.value(p); };
  problem.boundaries[0] = {"dirichlet", &exact};
  const Semidiscretization<dim> ldg(dofs, problem);
  Values u(ldg.m()), load(u);
  ldg.residual(0, u, load);
  SolverControl control(200, 1e-8 * load.l2_norm());
  SolverCG<Values>(control).solve(ldg, u, load, ldg.preconditioner());
  return {ldg.errors(u, exact, {"u_l2"}).at("u_l2").value, control.last_step()};
}

template <int dim>
void check_order(const FiniteElement<dim> &element)
{
  std::array<double, 2> errors{};
  for (unsigned int level = 0; level < 2; ++level)
  {
    Triangulation<dim> mesh;
    const unsigned int n = (dim == 2 ? 8 : 3) << level;
    if (element.reference_cell().is_hyper_cube())
      GridGenerator::subdivided_hyper_cube(mesh, n);
    else
      GridGenerator::subdivided_hyper_cube_with_simplices(mesh, n);
    if (dim == 2)
      refine_where<dim>(mesh, [](const Point<dim> &p) { return p[0] < 0.5; });
    errors[level] = solve_poisson(mesh, element).error;
  }
  check_below(element.get_name() + " has order k+1",
              element.degree + 1 - std::log2(errors[0] / errors[1]), 0.3);
}

void iterations_stay_few()
{
  Triangulation<2> ball;
  GridGenerator::hyper_ball(ball);
  ball.refine_global(2);
  const MappingQ<2> mapping(3);
  const unsigned int first = solve_poisson(ball, FE_DGQLegendre<2>(2), &mapping).iterations;
  ball.refine_global(3);
  const unsigned int last = solve_poisson(ball, FE_DGQLegendre<2>(2), &mapping).iterations;
  check_below("CG takes few iterations", last, 25);
  check_below("and hardly more for 64 times the unknowns", last, 1.5 * first);
}

/**
 * Its integrands are polynomials, which both back ends integrate exactly. What the entries cannot
 * state gets other penalties at the sides of a box, and so is drawn on a period only.
 */
std::string random_equation(Random &random, const bool is_periodic)
{
  std::vector<std::string> terms = {"u_x", "x*u", "u^3", "x*y*t"};
  if (is_periodic)
    terms.insert(terms.end(), {"(1 + t)*u_y", "u_x^2", "x*u_t/2", "u_xy/8", "u_xx/8"});
  else
    terms.insert(terms.end(), {"(1 + x*y + t)*u_y", "(u^2)_x", "((1 + y)*u^2)_y"});
  std::string text =
    "u_t = " + random.text(0.2, 1) + (random.below(2) == 0 ? "*(1 + 9*t)" : "") + "*laplace(u)";
  for (const std::string &term : terms)
    if (random.below(3) == 0)
      text += " + (" + random.text(-1, 1) + ")*" + term;
  return text;
}

/** On a box, the tables of the program are an independent account of a typed equation. */
void back_ends_agree(Random &random)
{
  Worst defect;
  for (unsigned int trial = 0; trial < 30; ++trial)
  {
    const bool is_periodic = trial % 2 == 1;
    const std::string equation = random_equation(random, is_periodic);
    const std::string start = "x*y*(1 - x)*(1 - y)";
    Study study;
    for (const auto &[path, value] :
         std::map<std::string, std::string>{{"Dimension", "2"},
                                            {"Problem/Equation", equation},
                                            {"Problem/Initial value", start},
                                            {"Problem/Final time", "1e-2"},
                                            {"Mesh/Break points", "0, 1"},
                                            {"Mesh/Cells", "3"},
                                            {"Discretization/Degrees", "2"},
                                            {"Discretization/Flux", "left"},
                                            {"Discretization/Initial data", "l2"},
                                            {"Time/Method", "ssp2"},
                                            {"Time/Step", "2e-4"},
                                            {"Output/Quantities", "square = integral(u^2)"}})
      study.set(path, value);
    for (const char *side : {"Left", "Right", "Bottom", "Top"})
      if (!is_periodic)
      {
        study.set(std::string("Boundary/") + side, "dirichlet");
        study.set(std::string("Boundary/") + side + " value", "0");
      }

    Triangulation<2> mesh;
    GridGenerator::subdivided_hyper_cube(mesh, 3, 0, 1, is_periodic);
    for (unsigned int d = 0; d < 2 && is_periodic; ++d)
      make_periodic(mesh, d);
    DoFHandler<2> dofs(mesh);
    dofs.distribute_dofs(FE_DGQ<2>(2));
    MeshProblem<2> problem;
    problem.equation = equation;
    problem.boundaries[0] = {is_periodic ? "periodic" : "dirichlet"};
    const Semidiscretization<2> ldg(dofs, problem);
    Values u(ldg.m()), first(u), second(u);
    ldg.project(FunctionParser<2>(start), u);
    for (unsigned int n = 0; n < 50; ++n)
    { // Heun's method
      ldg.rate(n * 2e-4, u, first);
      u.add(2e-4, first);
      ldg.rate((n + 1) * 2e-4, u, second);
      u.add(-1e-4, first, 1e-4, second);
    }
    problem.equation = "u_t = laplace(u)"; // whose M has no capacity
    Semidiscretization<2>(dofs, problem).mass_vmult(first, u);
    defect(first * u / study.compute().at(0).errors.at("square").value - 1);
  }
  check_below("both back ends give the same solution of a typed equation", defect.value, 1e-11);
}

/** From 1 + x y. Newton's method converges quadratically only with the true Jacobian. */
double error_after_newton(const Semidiscretization<2> &ldg)
{
  DynamicSparsityPattern couplings(ldg.m());
  ldg.make_sparsity_pattern(couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> jacobian(pattern);
  Values u(ldg.m()), residual(u);
  ldg.project(FunctionParser<2>("1 + x*y*1.2"), u);
  for (unsigned int iteration = 0; iteration < 5; ++iteration)
  {
    ldg.residual(0, u, residual);
    ldg.assemble_jacobian(0, u, jacobian);
    Values step(u.size());
    SolverControl control(200, 1e-10 * residual.l2_norm());
    SolverGMRES<Values>(control).solve(jacobian, step, residual,
                                       ldg.preconditioner_of_jacobian(0, u));
    u -= step;
  }
  return ldg.errors(u, FunctionParser<2>("1 + x*y"), {"u_l2"}).at("u_l2").value;
}

void extensions_of_tutorial_5(const DoFHandler<2> &dofs)
{
  Tutorial::register_extensions();
  MeshProblem<2> problem;
  problem.equation = "(u^2/2)_x = laplace(u) + y*(1 + x*y) - (x^2 + y^2)/2";
  problem.terms = {{"Growth", "1/2"}};
  problem.numerical_flux = "roe";
  const auto wall = [](const Point<2> &p) { return p[1] + std::pow(1 + p[1], 4) / 10; };
  problem.boundaries = {
    {0, {"u = 1"}}, {1, {"radiation", wall, 0.1}}, {2, {"u = 1"}}, {3, {"u = 1 + x"}}};
  check_below("a registered term, flux and condition work on hanging nodes",
              error_after_newton(Semidiscretization<2>(dofs, problem)), 1e-12);
  check("the mesh has such nodes", dofs.get_triangulation().has_hanging_nodes());

  // Without a sonic point, Roe's flux is the upwind one, which Lax and Friedrichs's is not.
  Values u(dofs.n_dofs());
  Semidiscretization<2>(dofs, problem).project(FunctionParser<2>("2 + sin(9*x*y)"), u);
  const auto residual_with = [&](const std::string &flux) {
    MeshProblem<2> variant = problem;
    variant.numerical_flux = flux;
    Values residual(u.size());
    Semidiscretization<2>(dofs, variant).residual(0, u, residual);
    return residual;
  };
  check_below("the flux is Godunov's there",
              (residual_with("roe") -= residual_with("godunov")).l2_norm(), 1e-12);
  check("and no other", (residual_with("roe") -= residual_with("lax-friedrichs")).l2_norm() > 1e-6);

  const auto refuse = [&](const std::string &words) {
    check_refused(words, [&] { Semidiscretization<2>(dofs, problem); });
  };
  problem.terms = {{"Growth", "1, 2"}};
  refuse("(Growth): it needs one expression");
  problem.terms = {{"Grow", "1"}};
  refuse("'Grow' is not one of");
}

/** Functions as coefficients go into the same form as text does, so the two combine. */
void functions_with_terms_and_conditions(const DoFHandler<2> &dofs)
{
  MeshProblem<2> problem; // for u = 1 + x y, with the growth |grad u|^2 / 2
  problem.diffusion = [](const Point<2> &p) { return 1 + p[0]; };
  problem.convection = [](const Point<2> &p) { return Tensor<1, 2>({0, p[0]}); };
  problem.terms = {{"Growth", "1/2"}};
  problem.source = [](const Point<2> &p) { return p[0] * p[0] - p[1] - p.square() / 2; };
  problem.boundaries = {
    {0, {"u = 1"}}, {1, {"u_n + u^4 = y + (1 + y)^4"}}, {2, {"u^3 = 1"}}, {3, {"u_n = x"}}};
  check_below("Functions combine with a registered term and with typed conditions",
              error_after_newton(Semidiscretization<2>(dofs, problem)), 1e-12);

  // For u = 1 + x y at t = 1. These conditions look like the flux at t = 0, or on other materials.
  MeshProblem<2> lookalike;
  lookalike.equation = "div(u*grad(u)) = x^2 + y^2";
  Values u(dofs.n_dofs()), residual(u);
  for (const std::string factor : {"(1 + t)", "if(material == 0, 2, 1)"})
  {
    lookalike.boundaries = {
      {0, {"u = 1"}}, {1, {factor + "*u*u_n = 2*y*(1 + y)"}}, {2, {"u = 1"}}, {3, {"u = 1 + x"}}};
    const Semidiscretization<2> scheme(dofs, lookalike);
    scheme.project(FunctionParser<2>("1 + x*y"), u);
    scheme.residual(1, u, residual);
    check_below("the factor " + factor + " of a flux counts", residual.linfty_norm(), 1e-12);
  }

  // A linear term with a part that holds no u: the rate at u = 0 is that part.
  MeshProblem<2> heated;
  heated.terms = {{"Production", "3 - u"}};
  heated.boundaries = {{0, {"neumann"}}, {1, {"neumann"}}, {2, {"neumann"}}, {3, {"u_n = 0"}}};
  const Semidiscretization<2> ldg(dofs, heated);
  Values rate(ldg.m());
  ldg.rate(0, Values(ldg.m()), rate);
  check_below("the free part of a linear term is kept",
              ldg.errors(rate, Functions::ConstantFunction<2>(3), {"u_l2"}).at("u_l2").value,
              1e-12);
  heated.terms = {{"Diffusion", "-2"}};
  check_refused("diffusion is negative", [&] { Semidiscretization<2>(dofs, heated); });
}

void nonlinear_problem()
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 2, 0, 1, true);
  refine_where<2>(mesh, [](const Point<2> &p) { return p[0] < 0.5 && p[1] < 0.5; });
  for (const auto &cell : mesh.active_cell_iterators())
    cell->set_material_id(0); // the generator has colored those too
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(FE_DGP<2>(3));
  MeshProblem<2> problem; // for u = 1 + x y, whose flux the space holds too
  problem.equation = "div(u*grad(u)) = x^2 + y^2";
  problem.boundaries = {{0, {"u = 1"}},
                        {1, {"u_n + u^4 = y + (1 + y)^4"}},
                        {2, {"u^3 = 1"}},
                        {3, {"u*u_y = x*(1 + x)"}}};
  const Semidiscretization<2> ldg(dofs, problem);
  check_below("five Newton steps solve a typed problem with nonlinear conditions",
              error_after_newton(ldg), 1e-12);
  extensions_of_tutorial_5(dofs);
  functions_with_terms_and_conditions(dofs);
  Values u(ldg.m()), residual(u);
  ldg.project(FunctionParser<2>("1 + x*y"), u);
  check_refused("no one matrix K", [&] { ldg.vmult(residual, u); });

  MeshProblem<2> by_tensor, by_lambda;
  by_tensor.diffusion = 3. * unit_symmetric_tensor<2>();
  by_lambda.diffusion = [](const Point<2> & /*point*/) { return 3.; };
  by_tensor.boundaries = by_lambda.boundaries = {{0, {}}, {1, {}}, {2, {}}, {3, {}}};
  Values other(u);
  Semidiscretization<2>(dofs, by_tensor).vmult(residual, u);
  Semidiscretization<2>(dofs, by_lambda).vmult(other, u);
  check_below("a SymmetricTensor and a lambda give the same",
              (other -= residual).l2_norm() / residual.l2_norm(), 1e-13);

  dofs.distribute_dofs(FE_Q<2>(1));
  check_refused("discontinuous element", [&] { Semidiscretization<2>(dofs, problem); });
  DoFHandler<2> of_degrees(mesh);
  of_degrees.distribute_dofs(hp::FECollection<2>(FE_DGQ<2>(1), FE_DGQ<2>(2)));
  check_refused("hp DoFHandler", [&] { Semidiscretization<2>(of_degrees, problem); });
}

int main()
{
  check_order(FE_DGQ<2>(2));
  check_order(FE_DGP<2>(1));
  check_order(FE_DGP<2>(3));
  check_order(FE_SimplexDGP<2>(2));
  check_order(FE_SimplexDGP<3>(1));
  iterations_stay_few();
  Random random;

  back_ends_agree(random);
  nonlinear_problem();
}
