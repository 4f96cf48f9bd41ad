// A program written against release 1.0, with its header paths.

#include <superldg/base/exceptions.h>
#include <superldg/base/side.h>
#include <superldg/library/errors.h>
#include <superldg/library/matrices.h>
#include <superldg/library/projections.h>
#include <superldg/library/scheme.h>
#include <superldg/library/simulation.h>
#include <superldg/measures/measure.h>
#include <superldg/measures/results.h>
#include <superldg/numerics/double_double.h>
#include <superldg/numerics/precision.h>
#include <superldg/problem/boundary_type.h>
#include <superldg/projection/initial_data.h>
#include <superldg/study/study.h>
#include <superldg/superldg.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/vector.h>

#include <iostream>

using namespace SuperLDG;

void library_calls()
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 3);
  dealii::DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(dealii::FE_DGQLegendre<2>(2));
  const Scheme scheme{"1/2",
                      {{1, 0.5, 0}},
                      2,
                      0,
                      {{Side::left, Side::left, Side::left}},
                      {{BoundaryType::dirichlet, BoundaryType::neumann, BoundaryType::dirichlet,
                        BoundaryType::dirichlet}}};
  const dealii::FunctionParser<2> function("sin(x + 2*y)");
  const BoundaryValues<2> values = {{0, &function}, {1, &function}, {3, &function}};

  dealii::Vector<double> u(dofs.n_dofs()), v(u);
  project_gauss_radau(dofs, function, Side::right, v);
  project_corrected(dofs, scheme, function, u);
  v -= u;
  std::cout << "corrections " << v.l2_norm() << '\n';
  compute_gradient(dofs, scheme, values, u, v, 1);
  std::cout << "gradient " << v.l2_norm() << '\n';

  dealii::DynamicSparsityPattern couplings(dofs.n_dofs());
  make_sparsity_pattern(dofs, couplings);
  dealii::SparsityPattern pattern;
  pattern.copy_from(couplings);
  dealii::SparseMatrix<double> matrix(pattern);
  for (const Form form :
       {Form::mass, Form::stiffness, Form::gradient, Form::divergence, Form::transport})
    for (unsigned int d = 0; d < 2; ++d)
    {
      assemble_matrix(dofs, scheme, form, matrix, d);
      assemble_boundary_vector(dofs, scheme, form, values, v, d);
      std::cout << "form " << matrix.frobenius_norm() << ' ' << matrix.matrix_norm_square(u) << ' '
                << v * u << '\n';
    }
  for (const auto &[name, error] : compute_errors(dofs, scheme, u, function))
    std::cout << name << ' ' << (error.is_reliable() ? error.value : 0) << '\n';

  Scheme forced = scheme;
  forced.source = "manufactured";
  Simulation<DoubleDouble> simulation(dofs, forced,
                                      {"exp(x - t)*cos(y)", "corrected", {{0, 1}, {0, "pi/3"}}});
  simulation.advance_to("1/10");
  std::cout << "simulation " << simulation.solution()[4] << ' ' << simulation.gradient(1)[3] << ' '
            << simulation.rate(simulation.solution())[0] << ' '
            << simulation.errors().at("u_node_max").value << '\n';
}

/** Its own names are ones that later releases may want too. */
void own_plugins()
{
  register_measure({"max", "the error at the midpoints", Reduction::maximum, nullptr, false},
                   [](auto &error) { return error.values({0.5}); });
  register_initial_data("taylor", [](auto &cell) { return cell.l2_projection(); });
  Study study;
  study.set("Problem/Exact solution", "exp(-t)*sin(x)");
  study.set("Mesh/Cells", "8");
  study.set("Discretization/Degrees", "2");
  study.set("Discretization/Initial data", "taylor");
  for (const Row &row : study.compute())
    for (const auto &[name, error] : row.errors)
      std::cout << row.initial_data << ' ' << name << ' ' << (error.is_reliable() ? error.value : 0)
                << '\n';
}

int main()
{
  library_calls();
  own_plugins();
}
