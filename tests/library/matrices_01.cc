// The matrices and boundary vectors against an assembly with FEValues.

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/meshworker/mesh_loop.h>

#include "meshes.h"

using Dense = FullMatrix<double>;

/** The weak form as textbooks state it, for one direction, with the datum g = 1 + y on all sides.
 */
template <int dim>
struct Textbook
{
  Textbook(const DoFHandler<dim> &dof_handler, const Scheme &scheme, const unsigned int d)
  {
    for (const Form form : {Form::mass, Form::gradient, Form::divergence, Form::transport})
    {
      matrix[form] = Dense(dof_handler.n_dofs());
      vector[form].reinit(dof_handler.n_dofs());
    }
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      integrate_cell(cell, d);
      integrate_face(cell, 2 * d, scheme);
      integrate_face(cell, 2 * d + 1, scheme);
    }
  }

  using Cell = typename DoFHandler<dim>::active_cell_iterator;
  static double nu(const Point<dim> &p) { return 1 + p[0] * (2 - p[0]); }
  static double a(const unsigned int d) { return d == 0 ? -0.5 : 2; }
  static std::vector<types::global_dof_index> indices(const Cell &cell)
  {
    std::vector<types::global_dof_index> list(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(list);
    return list;
  }

  void integrate_cell(const Cell &cell, const unsigned int d)
  {
    FEValues<dim> fe(cell->get_fe(), QGauss<dim>(5),
                     update_values | update_gradients | update_JxW_values |
                       update_quadrature_points);
    fe.reinit(cell);
    const auto own = indices(cell);
    for (const unsigned int q : fe.quadrature_point_indices())
      for (const unsigned int i : fe.dof_indices())
        for (const unsigned int j : fe.dof_indices())
        {
          const double u = fe.shape_value(j, q) * fe.JxW(q), v = fe.shape_value(i, q),
                       v_d = fe.shape_grad(i, q)[d];
          matrix[Form::mass](own[i], own[j]) += u * v;
          matrix[Form::gradient](own[i], own[j]) -= u * v_d;
          matrix[Form::divergence](own[i], own[j]) -= nu(fe.quadrature_point(q)) * u * v_d;
          matrix[Form::transport](own[i], own[j]) += a(d) * u * v_d - (d == 0 ? 3 * u * v : 0);
        }
  }

  void integrate_face(const Cell &cell, const unsigned int face, const Scheme &scheme)
  {
    const UpdateFlags flags = update_values | update_JxW_values | update_quadrature_points;
    FEFaceValues<dim> inside(cell->get_fe(), QGauss<dim - 1>(5), flags),
      outside(cell->get_fe(), QGauss<dim - 1>(5), flags);
    const bool at_boundary = cell->at_boundary(face) && !cell->has_periodic_neighbor(face);
    typename DoFHandler<dim>::cell_iterator neighbor = cell;
    if (!at_boundary)
      neighbor = cell->neighbor_or_periodic_neighbor(face);
    while (neighbor->has_children())
      neighbor = neighbor->child(1 - face);
    inside.reinit(cell, face);
    outside.reinit(neighbor, face ^ 1U);
    const auto own = indices(cell), other = indices(neighbor);

    const double n = face % 2 == 0 ? -1 : 1, speed = a(face / 2);
    const bool flux_side = (n < 0) == (scheme.flux[face / 2] == Side::left),
               dirichlet = at_boundary && scheme.boundary[face] == BoundaryType::dirichlet;
    for (const unsigned int q : inside.quadrature_point_indices())
    {
      const Point<dim> &p = inside.quadrature_point(q);
      const auto add = [&](const Form form, const bool from_outside, const double factor) {
        for (const unsigned int i : inside.dof_indices())
        {
          const double v = factor * inside.shape_value(i, q) * inside.JxW(q);
          if (from_outside && at_boundary)
            vector[form](own[i]) += (1 + p[dim - 1]) * v;
          else
            for (const unsigned int j : inside.dof_indices())
              matrix[form](own[i], (from_outside ? other : own)[j]) +=
                (from_outside ? outside : inside).shape_value(j, q) * v;
        }
      };
      add(Form::gradient, at_boundary ? dirichlet : flux_side, n);
      add(Form::divergence, at_boundary ? !dirichlet : !flux_side, nu(p) * n);
      add(Form::transport, speed * n < 0 && (dirichlet || !at_boundary), -speed * n);
      if (dirichlet && !flux_side)
        for (const bool datum : {false, true})
          add(Form::transport, datum,
              (datum ? 1 : -1) * nu(p) / cell->extent_in_direction(face / 2));
    }
  }

  std::map<Form, Dense> matrix;
  std::map<Form, Vector<double>> vector;
};

