#include <superldg/general/mesh_space.h>
#include <superldg/mesh/dof_grid.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/mapping_q.h>

#include <boost/serialization/vector.hpp>

namespace SuperLDG
{
  template <int dim>
  MeshCoefficient<dim> MeshCoefficient<dim>::by_material(
    const std::map<dealii::types::material_id, MeshCoefficient> &parts)
  {
    MeshCoefficient result;
    result.evaluate = [parts](const dealii::types::material_id id,
                              const dealii::Point<dim> &point) {
      if (parts.count(id) == 0)
        throw InputError("A coefficient has no value for the material id " + std::to_string(id) +
                         ".");
      return parts.at(id).evaluate(id, point);
    };
    for (const auto &part : parts)
      result.clocks.insert(result.clocks.end(), part.second.clocks.begin(),
                           part.second.clocks.end());
    return result;
  }

  template class MeshCoefficient<1>;
  template class MeshCoefficient<2>;
  template class MeshCoefficient<3>;
} // namespace SuperLDG

namespace SuperLDG::internal
{
  namespace
  {
    /** Near the diagonal, but across no face of an ordinary mesh. */
    template <int dim>
    dealii::Tensor<1, dim> generic_direction()
    {
      dealii::Tensor<1, dim> direction;
      for (unsigned int d = 0; d < dim; ++d)
        direction[d] = std::pow(0.9173, d);
      return direction;
    }

    /** After anisotropic refinement, a neighbor may have a child that takes its whole face. */
    template <typename Cell>
    Cell active_at_face(Cell cell, const unsigned int face)
    {
      while (cell->has_children())
      {
        unsigned int child = 0;
        while (child < cell->n_children() && cell->child(child)->face(face) != cell->face(face))
          ++child;
        if (child == cell->n_children())
          throw InputError("The anisotropic refinement of this mesh splits a face in a way that "
                           "deal.II cannot integrate over.");
        cell = cell->child(child);
      }
      return cell;
    }

    /** Returns the selected components. */
    template <int dim>
    std::vector<unsigned int> check_element(const dealii::DoFHandler<dim> &dof_handler,
                                            const dealii::ComponentMask &mask)
    {
      if (dof_handler.get_fe_collection().size() != 1 ||
          (dof_handler.get_fe().n_dofs_per_face() == 0 &&
           dof_handler.n_dofs() != dof_handler.get_triangulation().n_global_active_cells() *
                                     dof_handler.get_fe().n_dofs_per_cell()))
        throw InputError("SuperLDG needs a DoFHandler on which distribute_dofs() was called with "
                         "one element, after the last change of the mesh.");
      const dealii::FiniteElement<dim> &element = dof_handler.get_fe();
      if (!mask.represents_n_components(element.n_components()))
        throw InputError("The ComponentMask has " + std::to_string(mask.size()) +
                         " components, but the element has " +
                         std::to_string(element.n_components()) + ".");
      std::vector<unsigned int> selected;
      for (unsigned int c = 0; c < element.n_components(); ++c)
        if (mask[c])
          selected.push_back(c);
      if (selected.empty())
        throw InputError("The ComponentMask selects no component.");
      for (const unsigned int c : selected)
      {
        const dealii::FiniteElement<dim> &part =
          element.base_element(element.component_to_base_index(c).first);
        if (dynamic_cast<const dealii::FE_DGQLegendre<dim> *>(&part) == nullptr ||
            part.degree != element.get_sub_fe(selected[0], 1).degree)
          throw InputError("SuperLDG needs the element FE_DGQLegendre, of one degree for all "
                           "unknowns, but the DoFHandler has " +
                           element.get_name() + ".");
      }
      return selected;
    }
  } // namespace

  template <int dim>
  MeshSpace<dim>::Scratch::Scratch(const MeshSpace &space)
    : space(space)
    , cell(space.mapping(), space.scalar_handler.get_fe(),
           dealii::QGauss<dim>(3 * space.degree / 2 + 2),
           dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
             dealii::update_JxW_values)
    , interface(space.mapping(), space.scalar_handler.get_fe(),
                dealii::QGauss<dim - 1>(3 * space.degree / 2 + 2),
                dealii::update_values | dealii::update_normal_vectors |
                  dealii::update_quadrature_points | dealii::update_JxW_values)
  {}

