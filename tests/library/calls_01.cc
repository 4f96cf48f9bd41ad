// Projections and measures from a plain Function, against VectorTools and against 30 digits.

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/numerics/vector_tools.h>

#include "meshes.h"

template <int dim>
void test_start(const unsigned int k, const unsigned int refinements, const Side flux)
{
  const UserMesh<dim> mesh(3, k, false, refinements);
  const DoFHandler<dim> &dof_handler = mesh.dof_handler;
  Scheme scheme;
  scheme.flux.fill(flux);
  for (unsigned int face = 0; face < 2 * dim; ++face)
    scheme.boundary[face] =
      (face % 2 == 0) == (flux == Side::left) ? BoundaryType::dirichlet : BoundaryType::neumann;
  const ScalarFunctionFromFunctionObject<dim> function(
    [](const Point<dim> &p) { return std::sin(dim == 1 ? 2 * p[0] + 1 : p[0] + 2 * p[dim - 1]); });
  const std::string exact = dim == 1 ? "exp(-4*t)*sin(2*x + 1)" : "exp(-5*t)*sin(x + 2*y)";

  Vector<double> corrected(dof_handler.n_dofs()), radau(corrected), q(corrected);
  project_corrected(dof_handler, scheme, function, corrected);
  project_gauss_radau(dof_handler, function, opposite(flux), radau);
  const Simulation<DoubleDouble> wide(dof_handler, scheme, {exact});
  const std::vector<DoubleDouble>
    wide_corrected = wide.solution(),
    wide_radau = Simulation<DoubleDouble>(dof_handler, scheme, {exact, "gauss-radau"}).solution();
  Worst coefficients, measures;
  for (unsigned int i = 0; i < corrected.size(); ++i)
  {
    coefficients(corrected(i) - wide_corrected[i].hi);
    coefficients(radau(i) - wide_radau[i].hi);
  }

  const Errors errors = compute_errors(dof_handler, scheme, corrected, function),
               truth = wide.errors();
  for (const auto &[column, error] : errors)
    if (error.is_reliable())
      measures(error.value / truth.at(column).value - 1);

  Vector<double> by_cell;
  VectorTools::integrate_difference(dof_handler, corrected, function, by_cell, QGauss<dim>(k + 8),
                                    VectorTools::L2_norm);
  std::cout << dim << "D, k = " << k << ", " << mesh.triangulation.n_active_cells() << " cells\n";
  check_below("  point values give the projections that exact derivatives give", coefficients.value,
              1e-11);
  check_below("  and the same measures", measures.value, 1e-3);
  check_below("  u_l2 is that of integrate_difference",
              std::abs(errors.at("u_l2").value - by_cell.l2_norm()), 1e-14);
}

void test_radau_rule()
{
  Worst error;
  for (unsigned int n = 1; n < 12; ++n)
    for (const Side end : {Side::left, Side::right})
    {
      const QRadau<2> rule(n, end);
      double integral = 0;
      for (unsigned int q = 0; q < rule.size(); ++q)
        integral += rule.weight(q) * std::pow(rule.point(q)[0] * rule.point(q)[1], 2 * n - 2);
      error(integral * (2 * n - 1) * (2 * n - 1) - 1);
      error(end == Side::left ? rule.point(0).norm() : rule.point(n * n - 1).distance({1, 1}));
    }
  check_below("QRadau holds its end, and is exact to degree 2n - 2", error.value, 1e-13);
}

