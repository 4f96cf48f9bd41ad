// The mass of a typed equation, the time of a coefficient, and the balance of the inflows.

#include <deal.II/base/function_parser.h>

#include "general_meshes.h"

using Values = Vector<double>;

struct Plate
{
  Plate()
  {
    GridGenerator::subdivided_hyper_cube(mesh, 3, 0, 1, true);
    GridTools::distort_random(0.2, mesh);
    dofs.distribute_dofs(FE_DGQLegendre<2>(2));
    for (unsigned int id = 0; id < 4; ++id)
      problem.boundaries[id] = {"neumann"};
  }

  Values projection(const std::string &formula) const
  {
    Values u(dofs.n_dofs());
    Semidiscretization<2>(dofs, problem).project(FunctionParser<2>(formula), u);
    return u;
  }

  /** For u = 1, over the unit square. */
  double mean_rate(const Semidiscretization<2> &scheme, const double time) const
  {
    const Values one = projection("1");
    Values rate(one.size()), load(one.size());
    scheme.rate(time, one, rate);
    scheme.mass_vmult(load, rate);
    return load * one;
  }

  Triangulation<2> mesh;
  DoFHandler<2> dofs{mesh};
  MeshProblem<2> problem;
};

void test_mass()
{
  Plate plate;
  plate.problem.equation = "(c + x)*u_t = laplace(u) + 1";
  plate.problem.constants = {{"c", 4}};
  const Semidiscretization<2> scheme(plate.dofs, plate.problem);
  const Values one = plate.projection("1");
  Values image(one.size()), back(one.size());
  scheme.mass_vmult(image, one);
  check_below("M holds the capacity, whose mean is 4.5", std::abs(image * one - 4.5), 1e-13);
  scheme.inverse_mass_vmult(back, image);
  check_below("its inverse undoes it", (back -= one).linfty_norm(), 1e-13);
  check_below("M u' is the residual", std::abs(plate.mean_rate(scheme, 0) - 1), 1e-12);

  DynamicSparsityPattern couplings(one.size());
  scheme.make_sparsity_pattern(couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  scheme.assemble(matrix, 2, 1);
  check_below("so does the matrix", std::abs(matrix.matrix_norm_square(one) - 9), 1e-11);

  plate.problem.equation = "(1 + u^2)*u_t = laplace(u)";
  check_refused("no one mass matrix",
                [&] { Semidiscretization<2>(plate.dofs, plate.problem).mass_vmult(image, one); });
}

void test_changing_coefficients()
{
  Plate plate;
  FunctionParser<2> growing("t", "", "x,y,t");
  plate.problem.reaction = &growing;
  const Semidiscretization<2> scheme(plate.dofs, plate.problem);
  check_below("a coefficient by pointer has the time of each call",
              std::abs(plate.mean_rate(scheme, 2) + 2) + std::abs(plate.mean_rate(scheme, 5) + 5),
              1e-11);

  double loss = 1;
  plate.problem.reaction = [&loss](const Point<2> & /*p*/) { return loss; };
  const Semidiscretization<2> other(plate.dofs, plate.problem);
  const double before = plate.mean_rate(other, 0);
  loss = 3;
  other.reassemble();
  check_below("reassemble() sees any other change",
              std::abs(before + 1) + std::abs(plate.mean_rate(other, 0) + 3), 1e-11);
}

void test_inflow()
{
  Plate plate;
  plate.problem.boundaries[0] = {"dirichlet", [](const Point<2> &p) { return p[1]; }};
  plate.problem.boundaries[1] = {"neumann", [](const Point<2> & /*p*/) { return 3.; }};
  plate.problem.boundaries[2] = {"u_n = -u^4"};
  plate.problem.diffusion = 2;
  const Semidiscretization<2> scheme(plate.dofs, plate.problem);
  const Values u = plate.projection("exp(x - y)");
  Values residual(u.size());
  scheme.residual(0, u, residual);
  double gap = residual * plate.projection("1");
  for (unsigned int id = 0; id < 4; ++id)
    gap -= scheme.boundary_inflow(0, u, id);
  check_below("the inflows close the balance", std::abs(gap), 1e-11);
  check_below("a given slope lets in nu times as much",
              std::abs(scheme.boundary_inflow(0, u, 1) - 6), 1e-11);
}

void test_nothing_is_dropped()
{
  Plate plate;
  const auto set_up = [&] { const Semidiscretization<2> scheme(plate.dofs, plate.problem); };
  plate.problem.boundaries[0] = {"u = 1", [](const Point<2> &p) { return p[1]; }};
  check_refused("its value and its coefficient would be lost", set_up);
  plate.problem.boundaries[0] = {"u = 1"};
  plate.problem.equation = "u_t = laplace(u)";
  plate.problem.diffusion = 5;
  check_refused("diffusion, convection and reaction would be lost", set_up);
}

int main()
{
  test_mass();
  test_changing_coefficients();
  test_inflow();
  test_nothing_is_dropped();
}