  template <int dim>
  MeshSpace<dim>::MeshSpace(const dealii::DoFHandler<dim> &dof_handler,
                            const MeshProblem<dim> &problem)
    : problem(problem)
    , communicator(processes_of(mpi_communicator_of(dof_handler)))
    , n_global_dofs(dof_handler.n_dofs())
    , scalar_handler(dof_handler.get_triangulation())
    , linear_mapping(std::make_unique<dealii::MappingQ<dim>>(1))
    , first_local(dof_handler.get_triangulation().n_active_cells())
  {
    const std::vector<unsigned int> selected = check_element(dof_handler, problem.components);
    if (!(problem.upwind_weight >= 0.5 && problem.penalty >= 0 &&
          std::isfinite(problem.flux_weight)))
      throw InputError(
        "An upwind weight below 1/2, or a negative penalty, makes the scheme unstable.");
    n_unknowns = selected.size();
    degree = dof_handler.get_fe().get_sub_fe(selected[0], 1).degree;
    scalar_handler.distribute_dofs(dealii::FE_DGQLegendre<dim>(degree));
    dofs_per_cell = scalar_handler.get_fe().n_dofs_per_cell();

    std::vector<GlobalIndex> own(dofs_per_cell), of_user(dof_handler.get_fe().n_dofs_per_cell());
    dealii::IndexSet ghosts(scalar_handler.n_dofs());
    for (const Cell &cell : scalar_handler.active_cell_iterators())
      if (cell->is_ghost())
      {
        cell->get_dof_indices(own);
        ghosts.add_range(own.front(), own.back() + 1);
      }
    partitioner =
      communicator->size() == 1
        ? std::make_shared<dealii::Utilities::MPI::Partitioner>(scalar_handler.n_dofs())
        : std::make_shared<dealii::Utilities::MPI::Partitioner>(
            scalar_handler.locally_owned_dofs(), ghosts, mpi_communicator_of(dof_handler));
    global_indices.resize(n_unknowns * (n_owned() + partitioner->n_ghost_indices()));
    for (const unsigned int component : selected)
      for (unsigned int i = 0; i < dofs_per_cell; ++i)
        element_indices.push_back(dof_handler.get_fe().component_to_system_index(component, i));
    watch_of_mesh = dof_handler.get_triangulation().signals.any_change.connect(
      [this] { mesh_has_changed = true; });
    auto twin = dof_handler.begin_active();
    for (const Cell &cell : scalar_handler.active_cell_iterators())
    {
      if (!cell->is_artificial())
      {
        cell->get_dof_indices(own);
        twin->get_dof_indices(of_user);
        first_local[cell->active_cell_index()] = partitioner->global_to_local(own[0]);
        for (unsigned int c = 0; c < n_unknowns; ++c)
          for (unsigned int i = 0; i < dofs_per_cell; ++i)
            global_indices[first_of(cell, c) + i] = of_user[element_indices[c * dofs_per_cell + i]];
      }
      ++twin;
    }
  }

  template <int dim>
  void MeshSpace<dim>::require_unchanged(const dealii::DoFHandler<dim> &dof_handler) const
  {
    bool is_same = !mesh_has_changed && dof_handler.n_dofs() == n_global_dofs;
    std::vector<GlobalIndex> of_user(is_same ? dof_handler.get_fe().n_dofs_per_cell() : 0);
    if (is_same) // deal.II gives no signal for a new numbering
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
        {
          cell->get_dof_indices(of_user);
          for (unsigned int c = 0; c < n_unknowns; ++c)
            for (unsigned int i = 0; i < dofs_per_cell; ++i)
              is_same = is_same && global_indices[first_of(cell, c) + i] ==
                                     of_user[element_indices[c * dofs_per_cell + i]];
        }
    if (communicator->max(is_same ? 0 : 1) > 0)
      throw InputError("The mesh or the numbering of the DoFHandler has changed since this "
                       "Semidiscretization was made. Make a new one.");
  }

  template <int dim>
  void MeshSpace<dim>::exchange(std::vector<double> &local, const bool add) const
  {
    for (unsigned int c = 0; c < n_unknowns && communicator->size() > 1; ++c)
    {
      dealii::LinearAlgebra::distributed::Vector<double> vector(partitioner);
      std::copy_n(local.data() + c * n_local(), add ? n_local() : n_owned(), vector.begin());
      add ? vector.compress(dealii::VectorOperation::add) : vector.update_ghost_values();
      std::copy_n(vector.begin(), n_local(), local.data() + c * n_local());
    }
  }