void test_simulation()
{
  std::vector<double> node_errors;
  for (const unsigned int refinements : {3, 4})
  {
    const UserMesh<1> mesh(3, 5, true, refinements);
    Simulation<DoubleDouble> simulation(mesh.dof_handler, Scheme(),
                                        {"exp(-t)*sin(x)", "corrected", {{0, "2*pi"}}});
    simulation.advance_to("0.5");
    node_errors.push_back(simulation.errors().at("u_node_max").value);
    check_refused("cannot go back", [&] { simulation.advance_to(0); });
  }
  check("a user's mesh gives order 11 below 1e-20",
        node_errors[1] < 1e-20 && std::abs(std::log2(node_errors[0] / node_errors[1]) - 11) < 0.2);

  // The space holds u = x^2 + 2t, so u' = 2 and q = 2x, which has the mean 2 on the one cell.
  const UserMesh<1> mesh(1, 2, false);
  Scheme scheme;
  scheme.boundary = {{BoundaryType::dirichlet, BoundaryType::neumann}};
  const Simulation<Float100> wide(mesh.dof_handler, scheme, {"x^2 + 2*t"});
  check("rate and gradient have 100 digits",
        abs(wide.rate(wide.solution())[2] - 2) < 1e-100 && abs(wide.gradient()[2] - 2) < 1e-100);

  const Functions::ConstantFunction<1> slope(4);
  Vector<double> u(3), q(3);
  project_gauss_radau(mesh.dof_handler, ScalarFunctionFromFunctionObject<1>([](const Point<1> &p) {
                        return p[0] * p[0];
                      }),
                      Side::right, u);
  compute_gradient(mesh.dof_handler, scheme, {{1, &slope}}, u, q);
  check_below("compute_gradient differentiates x^2",
              std::abs(VectorTools::point_value(mesh.dof_handler, q, Point<1>(0.3)) - 0.6), 1e-14);
}

void test_mistakes()
{
  UserMesh<1> mesh(3, 1, true);
  const Functions::ConstantFunction<1> one(1);
  Vector<double> u(mesh.dof_handler.n_dofs()), too_short(3);
  const auto with = [](const auto &change) {
    Scheme scheme;
    change(scheme);
    return scheme;
  };
  check_refused("The vector has size 3",
                [&] { project_corrected(mesh.dof_handler, Scheme(), one, too_short); });
  check_refused("The vector has size 3",
                [&] { compute_errors(mesh.dof_handler, Scheme(), too_short, one); });
  check_refused("scalar Function", [&] {
    project_corrected(mesh.dof_handler, Scheme(), Functions::ZeroFunction<1>(2), u);
  });
  check_refused("above the degree",
                [&] { project_corrected(mesh.dof_handler, Scheme(), one, u, 2); });
  check_refused("coefficients vary", [&] {
    project_corrected(mesh.dof_handler, with([](Scheme &s) { s.convection[0] = "1 - x"; }), one, u);
  });
  check_refused("negative", [&] {
    project_corrected(mesh.dof_handler, with([](Scheme &s) { s.diffusion = -1; }), one, u);
  });
  check_refused("the mesh is periodic there", [&] {
    compute_errors(mesh.dof_handler,
                   with([](Scheme &s) { s.boundary.fill(BoundaryType::dirichlet); }), u, one);
  });
  check_refused("add_periodicity",
                [&] { compute_errors(UserMesh<1>(3, 1, false).dof_handler, Scheme(), u, one); });
  check_refused("There is no error 'u_max'", [&] {
    ConvergenceTable table;
    add_errors(mesh.dof_handler, Scheme(), u, one, table, {"u_max"});
  });

  SparsityPattern diagonal(u.size(), u.size(), 1);
  diagonal.compress();
  SparseMatrix<double> matrix(diagonal);
  check_refused("pattern lacks the entry",
                [&] { assemble_matrix(mesh.dof_handler, Scheme(), Form::stiffness, matrix); });
  check_refused("The matrix has size", [&] {
    assemble_matrix(UserMesh<1>(4, 1, true).dof_handler, Scheme(), Form::mass, matrix);
  });
  mesh.dof_handler.distribute_dofs(FE_DGQ<1>(1));
  check_refused("needs the element FE_DGQLegendre",
                [&] { project_gauss_radau(mesh.dof_handler, one, Side::left, u); });

  UserMesh<2> square(2, 1, false);
  square.triangulation.begin_active()->set_refine_flag();
  square.triangulation.execute_coarsening_and_refinement();
  square.dof_handler.distribute_dofs(FE_DGQLegendre<2>(1));
  DynamicSparsityPattern pattern(square.dof_handler.n_dofs());
  check_refused("hanging nodes", [&] { Simulation<double>(square.dof_handler, Scheme(), {"1"}); });
}

int main()
{
  test_start<1>(3, 1, Side::left);
  test_start<1>(4, 2, Side::right);
  test_start<1>(3, 6, Side::left);
  test_start<2>(2, 2, Side::right);
  test_radau_rule();
  test_simulation();
  test_mistakes();
}
