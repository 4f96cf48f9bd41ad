// The library with objects as deal.II's tutorials make them, and with mistakes in them.

#include <deal.II/base/function_parser.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/lac/block_sparse_matrix.h>

#include "general_meshes.h"

using Values = Vector<double>;

struct Square
{
  explicit Square(const unsigned int n_unknowns = 1)
  {
    GridGenerator::subdivided_hyper_cube(mesh, 3, 0, 1, true);
    dofs.distribute_dofs(FESystem<2>(FE_DGQLegendre<2>(1), n_unknowns));
    for (unsigned int id = 0; id < 4; ++id)
      problem.boundaries[id] = {"dirichlet"};
  }

  Values projection(const Function<2> &function) const
  {
    Values u(dofs.n_dofs());
    Semidiscretization<2>(dofs, problem).project(function, u);
    return u;
  }

  /** Zero for a steady solution that the space holds. */
  double residual(const Function<2> &solution) const
  {
    Values result(dofs.n_dofs());
    Semidiscretization<2>(dofs, problem).residual(0, projection(solution), result);
    return result.linfty_norm();
  }

  Triangulation<2> mesh;
  DoFHandler<2> dofs{mesh};
  MeshProblem<2> problem;
};

struct ByVector : Function<2>
{
  void vector_value(const Point<2> &p, Values &values) const override { values[0] = p[0]; }
};

struct ByList : Function<2>
{
  void value_list(const std::vector<Point<2>> &points, std::vector<double> &values,
                  unsigned int /*component*/) const override
  {
    std::transform(points.begin(), points.end(), values.begin(),
                   [](const Point<2> &p) { return p[0]; });
  }
};

struct FlowByList : TensorFunction<1, 2>
{
  void value_list(const std::vector<Point<2>> & /*points*/,
                  std::vector<Tensor<1, 2>> &values) const override
  {
    std::fill(values.begin(), values.end(), Tensor<1, 2>({3, 0}));
  }
};

void functions_of_any_kind()
{
  Square square;
  FunctionParser<2> x("x"), three("3");
  const ByVector by_vector;
  const ByList by_list;
  for (const Function<2> *function : std::vector<const Function<2> *>{&by_vector, &by_list})
    check_below("a Function without value() is read",
                (square.projection(*function) -= square.projection(x)).linfty_norm(), 1e-14);

  const FlowByList flow;
  square.problem.convection = flow;
  square.problem.source = &three;
  for (auto &boundary : square.problem.boundaries)
    boundary.second.value = &x;
  check_below("a TensorFunction without value() is read", square.residual(x), 1e-12);
  struct Empty : Function<2>
  {
  };
  check_refused("overrides none", [&] { square.projection(Empty()); });
}

/** u = x + 5y has du/dn = 1 at x = 1, and there the flux 2 + 5. */
void sides_with_a_full_tensor()
{
  Square square;
  FunctionParser<2> u("x + 5*y"), slope("1"), robin("1 + 2*(x + 5*y)"), flux("7");
  square.problem.diffusion = Tensor<2, 2>({{2, 1}, {1, 3}});
  for (auto &boundary : square.problem.boundaries)
    boundary.second.value = &u;
  for (const MeshBoundary<2> &side :
       {MeshBoundary<2>{"neumann", &slope}, {"robin", &robin, 2.}, {"flux", &flux}})
  {
    square.problem.boundaries[1] = side;
    check_below(side.condition + " is met with a full tensor", square.residual(u), 1e-12);
  }
}

void robin_for_each_unknown()
{
  Square square(2);
  FunctionParser<2> u("x; 2*x"), beta("1; 3"), value("2; 8");
  for (auto &boundary : square.problem.boundaries)
    boundary.second.value = &u;
  square.problem.boundaries[1] = {"robin", &value, beta};
  check_below("each unknown has its own Robin coefficient", square.residual(u), 1e-12);
}

void changes_after_assembly()
{
  Square square;
  FunctionParser<2> nu("1 + t", "", "x,y,t");
  square.problem.diffusion = nu;
  const Semidiscretization<2> ldg(square.dofs, square.problem);
  const Values u = square.projection(wave<2>());
  Values first(u), second(u);
  ldg.vmult(first, u);
  nu.set_time(2);
  ldg.vmult(second, u);
  check_below("a coefficient follows its time", second.l2_norm() / first.l2_norm() - 3, 1e-12);
  check_below("and no less", 3 - second.l2_norm() / first.l2_norm(), 1e-12);

  DoFRenumbering::random(square.dofs);
  check_refused("has changed", [&] { ldg.errors(u, nu); });
  const Semidiscretization<2> renumbered(square.dofs, square.problem);
  square.mesh.refine_global();
  check_refused("has changed", [&] { renumbered.rate(0, u, first); });
}

void patterns_that_lack_entries()
{
  const Square square;
  const Semidiscretization<2> ldg(square.dofs, square.problem);
  const types::global_dof_index n = square.dofs.n_dofs();
  SparsityPattern diagonal(n, n, 1);
  diagonal.compress();
  SparseMatrix<float> in_float(diagonal);
  check_refused("pattern lacks", [&] { ldg.assemble(in_float); });

  BlockSparsityPattern blocks(1, 1);
  blocks.block(0, 0).reinit(n, n, 1);
  blocks.collect_sizes();
  blocks.compress();
  BlockSparseMatrix<double> in_blocks(blocks);
  check_refused("pattern lacks", [&] { ldg.assemble(in_blocks); });
}

void problems_without_meaning()
{
  FunctionParser<2> not_a_number("sqrt(-1 - x)"), indefinite("1; 2; 2; 1");
  const auto refuse = [](const std::string &words, const unsigned int n_unknowns,
                         const auto &change) {
    Square square(n_unknowns);
    change(square.problem);
    check_refused(words, [&] { square.residual(Functions::ZeroFunction<2>(n_unknowns)); });
  };
  refuse("diffusion is negative", 2,
         [&](MeshProblem<2> &problem) { problem.diffusion = indefinite; });
  refuse("diffusion is negative", 1, [](MeshProblem<2> &problem) {
    problem.diffusion = Tensor<2, 2>({{1, 4}, {0, 1}});
  });
  refuse("not finite", 1, [&](MeshProblem<2> &problem) { problem.source = &not_a_number; });
  refuse("'dirichelt' is no condition", 1,
         [](MeshProblem<2> &problem) { problem.boundaries[9] = {"dirichelt"}; });
}

int main()
{
  functions_of_any_kind();
  sides_with_a_full_tensor();
  robin_for_each_unknown();
  changes_after_assembly();
  patterns_that_lack_entries();
  problems_without_meaning();
}