  template <int dim>
  void MeshSpace<dim>::for_each_face(const Cell &cell, Scratch &scratch,
                                     const std::function<void(const MeshFace<dim> &)> &visit) const
  {
    constexpr unsigned int whole = dealii::numbers::invalid_unsigned_int;
    MeshFace<dim> face;
    const auto visit_pair = [&](const unsigned int f, const unsigned int part,
                                const typename dealii::DoFHandler<dim>::cell_iterator &neighbor,
                                const unsigned int other_f, const unsigned int other_part) {
      const Cell other = active_at_face(neighbor, other_f);
      scratch.interface.reinit(cell, f, part, other, other_f, other_part);
      face.cells = {{cell, other}};
      face.at_boundary = false;
      face.values = {
        {&scratch.interface.get_fe_face_values(0), &scratch.interface.get_fe_face_values(1)}};
      describe(face, {{f, other_f}}, part == whole ? 0 : 1);
      visit(face);
    };

    for (const unsigned int f : cell->face_indices())
    {
      const bool is_periodic = cell->has_periodic_neighbor(f);
      if (cell->at_boundary(f) && !is_periodic)
      {
        scratch.interface.reinit(cell, f);
        face.cells = {{cell, cell}};
        face.at_boundary = true;
        face.values.fill(&scratch.interface.get_fe_face_values(0));
        describe(face, {{f, f}}, 0);
        visit(face);
      }
      else if constexpr (dim == 1)
        visit_pair(f, whole, active_neighbor<dim>(cell, f), 1 - f, whole);
      // In 3D, a neighbor that counts as coarser may yet have finer children, if it is anisotropic.
      else if (is_periodic ? cell->periodic_neighbor_is_coarser(f)
                           : !cell->face(f)->has_children() && cell->neighbor_is_coarser(f))
      {
        const auto [other_f, part] = is_periodic
                                       ? cell->periodic_neighbor_of_coarser_periodic_neighbor(f)
                                       : cell->neighbor_of_coarser_neighbor(f);
        visit_pair(f, whole, cell->neighbor_or_periodic_neighbor(f), other_f, part);
      }
      else if (const unsigned int other_f =
                 is_periodic ? cell->periodic_neighbor_face_no(f) : cell->neighbor_face_no(f);
               is_periodic ? cell->periodic_neighbor(f)->has_children()
                           : cell->face(f)->has_children())
        for (unsigned int part = 0;
             part < (is_periodic ? cell->periodic_neighbor(f)->face(other_f) : cell->face(f))
                      ->n_active_descendants();
             ++part)
          visit_pair(f, part,
                     is_periodic ? cell->periodic_neighbor_child_on_subface(f, part)
                                 : cell->neighbor_child_on_subface(f, part),
                     other_f, whole);
      else
        visit_pair(f, whole, cell->neighbor_or_periodic_neighbor(f), other_f, whole);
    }
  }