template <int dim>
Dense from_own_loop(const DoFHandler<dim> &dof_handler, const LDGWorkers<dim> &workers,
                    SparseMatrix<double> &matrix)
{
  using Cell = typename LDGWorkers<dim>::Cell;
  matrix = 0;
  MeshWorker::mesh_loop(
    dof_handler.begin_active(), dof_handler.end(),
    [&](const Cell &cell, int & /*scratch*/, MatrixCopyData &copy) {
      workers.cell_worker(cell, copy);
    },
    [&](const MatrixCopyData &copy) { copy.add_to(matrix); }, 0, MatrixCopyData(),
    MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
      MeshWorker::assemble_own_interior_faces_once,
    [&](const Cell &cell, const unsigned int face, int & /*scratch*/, MatrixCopyData &copy) {
      workers.boundary_worker(cell, face, copy);
    },
    [&](const Cell &cell, const unsigned int face, unsigned int, const Cell &, unsigned int,
        unsigned int, int & /*scratch*/,
        MatrixCopyData &copy) { workers.face_worker(cell, face, copy); });
  Dense dense;
  dense.copy_from(matrix);
  return dense;
}

template <int dim>
void test(const unsigned int n_cells, const Side flux, const BoundaryType lower,
          const BoundaryType upper)
{
  const bool periodic = lower == BoundaryType::periodic;
  const UserMesh<dim> mesh(n_cells, 2, periodic);
  const DoFHandler<dim> &dof_handler = mesh.dof_handler;
  const unsigned int n = dof_handler.n_dofs();
  const Scheme scheme{
    "1 + x*(2 - x)", {{-0.5, 2}}, 3, 0, {{flux, opposite(flux)}}, {{lower, upper, upper, lower}}};
  const ScalarFunctionFromFunctionObject<dim> datum(
    [](const Point<dim> &p) { return 1 + p[dim - 1]; });
  BoundaryValues<dim> values;
  for (unsigned int face = 0; face < 2 * dim && !periodic; ++face)
    values[face] = &datum;

  DynamicSparsityPattern couplings(n);
  SuperLDG::make_sparsity_pattern(dof_handler, couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> sparse(pattern);
#ifdef SUPERLDG_HAS_TRILINOS
  TrilinosWrappers::SparseMatrix trilinos;
  trilinos.reinit(couplings);
#else
  SparseMatrix<double> trilinos(pattern);
#endif

  Worst difference;
  const auto compare = [&](const Form form, const unsigned int d, const Dense &matrix,
                           const Vector<double> &vector) {
    assemble_matrix(dof_handler, scheme, form, trilinos, d);
    assemble_matrix(dof_handler, scheme, form, sparse, d);
    Dense found;
    found.copy_from(sparse);
    // deal.II 9.4 asserts in the face loop of a periodic mesh in 2D.
    const Dense looped =
      dim > 1 && periodic
        ? found
        : from_own_loop(dof_handler, LDGWorkers<dim>(dof_handler, scheme, form, d), sparse);
    Vector<double> boundary(n);
    assemble_boundary_vector(dof_handler, scheme, form, values, boundary, d);
    for (unsigned int i = 0; i < n; ++i)
    {
      difference(boundary(i) - vector(i));
      for (unsigned int j = 0; j < n; ++j)
        for (const double entry : {found(i, j), looped(i, j), trilinos.el(i, j)})
          difference(entry - matrix(i, j));
    }
  };

  Dense stiffness(n);
  Vector<double> load(n);
  for (unsigned int d = 0; d < dim; ++d)
  {
    Textbook<dim> book(dof_handler, scheme, d);
    for (const auto &[form, matrix] : book.matrix)
      compare(form, d, matrix, book.vector[form]);

    Dense inverse_mass(n), elimination(n), product(n);
    inverse_mass.invert(book.matrix[Form::mass]);
    book.matrix[Form::divergence].mmult(elimination, inverse_mass);
    elimination.mmult(product, book.matrix[Form::gradient]);
    stiffness.add(-1, product, -1, book.matrix[Form::transport]);
    elimination.vmult_add(load, book.vector[Form::gradient]);
    load.add(1, book.vector[Form::divergence], 1, book.vector[Form::transport]);
  }
  compare(Form::stiffness, 0, stiffness, load);
  check_below(std::to_string(dim) + "D, " + std::to_string(mesh.triangulation.n_active_cells()) +
                " cells, " + (periodic ? "periodic" : "bounded") + ": all forms agree",
              difference.value, 1e-10);
}

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  for (const Side flux : {Side::left, Side::right})
    for (const unsigned int n_cells : {1, 3})
    {
      test<1>(n_cells, flux, BoundaryType::periodic, BoundaryType::periodic);
      test<1>(n_cells, flux, BoundaryType::dirichlet, BoundaryType::neumann);
      test<1>(n_cells, flux, BoundaryType::neumann, BoundaryType::dirichlet);
      test<2>(n_cells, flux, BoundaryType::periodic, BoundaryType::periodic);
      test<2>(n_cells, flux, BoundaryType::dirichlet, BoundaryType::neumann);
    }
}
