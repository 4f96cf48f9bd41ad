#include "user_numbering.h"

#include <deal.II/fe/fe.h>

#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

#include <numeric>

namespace SuperLDG::internal
{
  namespace
  {
    template <int dim>
    std::vector<unsigned int> selected_components(const dealii::DoFHandler<dim> &dof_handler,
                                                  const dealii::ComponentMask &mask)
    {
      if (dof_handler.get_fe_collection().size() > 1)
        throw InputError(
          "SuperLDG does not take an hp DoFHandler. Call distribute_dofs() with one element.");
      if (dof_handler.get_fe_collection().size() == 0 ||
          (dof_handler.get_fe().n_dofs_per_face() == 0 &&
           dof_handler.n_dofs() != dof_handler.get_triangulation().n_global_active_cells() *
                                     dof_handler.get_fe().n_dofs_per_cell()))
        throw InputError("SuperLDG needs a DoFHandler on which distribute_dofs() was called with "
                         "one element, after the last change of the mesh.");
      const unsigned int n_components = dof_handler.get_fe().n_components();
      if (!mask.represents_n_components(n_components))
        throw InputError("The ComponentMask has " + std::to_string(mask.size()) +
                         " components, but the element has " + std::to_string(n_components) + ".");
      std::vector<unsigned int> selected;
      for (unsigned int c = 0; c < n_components; ++c)
        if (mask[c])
          selected.push_back(c);
      if (selected.empty())
        throw InputError("The ComponentMask selects no component.");
      return selected;
    }

    template <int dim>
    const dealii::FiniteElement<dim> &scalar_element(const dealii::FiniteElement<dim> &element,
                                                     const std::vector<unsigned int> &selected)
    {
      const auto part = [&](const unsigned int c) -> const dealii::FiniteElement<dim> & {
        return element.base_element(element.component_to_base_index(c).first);
      };
      const std::string name = part(selected[0]).get_name();
      bool is_known = false;
      for (const char *start : {"FE_DGQ", "FE_DGP<", "FE_DGPMonomial", "FE_SimplexDGP"})
        is_known = is_known || name.rfind(start, 0) == 0;
      if (!is_known ||
          any_of(selected, [&](const unsigned int c) { return part(c).get_name() != name; }))
        throw InputError(
          "SuperLDG needs the same discontinuous element for all unknowns: FE_DGQLegendre, "
          "FE_DGQ, FE_DGP or FE_SimplexDGP. The DoFHandler has " +
          element.get_name() + ".");
      return part(selected[0]);
    }
  } // namespace

