// Poisson's equation converges with order k+1 on each kind of mesh, through both sets of calls.

#include <deal.II/fe/mapping_q.h>

#include "general_meshes.h"

/** A program for the calls that take a Scheme. It knows nothing of the mesh. */
template <int dim>
double error_by_scheme(const DoFHandler<dim> &dofs, const bool periodic)
{
  const auto exact = wave<dim>(), source = wave<dim>(dim * M_PI * M_PI);
  Scheme scheme;
  BoundaryValues<dim> values;
  for (unsigned int face = periodic ? 2 : 0; face < 2 * dim; ++face)
  {
    scheme.boundary[face] = BoundaryType::dirichlet;
    values[face] = &exact;
  }
  DynamicSparsityPattern couplings(dofs.n_dofs());
  SuperLDG::make_sparsity_pattern(dofs, couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  assemble_matrix(dofs, scheme, Form::stiffness, matrix);
  Vector<double> load(dofs.n_dofs()), u(load);
  assemble_boundary_vector(dofs, scheme, Form::stiffness, values, load);
  FEValues<dim> fe_values(dofs.get_fe(), QGauss<dim>(dofs.get_fe().degree + 2),
                          update_values | update_quadrature_points | update_JxW_values);
  std::vector<types::global_dof_index> indices(fe_values.dofs_per_cell);
  for (const auto &cell : dofs.active_cell_iterators())
  {
    fe_values.reinit(cell);
    cell->get_dof_indices(indices);
    for (const unsigned int q : fe_values.quadrature_point_indices())
      for (const unsigned int i : fe_values.dof_indices())
        load[indices[i]] += source.value(fe_values.quadrature_point(q)) *
                            fe_values.shape_value(i, q) * fe_values.JxW(q);
  }
  SolverControl control(20000, 1e-11 * load.l2_norm());
  SolverCG<Vector<double>>(control).solve(matrix, u, load, PreconditionIdentity());
  return compute_errors(dofs, scheme, u, exact, {"l2"}).at("u_l2").value;
}

template <int dim>
void check_convergence(const std::string &name,
                       const std::function<void(Triangulation<dim> &)> &make,
                       MeshProblem<dim> problem = {})
{
  const unsigned int k = dim == 2 ? 2 : 1;
  auto exact = wave<dim>(), source = wave<dim>(dim * M_PI * M_PI);
  problem.source = &source;
  for (unsigned int id = 0; id < 2 * dim; ++id)
    problem.boundaries[id] = {"dirichlet", &exact};
  Triangulation<dim> mesh;
  make(mesh);
  std::vector<double> kept, gradient, by_scheme;
  for (int level = 0; level < 2; ++level)
  {
    mesh.refine_global();
    DoFHandler<dim> dofs(mesh);
    dofs.distribute_dofs(FE_DGQLegendre<dim>(k));
    const Semidiscretization<dim> ldg(dofs, problem);
    Vector<double> u(dofs.n_dofs());
    solve(ldg, u);
    const Errors errors = ldg.errors(u, exact);
    kept.push_back(errors.at("u_l2").value);
    gradient.push_back(errors.at("qy_l2").value);
    if (problem.mapping == nullptr)
      by_scheme.push_back(error_by_scheme(dofs, !mesh.get_periodic_face_map().empty()));
  }
  const auto order = [](const std::vector<double> &errors) {
    return std::log2(errors[0] / errors[1]);
  };
  check(name + ": u has order k+1, and q order k",
        order(kept) > k + 0.75 && order(gradient) > k - 0.25,
        std::to_string(order(kept)) + " " + std::to_string(order(gradient)));
  if (!by_scheme.empty())
    check(name + ": so has u from a Scheme", order(by_scheme) > k + 0.75,
          std::to_string(order(by_scheme)));
}

template <int dim>
void cube(Triangulation<dim> &mesh)
{
  GridGenerator::subdivided_hyper_cube(mesh, dim == 2 ? 4 : 2, 0, dim == 2 ? 2 : 1, true);
}

template <int dim>
void check_hanging_and_distorted(const std::string &in)
{
  check_convergence<dim>("hanging nodes" + in, [](auto &mesh) {
    cube(mesh);
    refine_where<dim>(mesh, [](const Point<dim> &p) { return p[0] + p[1] < 0.7; });
  });
  check_convergence<dim>("distorted cells" + in, [](auto &mesh) {
    Random random;
    cube(mesh);
    distort(mesh, random);
  });
  check_convergence<dim>("anisotropic refinement" + in, [](auto &mesh) {
    cube(mesh);
    refine_where<dim>(
      mesh, [](const Point<dim> &p) { return p[0] < 0.5; }, RefinementCase<dim>::cut_y);
  });
}

int main()
{
  check_hanging_and_distorted<2>(" in 2D");
  check_hanging_and_distorted<3>(" in 3D");
  check_convergence<2>("a period with hanging nodes", [](auto &mesh) {
    cube(mesh);
    make_periodic(mesh, 0);
    refine_where<2>(mesh, [](const Point<2> &p) { return p[0] < 0.5 && p[1] < 1; });
  });
  check_convergence<2>("an L", [](auto &mesh) {
    GridGenerator::hyper_L(mesh);
    mesh.refine_global();
  });
  check_convergence<2>("a slit", [](auto &mesh) {
    GridGenerator::hyper_cube_slit(mesh);
    mesh.refine_global();
  });
  check_convergence<3>("faces in other orientations", [](auto &mesh) {
    GridGenerator::non_standard_orientation_mesh(mesh, false, true, true, false);
    GridTools::scale(0.4, mesh);
  });

  const auto disk = [](auto &mesh) {
    GridGenerator::hyper_ball(mesh);
    mesh.refine_global();
    refine_where<2>(mesh, [](const Point<2> &p) { return p[0] > 0.4; });
  };
  const MappingQ<2> mapping(3);
  MeshProblem<2> curved;
  curved.mapping = &mapping;
  check_convergence<2>("a polygon", disk);
  check_convergence<2>("a curved disk", disk, curved);
  curved.side_rule = [](const Point<2> &center, const Tensor<1, 2> &normal) {
    return center * normal > 0.01;
  };
  check_convergence<2>("a rule for the sides", disk, curved);
}
