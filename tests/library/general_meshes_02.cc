// Properties of the scheme on random meshes, its agreement with the path for boxes, and deal.II's
// idiom.

#include <deal.II/base/function_parser.h>
#include <deal.II/base/time_stepping.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/lac/linear_operator.h>
#ifdef DEAL_II_WITH_SUNDIALS
#include <deal.II/sundials/arkode.h>
#endif

#include "general_meshes.h"

using Values = Vector<double>;

Values random_values(Random &random, const std::size_t size)
{
  Values v(size);
  for (double &entry : v)
    entry = random.between(-1, 1);
  return v;
}

double distance(Values a, const Values &b)
{
  return (a -= b).linfty_norm() / (1e-300 + b.linfty_norm());
}

struct Square
{
  Square(const unsigned int n, const FiniteElement<2> &element,
         const std::function<void(Triangulation<2> &)> &change = nullptr)
  {
    GridGenerator::subdivided_hyper_cube(mesh, n, 0, 2, true);
    if (change)
      change(mesh);
    dofs.distribute_dofs(element);
  }

  Triangulation<2> mesh;
  DoFHandler<2> dofs{mesh};
};

template <typename Assemble>
Values image_of(const DoFHandler<2> &dofs, const Values &v, const Assemble &assemble)
{
  SparsityPattern pattern(dofs.n_dofs(), dofs.n_dofs(), dofs.n_dofs());
  for (std::size_t ij = 0; ij < v.size() * v.size(); ++ij)
    pattern.add(ij / v.size(), ij % v.size());
  pattern.compress();
  SparseMatrix<double> matrix(pattern);
  assemble(matrix);
  Values image(v.size());
  matrix.vmult(image, v);
  return image;
}

void random_refinement(Random &random)
{
  Worst asymmetry, indefiniteness, mass, polynomial, jacobian;
  for (unsigned int trial = 0; trial < 12; ++trial)
  {
    const bool periodic = trial % 2 == 0;
    const Square square(2, FE_DGQLegendre<2>(2), [&](Triangulation<2> &mesh) {
      periodic ? make_periodic(mesh, 0) : distort(mesh, random);
      for (int level = 0; level < 3; ++level)
        refine_where<2>(
          mesh, [&](const Point<2> &) { return random.below(3) == 0; },
          periodic ? RefinementCase<2>::cut_xy : RefinementCase<2>(1 + random.below(3)));
    });
    const std::size_t n = square.dofs.n_dofs();
    const FunctionParser<2> nu("2 + sin(x*y)");
    MeshProblem<2> problem;
    problem.diffusion = nu;
    problem.flux_direction = Point<2>(random.between(-1, 1), random.between(-1, 1));
    problem.flux_weight = trial % 3 == 0 ? 0.7 : 1;
    for (unsigned int id = 0; id < 4; ++id)
      problem.boundaries[id] = {id == 2 ? "dirichlet" : "neumann"};
    const Semidiscretization<2> ldg(square.dofs, problem);
    const Values u = random_values(random, n);
    Values image(n), other(n);
    ldg.vmult(image, u);
    ldg.Tvmult(other, u);
    asymmetry(distance(image, other));
    Values recovered(n);
    SolverControl control(100000, 1e-13 * image.l2_norm());
    SolverCG<Values>(control).solve(ldg, recovered, image, PreconditionIdentity());
    indefiniteness(distance(recovered, u));

    problem.boundaries[2] = {"neumann"};
    problem.convective_flux = periodic ? "u^2/2, 0" : "";
    Values one(n);
    ldg.project(Functions::ConstantFunction<2>(1.), one);
    Semidiscretization<2>(square.dofs, problem).residual(0, u, image);
    mass(image * one / image.l1_norm());

    FunctionParser<2> exact(periodic ? "y^2" : "x^2 - 3*x*y"),
      source(periodic ? "-2 + 5*y^2 - 4*y" : "-2 + 5*(x^2 - 3*x*y) + 8*x - 3*y");
    problem = {};
    problem.convection = Tensor<1, 2>({1, -2});
    problem.reaction = 5;
    problem.source = &source;
    for (unsigned int id = 0; id < 4; ++id)
      problem.boundaries[id] = {"dirichlet", &exact};
    ldg.project(exact, other);
    Semidiscretization<2>(square.dofs, problem).residual(0, other, image);
    polynomial(image.linfty_norm());

    problem.convective_flux = "u^2/2, x*sin(u)";
    problem.production = "exp(u/4)";
    const Semidiscretization<2> nonlinear(square.dofs, problem);
    Values after = u, before = u, slope(n);
    after.add(1e-7, other);
    before.add(-1e-7, other);
    nonlinear.residual(0, after, slope);
    nonlinear.residual(0, before, image);
    slope.sadd(5e6, -5e6, image);
    jacobian(distance(slope, image_of(square.dofs, other, [&](auto &matrix) {
                        nonlinear.assemble_jacobian(0, u, matrix);
                      })));
  }
  check_below("the diffusion matrix is symmetric", asymmetry.value, 1e-13);
  check_below("and definite", indefiniteness.value, 1e-6);
  check_below("the mass is conserved", mass.value, 1e-13);
  check_below("polynomials are solved exactly", polynomial.value, 1e-10);
  check_below("the Jacobian is the slope of the residual", jacobian.value, 1e-5);
}

