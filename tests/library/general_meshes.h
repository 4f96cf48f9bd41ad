#pragma once

#include <superldg/superldg.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>

#include "../tests.h"

using namespace dealii;
using namespace SuperLDG;

/**
 * The product of sin(pi x_d + d + 1), which has the period 2. Its Laplacian is -dim pi^2 times
 * itself.
 */
template <int dim>
ScalarFunctionFromFunctionObject<dim> wave(const double factor = 1)
{
  return ScalarFunctionFromFunctionObject<dim>([factor](const Point<dim> &p) {
    double value = factor;
    for (unsigned int d = 0; d < dim; ++d)
      value *= std::sin(M_PI * p[d] + d + 1);
    return value;
  });
}

template <int dim>
void refine_where(Triangulation<dim> &mesh,
                  const std::function<bool(const Point<dim> &)> &condition,
                  const RefinementCase<dim> how = RefinementCase<dim>::isotropic_refinement)
{
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->is_locally_owned() && condition(cell->center()))
      cell->set_refine_flag(how);
  mesh.execute_coarsening_and_refinement();
}

template <int dim>
void distort(Triangulation<dim> &mesh, Random &random)
{
  GridTools::transform(
    [&](Point<dim> p) {
      for (unsigned int d = 0; d < dim; ++d)
        p[d] += random.between(-0.15, 0.15);
      return p;
    },
    mesh);
}

template <int dim>
void make_periodic(Triangulation<dim> &mesh, const unsigned int d)
{
  std::vector<GridTools::PeriodicFacePair<typename Triangulation<dim>::cell_iterator>> pairs;
  GridTools::collect_periodic_faces(mesh, 2 * d, 2 * d + 1, d, pairs);
  mesh.add_periodicity(pairs);
}

/** Solves the steady problem, with the scheme itself as the matrix. */
template <int dim, typename VectorType>
void solve(const Semidiscretization<dim> &ldg, VectorType &u)
{
  VectorType load(u);
  ldg.residual(0, u, load);
  SolverControl control(20000, 1e-11 * load.l2_norm());
  SolverCG<VectorType>(control).solve(ldg, u, load, PreconditionIdentity());
}
