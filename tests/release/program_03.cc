// A program against release 1.2: an answer, a typed scheme, and a typed problem on triangles.

#include <superldg/form/term.h>
#include <superldg/library/mesh_problem.h>
#include <superldg/program/answers/answer.h>
#include <superldg/program/study/program.h>
#include <superldg/program/study/study.h>
#include <superldg/superldg.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/grid_generator.h>

#include <iostream>

using namespace dealii;
using namespace SuperLDG;

void answer()
{
  Study study;
  for (const auto &[path, value] :
       {std::pair("Problem/Equation", "u_t = (x^2*u_x)_x/x^2"),
        {"Problem/Initial value", "1 - x^2"},
        {"Problem/Final time", "1/10"},
        {"Boundary/Left", "u_x = 0"},
        {"Boundary/Right", "u = 0"},
        {"Mesh/Break points", "0, 1"},
        {"Output/Accuracy", "1e-6"},
        {"Output/Quantities", "heat = integral(x^2*u); cooled = when(at(u, 0) - 0.8)"}})
    study.set(path, value);
  const Answer found = study.answer();
  for (const Answer::Quantity &quantity : found.quantities)
    std::cout << quantity.name << ' ' << quantity.time << ' ' << quantity.value << std::endl;
  const Answer::Value middle = found.at({0.5});
  std::cout << middle.value << ' ' << found.failure.empty() << ' '
            << (found.quantity("heat").uncertainty < 1e-7) << std::endl;
}

void typed_scheme()
{
  Study study;
  for (const auto &[path, value] : {std::pair("Problem/Equation", "u_t + u_xxx = 0"),
                                    {"Problem/Exact solution", "sin(x + t)"},
                                    {"Mesh/Cells", "4, 8"},
                                    {"Discretization/Degrees", "3"},
                                    {"Discretization/Scheme", "ultra-weak"},
                                    {"Output/Quantities", "jumps = node_maximum(abs(jump(u)))"}})
    study.set(path, value);
  for (const Row &row : study.compute())
    std::cout << row.cells << ' ' << row.errors.at("jumps").value << std::endl;
}

void typed_problem_on_triangles()
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube_with_simplices(mesh, 2);
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(FE_SimplexDGP<2>(2));

  MeshProblem<2> problem;
  problem.equation = "u_t + (u^2/2)_y = div((1 + u^2)*grad(u))";
  problem.terms = {{"Reaction", "x"}};
  problem.source = [](const Point<2> &point, const double time) { return point[0] + time; };
  problem.boundaries[0].condition = "u_n + u^4 = y";
  const Semidiscretization<2> scheme(dofs, problem);

  FunctionParser<2> start("sin(x + 2*y)");
  Vector<double> u(dofs.n_dofs()), rate(dofs.n_dofs());
  scheme.project(start, u);
  scheme.rate(0.5, u, rate);
  std::cout << rate.l2_norm() << ' ' << scheme.errors(u, start).at("u_l2").value << std::endl;
}

int main()
{
  answer();
  typed_scheme();
  typed_problem_on_triangles();
}