void forms_agree(Random &random)
{
  const Square box(3, FE_DGQLegendre<2>(2), [](auto &mesh) { make_periodic(mesh, 1); }),
    hanging(2, FE_DGQLegendre<2>(1), [&](auto &mesh) {
      distort(mesh, random);
      refine_where<2>(mesh, [](const Point<2> &p) { return p[0] < 1 && p[1] < 1; });
    });
  FunctionParser<2> datum("1 + y^2");
  Scheme scheme{"0.3",
                {{1, -2, 0}},
                4,
                0,
                {{Side::right, Side::left, Side::left}},
                {{BoundaryType::dirichlet, BoundaryType::neumann}}};
  MeshProblem<2> problem;
  problem.diffusion = 0.3;
  problem.convection = Tensor<1, 2>({1, -2});
  problem.reaction = 4;
  problem.flux_direction = Point<2>(-1, 1);
  problem.boundaries = {{0, {"dirichlet", &datum}}, {1, {"neumann", &datum}}};
  const Semidiscretization<2> ldg(box.dofs, problem);
  const BoundaryValues<2> values = {{0, &datum}, {1, &datum}};
  Values u = random_values(random, box.dofs.n_dofs()), general(u), of_box(u);
  Worst defect;
  ldg.vmult(general, u);
  defect(distance(general, image_of(box.dofs, u, [&](auto &matrix) {
                    assemble_matrix(box.dofs, scheme, Form::stiffness, matrix);
                  })));
  ldg.boundary_vector(0, general);
  assemble_boundary_vector(box.dofs, scheme, Form::stiffness, values, of_box);
  defect(distance(general, of_box));
  ldg.gradient(0, u, general);
  compute_gradient(box.dofs, scheme, values, u, of_box);
  defect(distance(general, of_box));
  check_below("on a box, FEValues and the wide path give the same scheme", defect.value, 1e-12);

  // b - K u is the sum of D_d q_d + e_d + C_d u + c_d, with M q_d = G_d u + g_d.
  const DoFHandler<2> &dofs = hanging.dofs;
  scheme.boundary[2] = scheme.boundary[3] = BoundaryType::dirichlet;
  u = random_values(random, dofs.n_dofs());
  const auto term = [&](const Form form, const Values &v, const unsigned int d,
                        const double sign = 1) {
    Values sum(v.size());
    assemble_boundary_vector(dofs, scheme, form, values, sum, d);
    sum.add(sign, image_of(dofs, v, [&](auto &matrix) {
              const LDGWorkers<2> workers(dofs, scheme, form, d);
              MatrixCopyData copy;
              for (const auto &cell : dofs.active_cell_iterators())
                workers.cell_worker(cell, copy);
              copy.add_to(matrix);
            }));
    return sum;
  };
  Values sum(u.size()), q(u.size());
  for (unsigned int d = 0; d < 2; ++d)
  {
    compute_gradient(dofs, scheme, values, u, q, d);
    defect(distance(term(Form::mass, q, d), term(Form::gradient, u, d)));
    sum.add(1, term(Form::divergence, q, d), 1, term(Form::transport, u, d));
  }
  defect(distance(sum, term(Form::stiffness, u, 0, -1)));
  check_below("on a general mesh, the workers of the single forms add up to the stiffness",
              defect.value, 1e-12);
}

