// General meshes: any_mesh plain|ours DIM, any_mesh iterations, or any_mesh residual. Prints names
// and numbers. The peer is the interior penalty method, assembled as in deal.II's step-74.

#include <superldg/superldg.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/solver_cg.h>

#include <iostream>

#include "timing.h"

using namespace dealii;

template <int dim>
struct DistortedCube
{
  DistortedCube(const unsigned int n, const unsigned int degree)
  {
    GridGenerator::subdivided_hyper_cube(mesh, n);
    GridTools::distort_random(0.15, mesh);
    dofs.distribute_dofs(FE_DGQLegendre<dim>(degree));
  }

  Triangulation<dim> mesh;
  DoFHandler<dim> dofs{mesh};
};

template <int dim>
void add_face(const FEInterfaceValues<dim> &face, const double penalty,
              SparseMatrix<double> &matrix)
{
  const unsigned int n = face.n_current_interface_dofs();
  FullMatrix<double> local(n, n);
  std::vector<double> jumps(n), slopes(n);
  for (unsigned int q = 0; q < face.n_quadrature_points; ++q)
  {
    for (unsigned int i = 0; i < n; ++i)
    {
      jumps[i] = face.jump_in_shape_values(i, q);
      slopes[i] = face.average_of_shape_gradients(i, q) * face.get_normal_vectors()[q];
    }
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
        local(i, j) +=
          (jumps[i] * (penalty * jumps[j] - slopes[j]) - slopes[i] * jumps[j]) * face.JxW(q);
  }
  matrix.add(face.get_interface_dof_indices(), local);
}

template <int dim>
void assemble_plainly(const DoFHandler<dim> &dofs, SparseMatrix<double> &matrix)
{
  constexpr unsigned int whole = numbers::invalid_unsigned_int;
  const FiniteElement<dim> &element = dofs.get_fe();
  const unsigned int n = element.n_dofs_per_cell(), n_points = element.degree + 1;
  FEValues<dim> values(element, QGauss<dim>(n_points), update_gradients | update_JxW_values);
  FEInterfaceValues<dim> face(element, QGauss<dim - 1>(n_points),
                              update_values | update_gradients | update_normal_vectors |
                                update_JxW_values);
  std::vector<types::global_dof_index> indices(n);
  for (const auto &cell : dofs.active_cell_iterators())
  {
    FullMatrix<double> local(n, n);
    values.reinit(cell);
    for (unsigned int q = 0; q < values.n_quadrature_points; ++q)
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < n; ++j)
          local(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
    cell->get_dof_indices(indices);
    matrix.add(indices, local);
    for (const unsigned int f : cell->face_indices())
    {
      if (cell->at_boundary(f))
        face.reinit(cell, f);
      else if (cell->neighbor(f) < cell)
        face.reinit(cell, f, whole, cell->neighbor(f), cell->neighbor_of_neighbor(f), whole);
      else
        continue;
      add_face(face, n_points * n_points / cell->extent_in_direction(f / 2), matrix);
    }
  }
}

/** With 250,000 unknowns. */
template <int dim>
void set_up_and_assemble(const bool is_plain)
{
  const DistortedCube<dim> cube(dim == 2 ? 250 : 21, dim - 1);
  const double seconds = best_time(1, [&] {
    SuperLDG::MeshProblem<dim> problem;
    problem.boundaries[0] = {"dirichlet"};
    std::optional<SuperLDG::Semidiscretization<dim>> ldg;
    SparsityPattern pattern;
    {
      DynamicSparsityPattern couplings(cube.dofs.n_dofs());
      is_plain ? DoFTools::make_flux_sparsity_pattern(cube.dofs, couplings)
               : ldg.emplace(cube.dofs, problem).make_sparsity_pattern(couplings);
      pattern.copy_from(couplings);
    }
    SparseMatrix<double> matrix(pattern);
    is_plain ? assemble_plainly(cube.dofs, matrix) : ldg->assemble(matrix);
  });
  std::cout << "seconds " << seconds << '\n';
}

void count_iterations()
{
  Triangulation<2> ball;
  GridGenerator::hyper_ball(ball);
  const MappingQ<2> mapping(3);
  for (const char *name : {"coarse", "fine"})
  {
    ball.refine_global(3);
    DoFHandler<2> dofs(ball);
    dofs.distribute_dofs(FE_DGQLegendre<2>(2));
    SuperLDG::MeshProblem<2> problem;
    problem.mapping = &mapping;
    problem.source = [](const Point<2> & /*point*/) { return 1.; };
    problem.boundaries[0] = {"dirichlet"};
    const SuperLDG::Semidiscretization<2> ldg(dofs, problem);
    Vector<double> u(ldg.m()), load(u);
    ldg.residual(0, u, load);
    SolverControl control(1000, 1e-8 * load.l2_norm());
    SolverCG<Vector<double>>(control).solve(ldg, u, load, ldg.preconditioner());
    std::cout << name << ' ' << control.last_step() << '\n';
  }
}

void time_residual()
{
  const DistortedCube<2> square(96, 2);
  SuperLDG::MeshProblem<2> problem;
  problem.convective_flux = "u^2/2, u^2/2";
  problem.boundaries[0] = {"dirichlet"};
  const SuperLDG::Semidiscretization<2> ldg(square.dofs, problem);
  Vector<double> u(ldg.m()), result(u);
  ldg.project(ScalarFunctionFromFunctionObject<2>(
                [](const Point<2> &p) { return std::sin(7 * p[0] + p[1]); }),
              u);
  std::cout << "vmult " << best_time(20, [&] { ldg.vmult(result, u); }) << '\n'
            << "residual " << best_time(20, [&] { ldg.residual(0, u, result); }) << '\n';
}

int main(const int argc, char **argv)
{
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() == 2)
    (words[1] == "2" ? set_up_and_assemble<2> : set_up_and_assemble<3>)(words[0] == "plain");
  else
    words.at(0) == "iterations" ? count_iterations() : time_residual();
}