  template <int dim>
  void MeshSpace<dim>::describe(MeshFace<dim> &face, const std::array<unsigned int, 2> &numbers,
                                const unsigned int finer_side) const
  {
    const unsigned int n = face.values[0]->n_quadrature_points;
    std::array<dealii::Point<dim>, 2> centers;
    for (unsigned int side = 0; side < 2; ++side)
      for (unsigned int q = 0; q < n; ++q)
        centers[side] += face.values[side]->quadrature_point(q) / n;

    // deal.II lines up the points of an inner face, but not those of a periodic one.
    face.other_point.resize(n);
    std::iota(face.other_point.begin(), face.other_point.end(), 0);
    for (unsigned int q = 0; q < n && !face.at_boundary && face.cells[0]->at_boundary(numbers[0]);
         ++q)
    {
      const auto distance = [&](const unsigned int p) {
        return ((face.values[1]->quadrature_point(p) - centers[1]) -
                (face.values[0]->quadrature_point(q) - centers[0]))
          .norm();
      };
      for (unsigned int p = 0; p < n; ++p)
        if (distance(p) < distance(face.other_point[q]))
          face.other_point[q] = p;
      if (distance(face.other_point[q]) > 1e-2 * face.cells[0]->diameter())
        throw InputError("SuperLDG needs periodic faces to differ by a translation.");
    }

    // On a curved face with a hanging node, the finer cell's geometry holds for both.
    face.weights.resize(n);
    face.normals.resize(n);
    dealii::Tensor<1, dim> normal;
    for (unsigned int q = 0; q < n; ++q)
    {
      const unsigned int own = finer_side == 0 ? q : face.other_point[q];
      face.weights[q] = face.values[finer_side]->JxW(own);
      face.normals[q] = face.values[finer_side]->normal_vector(own) * (finer_side == 0 ? 1. : -1.);
      normal += face.normals[q] * face.weights[q];
    }
    normal /= normal.norm();
    face.own_width = face.cells[0]->extent_in_direction(numbers[0] / 2);
    face.width = std::min(face.own_width, face.cells[1]->extent_in_direction(numbers[1] / 2));
    if (face.at_boundary)
      face.boundary_id = problem.boundary_id_of ? problem.boundary_id_of(normal)
                                                : face.cells[0]->face(numbers[0])->boundary_id();

    const bool leaves = normal * generic_direction<dim>() > 0;
    const double along = normal * problem.flux_direction;
    if (problem.side_rule)
      face.is_on_flux_side =
        problem.side_rule(centers[leaves ? 0 : 1], leaves ? normal : -normal) != leaves;
    else
      face.is_on_flux_side =
        std::abs(along) > 1e-7 * problem.flux_direction.norm() ? along < 0 : !leaves;
    face.needs_penalty = problem.side_rule || !is_box<dim>(*face.cells[0]) ||
                         !is_box<dim>(*face.cells[1]) ||
                         !faces_match<dim>(*face.cells[0], numbers[0], *face.cells[1]);
  }

  template <int dim>
  void MeshSpace<dim>::add_couplings(
    dealii::DynamicSparsityPattern &pattern,
    const std::function<bool(const MeshFace<dim> &)> &feeds_gradient) const
  {
    if (pattern.n_rows() != n_global_dofs || pattern.n_cols() != n_global_dofs)
      throw InputError("The sparsity pattern must have a row and a column for each of the " +
                       std::to_string(n_global_dofs) + " degrees of freedom.");
    std::map<unsigned int, std::vector<std::vector<GlobalIndex>>>
      for_owners; // rows and columns in turn
    const auto dofs_of = [this](const std::vector<Cell> &cells) {
      std::vector<GlobalIndex> list;
      for (const Cell &cell : cells)
        for (unsigned int c = 0; c < n_unknowns; ++c)
          list.insert(list.end(), &global_indices[first_of(cell, c)],
                      &global_indices[first_of(cell, c)] + dofs_per_cell);
      std::sort(list.begin(), list.end());
      list.erase(std::unique(list.begin(), list.end()), list.end());
      return list;
    };
    const auto add = [&](const std::vector<GlobalIndex> &rows,
                         const std::vector<GlobalIndex> &columns) {
      for (const GlobalIndex row : rows)
        pattern.add_entries(row, columns.begin(), columns.end(), true);
    };
    Scratch scratch(*this);
    communicator->collectively([&] {
      for (const Cell &cell : scalar_handler.active_cell_iterators())
      {
        if (!cell->is_locally_owned())
          continue;
        std::vector<Cell> neighbors = {cell}, feeding = {cell};
        for_each_face(cell, scratch, [&](const MeshFace<dim> &face) {
          neighbors.push_back(face.cells[1]);
          if (feeds_gradient(face))
            feeding.push_back(face.cells[1]);
        });
        add(dofs_of({cell}), dofs_of(neighbors));
        const std::vector<GlobalIndex> columns = dofs_of(feeding);
        for (const Cell &other : feeding)
        {
          // Trilinos takes the rows of ghosts that may be written here from the local pattern.
          add(dofs_of({other}), columns);
          if (!other->is_locally_owned())
            for_owners[other->subdomain_id()].insert(for_owners[other->subdomain_id()].end(),
                                                     {dofs_of({other}), columns});
        }
      }
    });
    if (communicator->size() > 1)
      for (const auto &[rank, lists] :
           dealii::Utilities::MPI::some_to_some(mpi_communicator_of(scalar_handler), for_owners))
        for (std::size_t i = 0; i < lists.size(); i += 2)
          add(lists[i], lists[i + 1]);
  }

  template class MeshSpace<1>;
  template class MeshSpace<2>;
  template class MeshSpace<3>;
} // namespace SuperLDG::internal
