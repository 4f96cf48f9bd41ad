// How the projection of boundary data along a face decides the order in 2D, for the harmonic
// function exp(x) sin(y + 1) on the unit square with k = 3.

#include <superldg/assembly/tensor/operator.h>
#include <superldg/postprocess/measures/evaluation.h>
#include <superldg/solvers/resolvents.h>

#include "random_problem.h"

double node_error(const unsigned int n_cells, ProjectionChoice<Real> choice)
{
  const Expression exact = parse("exp(x)*sin(y + 1)");
  TestProblem problem;
  problem.dim = 2;
  set(problem, "Diffusion", 1);
  for (unsigned int face = 0; face < 4; ++face)
    set_boundary(problem, face, face % 2 == 0 ? "dirichlet" : "neumann");
  problem.build({exact});
  Axes<Real> axes;
  for (unsigned int j = 0; j < 2 * n_cells; ++j)
    axes[j % 2].push_back({Real(j >> 1U) / n_cells, Real(1) / n_cells});
  const auto space = Space<Real>::on_box(problem.periodic(), axes, 3);
  const Grid &grid = *space.grid;

  std::vector<Real> data(grid.boundary_faces.size() * grid.dofs_per_cell);
  for (std::size_t i = 0; i < grid.boundary_faces.size(); ++i)
  {
    const auto [cell, face] = grid.boundary_faces[i];
    choice.face = static_cast<int>(face);
    const Field<Real> field = expression_field(space, problem.side(face).value[0]);
    Projector<Real>(space, problem, field, choice)
      .project(cell, AdaptedQuadrature<Real>(space, field, 0, choice.face), 0,
               &data[i * grid.dofs_per_cell]);
  }

  const BoxScheme<Real> ldg(space, problem.equation, 0);
  ComplexVector<Real> load, u;
  ldg.rate(0, std::vector<Real>(grid.n_owned_dofs()), data, load.re);
  make_resolvent(*ldg.assembled, {})->at({})->solve(load, u);
  std::vector<Real> auxiliary;
  const Comparison<Real> comparison{
    {space, problem, 0, u.re},
    computed_fields<Real>(space, problem, 0, ldg.fields(0, u.re, data, auxiliary)),
    with_gradient(problem, expression_field(space, exact)),
    {}};
  return evaluate_measures(comparison, {"node_max"}, {}).at("u_node_max").value;
}

int main()
{
  using Choice = ProjectionChoice<Real>;
  std::vector<double> orders;
  for (const auto &[name, choice] : {std::pair("l2", Choice::l2()),
                                     {"gauss-radau", Choice::corrected(0)},
                                     {"corrected", Choice::corrected(3)}})
  {
    const double error = node_error(32, choice);
    orders.push_back(std::log2(node_error(16, choice) / error));
    std::cout << name << ": u_node_max " << error << ", order " << orders.back() << '\n';
  }
  check("the corrected projection keeps order 2k+1", orders[2] > 6.8);
  check("the plain ones lose it", orders[0] < 6.2 && orders[1] < 6.2);
}