void coefficients_and_components()
{
  // Two materials in series: the flux is the same, so u has the slopes 4 and 1.
  const Square layers(2, FE_DGQLegendre<2>(1), [](auto &mesh) {
    for (const auto &cell : mesh.active_cell_iterators())
      cell->set_material_id(cell->center()[0] < 1 ? 7 : 9);
    refine_where<2>(mesh, [](const Point<2> &p) { return p[0] < 1; });
  });
  FunctionParser<2> exact("if(x < 1, 4*x, 3 + x)");
  Functions::ConstantFunction<2> eleven(11.);
  MeshProblem<2> problem;
  problem.diffusion =
    MeshCoefficient<2>::by_material({{7, 1.}, {9, Tensor<2, 2>({{4, 0}, {0, 9}})}});
  problem.boundaries = {
    {0, {"dirichlet"}}, {1, {"robin", &eleven, 2.}}, {2, {"neumann"}}, {3, {"neumann"}}};
  const Semidiscretization<2> ldg(layers.dofs, problem);
  Values u(layers.dofs.n_dofs()), load(u);
  ldg.boundary_vector(0, load);
  SolverControl control(1000, 1e-13);
  SolverCG<Values> cg(control);
  inverse_operator(linear_operator<Values>(ldg), cg, PreconditionIdentity()).vmult(u, load);
  check_below("materials, a tensor, a Robin side and a LinearOperator",
              ldg.errors(u, exact, {"u_l2"}).at("u_l2").value, 1e-11);
  problem.boundaries.erase(3);
  check_refused("boundary id 3", [&] { Semidiscretization<2>(layers.dofs, problem); });
  check_refused("tensor-product", [&] { ldg.errors(u, exact, {"node_max"}); });

  // Two unknowns that turn into each other, beside a component that is not ours
  const Square system(4, FESystem<2>(FE_Q<2>(1), 1, FE_DGQLegendre<2>(3), 2), [](auto &mesh) {
    make_periodic(mesh, 0);
    make_periodic(mesh, 1);
  });
  FunctionParser<2> turning("exp(-t*pi^2/100)*sin(pi*x)*cos(t); exp(-t*pi^2/100)*sin(pi*x)*sin(t)",
                            "pi=3.141592653589793", "x,y,t");
  const Functions::ConstantFunction<2> rotation(std::vector<double>{0, 1, -1, 0});
  problem = {};
  problem.diffusion = 0.01;
  problem.reaction = rotation;
  problem.components = ComponentMask(std::vector<bool>{false, true, true});
  const Semidiscretization<2> pair(system.dofs, problem);
  Values start(system.dofs.n_dofs());
  pair.project(turning, start);
  turning.set_time(0.5);
  u = start;
  TimeStepping::ExplicitRungeKutta<Values> rk4(TimeStepping::RK_CLASSIC_FOURTH_ORDER);
  for (int step = 0; step < 25; ++step)
    rk4.evolve_one_time_step(
      [&](const double t, const Values &v) {
        Values rate(v.size());
        pair.rate(t, v, rate);
        return rate;
      },
      step * 0.02, 0.02, u);
  check_below("an FESystem with a mask, by TimeStepping", pair.errors(u, turning).at("u1_l2").value,
              2e-3);
#ifdef DEAL_II_WITH_SUNDIALS
  SUNDIALS::ARKode<Values>::AdditionalData settings;
  settings.final_time = settings.output_period = 0.5;
  SUNDIALS::ARKode<Values> arkode(settings);
  arkode.explicit_function = [&](const double t, const Values &v, Values &rate) {
    pair.rate(t, v, rate);
    return 0;
  };
  arkode.solve_ode(start);
  // No line of output, which must be the same without SUNDIALS
  AssertThrow(pair.errors(start, turning).at("u1_l2").value < 2e-3,
              ExcMessage("ARKode has not reached the solution."));
#endif
}