  template <int dim>
  UserNumbering<dim>::UserNumbering(const dealii::DoFHandler<dim> &dof_handler,
                                    const MeshProblem<dim> &problem)
    : n_dofs(dof_handler.n_dofs())
  {
    const std::vector<unsigned int> selected = selected_components(dof_handler, problem.components);
    const dealii::FiniteElement<dim> &element = dof_handler.get_fe();
    const dealii::FiniteElement<dim> &scalar = scalar_element(element, selected);
    const dealii::Triangulation<dim> &mesh = dof_handler.get_triangulation();
    if (scalar.reference_cell() != mesh.get_reference_cells().at(0))
      throw InputError("The element " + scalar.get_name() + " does not fit the cells of the mesh.");
    n_unknowns = selected.size();
    space = std::make_shared<const TriangulationSpace<dim>>(
      mesh,
      problem.mapping != nullptr ? *problem.mapping : dealii::get_default_linear_mapping(mesh),
      basis_of(scalar),
      FaceRules<dim>{problem.flux_direction, problem.side_rule, problem.boundary_id_of});
    for (const unsigned int component : selected)
      for (unsigned int i = 0; i < space->basis.size; ++i)
        element_indices.push_back(element.component_to_system_index(component, i));
    watch_of_mesh = mesh.signals.any_change.connect([this] { mesh_has_changed = true; });

    indices.resize(space->n_local() * width());
    std::vector<Index> of_cell(element.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (!cell->is_artificial())
      {
        cell->get_dof_indices(of_cell);
        for (std::size_t i = 0; i < width(); ++i)
          indices[space->index_of(*cell) * width() + i] = of_cell[element_indices[i]];
      }
  }

  /** deal.II gives no signal for a new numbering, so this runs before each call of the user's. */
  template <int dim>
  bool UserNumbering<dim>::has_same_numbers(const dealii::DoFHandler<dim> &dof_handler,
                                            const std::vector<unsigned int> &cells) const
  {
    const std::size_t n = dof_handler.get_fe().n_dofs_per_cell();
    const bool is_whole_element = n == width() && n_unknowns == 1;
    const auto agrees = [&](const unsigned int cell, const std::vector<Index> &numbers) {
      const Index *const known = &indices[cell * width()];
      if (is_whole_element)
        return std::equal(numbers.begin(), numbers.end(), known);
      return std::equal(
        element_indices.begin(), element_indices.end(), known,
        [&](const unsigned int i, const Index number) { return numbers[i] == number; });
    };

    // Numbers that have just been written are slow to compare, so a few cells are read first.
    constexpr std::size_t cells_in_batch = 16;
    std::vector<std::vector<Index>> batch(cells_in_batch, std::vector<Index>(n));
    for (std::size_t first = 0; first < cells.size(); first += cells_in_batch)
    {
      const std::size_t count = std::min(cells_in_batch, cells.size() - first);
      for (std::size_t i = 0; i < count; ++i)
      {
        const auto &place = space->cells[cells[first + i]];
        const dealii::DoFCellAccessor<dim, dim, false> of_user(
          &place->get_triangulation(), place->level(), place->index(), &dof_handler);
        of_user.get_dof_indices(batch[i]);
      }
      for (std::size_t i = 0; i < count; ++i)
        if (!agrees(cells[first + i], batch[i]))
          return false;
    }
    return true;
  }

  template <int dim>
  void UserNumbering<dim>::require_unchanged(const dealii::DoFHandler<dim> &dof_handler,
                                             const std::vector<unsigned int> &cells) const
  {
    const dealii::Triangulation<dim> &mesh = space->linear_handler.get_triangulation();
    const bool has_same_mesh = !mesh_has_changed && &dof_handler.get_triangulation() == &mesh;
    const bool is_same =
      has_same_mesh && dof_handler.n_dofs() == n_dofs && has_same_numbers(dof_handler, cells);
    if (space->communicator->max(is_same ? 0 : 1) > 0)
      throw InputError("The mesh or the numbering of the DoFHandler has changed since this "
                       "Semidiscretization was made. Make a new one.");
  }

  template <int dim>
  void UserNumbering<dim>::add_couplings(dealii::DynamicSparsityPattern &pattern,
                                         const double flux_weight) const
  {
    if (pattern.n_rows() != n_dofs || pattern.n_cols() != n_dofs)
      throw InputError("The sparsity pattern must have a row and a column for each of the " +
                       std::to_string(n_dofs) + " degrees of freedom.");
    const auto dofs_of = [this](const std::vector<unsigned int> &cells) {
      std::vector<Index> list;
      for (const unsigned int cell : cells)
        list.insert(list.end(), &indices[cell * width()], &indices[cell * width()] + width());
      std::sort(list.begin(), list.end());
      return list;
    };
    const auto add = [&](const std::vector<Index> &rows, const std::vector<Index> &columns) {
      for (const Index row : rows)
        pattern.add_entries(row, columns.begin(), columns.end(), true);
    };
    std::map<unsigned int, std::vector<std::vector<Index>>> for_owners; // rows and columns in turn
    const std::vector<std::vector<unsigned int>> couplings = couplings_of(*space, flux_weight);
    for (unsigned int cell = 0; cell < couplings.size(); ++cell)
    {
      if (couplings[cell].empty())
        continue;
      // Trilinos takes the rows of ghosts that may be written here from the local pattern.
      const std::vector<Index> rows = dofs_of({cell}), columns = dofs_of(couplings[cell]);
      add(rows, columns);
      if (cell < space->n_owned)
        continue;
      std::vector<std::vector<Index>> &message = for_owners[space->cells[cell]->subdomain_id()];
      message.insert(message.end(), {rows, columns});
    }
    if (space->communicator->size() > 1)
      for (const auto &[rank, lists] : dealii::Utilities::MPI::some_to_some(
             mpi_communicator_of(space->linear_handler), for_owners))
        for (std::size_t i = 0; i < lists.size(); i += 2)
          add(lists[i], lists[i + 1]);
  }

  template <int dim>
  void UserNumbering<dim>::visit_rows(const std::vector<CellMatrix::Term> &terms,
                                      const double mass_factor, const RowSink &sink) const
  {
    using Row = std::pair<Index, std::pair<std::vector<Index>, std::vector<double>>>;
    std::map<unsigned int, std::vector<Row>> of_others;
    std::vector<Index> all_columns, columns;
    std::vector<unsigned int> order;
    const auto pass_on = [&](const CellMatrix &matrix, const unsigned int cell) {
      all_columns.clear();
      for (const unsigned int other : matrix.columns[cell])
        all_columns.insert(all_columns.end(), &indices[other * width()],
                           &indices[other * width()] + width());
      order.resize(all_columns.size());
      std::iota(order.begin(), order.end(), 0);
      if (!std::is_sorted(all_columns.begin(), all_columns.end()))
        std::sort(order.begin(), order.end(), [&](const unsigned int a, const unsigned int b) {
          return all_columns[a] < all_columns[b];
        });
      matrix.visit_entries(cell, order,
                           [&](const std::size_t i, const std::vector<unsigned int> &places,
                               const std::vector<double> &values) {
                             columns.resize(places.size());
                             for (std::size_t j = 0; j < places.size(); ++j)
                               columns[j] = all_columns[places[j]];
                             if (cell < space->n_owned && !places.empty())
                               sink(indices[cell * width() + i], columns, values);
                             else if (!places.empty())
                               of_others[space->cells[cell]->subdomain_id()].push_back(
                                 {indices[cell * width() + i], {columns, values}});
                           });
    };
    space->communicator->collectively(
      [&] { const CellMatrix passed_on(terms, mass_factor, pass_on); });
    if (space->communicator->size() == 1)
      return;
    of_others =
      dealii::Utilities::MPI::some_to_some(mpi_communicator_of(space->linear_handler), of_others);
    space->communicator->collectively([&] {
      for (const auto &received : of_others)
        for (const auto &[row, entries] : received.second)
          sink(row, entries.first, entries.second);
    });
  }

  template class UserNumbering<1>;
  template class UserNumbering<2>;
  template class UserNumbering<3>;
} // namespace SuperLDG::internal