/** The estimate over the error, for -laplace(u) + u = f on a period. */
double effectivity_with(const double flux_weight)
{
  const Square square(24, FE_DGQLegendre<2>(2), [](auto &mesh) {
    make_periodic(mesh, 0);
    make_periodic(mesh, 1);
  });
  const auto exact = wave<2>(), source = wave<2>(2 * M_PI * M_PI + 1);
  MeshProblem<2> problem;
  problem.reaction = 1;
  problem.source = &source;
  problem.flux_weight = flux_weight;
  const Semidiscretization<2> ldg(square.dofs, problem);
  Values u(ldg.m());
  solve(ldg, u);
  Vector<float> estimates;
  ldg.estimate_error(0, u, estimates);
  return estimates.l2_norm() / ldg.errors(u, exact, {"u_l2"}).at("u_l2").value;
}

void postprocessing()
{
  const Square square(16, FE_DGQLegendre<2>(2), [](auto &mesh) {
    make_periodic(mesh, 0);
    make_periodic(mesh, 1);
  });
  const auto exact = wave<2>();
  Values u(square.dofs.n_dofs());
  project_corrected(square.dofs, Scheme(), exact, u);
  const Errors errors = compute_errors(square.dofs, Scheme(), u, exact, {"l2", "filtered_l2"});
  Vector<float> estimates;
  estimate_error(square.dofs, Scheme(), {}, u, estimates);
  check_below("the estimates add up to the error",
              std::abs(estimates.l2_norm() / errors.at("u_l2").value - 1), 0.01);
  for (const double weight : {0.75, 0.3, 1.5})
    check_below("also with the flux weight " + std::to_string(weight).substr(0, 4),
                std::abs(effectivity_with(weight) - 1), 0.03);
  DoFHandler<2> higher(square.mesh);
  higher.distribute_dofs(FE_DGQLegendre<2>(5));
  Values filtered(higher.n_dofs());
  filter_solution(square.dofs, u, higher, filtered);
  const double error = compute_errors(higher, Scheme(), filtered, exact, {"l2"}).at("u_l2").value;
  check("the filtered vector has the filtered error",
        std::abs(error / errors.at("u_filtered_l2").value - 1) < 0.01 &&
          error < errors.at("u_l2").value / 5);
}

void what_boxes_let_through()
{
  Triangulation<2> l_shape, slit;
  GridGenerator::hyper_L(l_shape);
  GridGenerator::hyper_cube_slit(slit);
  slit.refine_global();
  DoFHandler<2> l_dofs(l_shape), slit_dofs(slit);
  for (DoFHandler<2> *dofs : {&l_dofs, &slit_dofs})
    dofs->distribute_dofs(FE_DGQLegendre<2>(2));
  Scheme scheme{0,
                {{"x - 1/2", 1, 0}},
                0,
                0,
                {},
                {{BoundaryType::outflow, BoundaryType::outflow, BoundaryType::dirichlet,
                  BoundaryType::outflow}}};
  Values b(l_dofs.n_dofs());
  check_refused("inflow boundary",
                [&] { assemble_boundary_vector(l_dofs, scheme, Form::stiffness, {}, b); });
  scheme = {};
  scheme.boundary.fill(BoundaryType::dirichlet);
  Simulation<double> simulation(slit_dofs, scheme, {"x^2 + y^2 + 4*t"});
  simulation.advance_to(1);
  check_below("a slit is not taken for a whole box", simulation.errors().at("u_l2").value, 1e-10);
  const Square stretched(2, FE_DGQLegendre<2>(1), [](auto &mesh) {
    refine_where<2>(
      mesh, [](const Point<2> &p) { return p[0] < 1; }, RefinementCase<2>::cut_y);
  });
  check_refused("use a Semidiscretization",
                [&] { Simulation<double>(stretched.dofs, scheme, {"x"}); });
}

int main()
{
  Random random;
  random_refinement(random);
  forms_agree(random);
  coefficients_and_components();
  postprocessing();
  what_boxes_let_through();
}
