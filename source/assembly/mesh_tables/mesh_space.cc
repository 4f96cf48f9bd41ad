#include <superldg/assembly/mesh_tables/mesh_space.h>
#include <superldg/base/by_dimension.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <numeric>

#include "face_tables.h"
#include "scratch.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Its reference coordinates, which are infinite if it is far outside. deal.II's own search has
     * an absolute tolerance, and fails far from the origin. */
    template <int dim>
    dealii::Point<dim>
    point_in_simplex(const dealii::Mapping<dim> &mapping,
                     const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                     const dealii::Point<dim> &place)
    {
      constexpr unsigned int most_steps = 60;
      constexpr double far_outside = 0.5; // of the straight cell
      dealii::Tensor<2, dim> edges;
      for (unsigned int r = 0; r < dim; ++r)
        edges[r] = cell->vertex(r + 1) - cell->vertex(0);
      const dealii::Tensor<2, dim> to_reference = dealii::invert(transpose(edges));
      dealii::Point<dim> reference(to_reference * (place - cell->vertex(0)));
      const bool is_straight = cell->manifold_id() == dealii::numbers::flat_manifold_id &&
                               mapping.preserves_vertex_locations();
      const double last_step = few_roundings<double> * (1 + to_reference.norm() * place.norm());
      for (unsigned int count = 0; count < most_steps; ++count)
      {
        double sum = 0, least = 0;
        for (unsigned int d = 0; d < dim; ++d)
          std::tie(sum, least) = std::pair(sum + reference[d], std::min(least, reference[d]));
        if (std::min(least, 1 - sum) < -far_outside)
          break;
        if (is_straight)
          return reference;
        const dealii::Tensor<1, dim> step =
          to_reference * (place - mapping.transform_unit_to_real_cell(cell, reference));
        reference += step;
        if (step.norm() < last_step)
          return reference;
      }
      return as_point<dim>({{HUGE_VAL, HUGE_VAL, HUGE_VAL}});
    }
  } // namespace

  template <int dim>
  Basis basis_of(const dealii::FiniteElement<dim> &element)
  {
    const std::shared_ptr<const dealii::FiniteElement<dim>> copy = element.clone();
    return {element.degree, element.n_dofs_per_cell(),
            [copy](const unsigned int i, const Coordinates &point, const int direction) {
              return direction < 0 ? copy->shape_value(i, as_point<dim>(point))
                                   : copy->shape_grad(i, as_point<dim>(point))[direction];
            }};
  }

  template <int dim>
  dealii::Quadrature<dim> gauss_rule_for(const unsigned int n, const bool is_simplex)
  {
    const dealii::QGauss<dim> of_cube(n);
    if constexpr (dim > 1)
      if (is_simplex)
      {
        std::vector<dealii::Point<dim>> points = of_cube.get_points();
        std::vector<double> weights = of_cube.get_weights();
        for (std::size_t q = 0; q < points.size(); ++q)
        {
          double rest = 1;
          for (unsigned int d = 0; d < dim; ++d)
          {
            weights[q] *= rest;
            points[q][d] *= rest;
            rest -= points[q][d];
          }
        }
        return {points, weights};
      }
    return of_cube;
  }

  template <int dimension>
  TriangulationSpace<dimension>::TriangulationSpace(const dealii::Triangulation<dimension> &mesh,
                                                    const dealii::Mapping<dimension> &mapping,
                                                    const Basis &new_basis,
                                                    const FaceRules<dimension> &rules,
                                                    const unsigned int extra_points)
    : mapping(mapping)
    , linear_handler(mesh)
  {
    communicator = processes_of(mpi_communicator_of(mesh));
    dim = dimension;
    basis = new_basis;
    is_simplex = !mesh.all_reference_cells_are_hyper_cube();
    if (is_simplex && !mesh.all_reference_cells_are_simplex())
      throw InputError(
        "The mesh mixes kinds of cells, or has wedges or pyramids. SuperLDG needs only "
        "quadrilaterals or hexahedra, or only triangles or tetrahedra.");
    if (is_simplex)
      linear_handler.distribute_dofs(dealii::FE_SimplexDGP<dimension>(1));
    else
      linear_handler.distribute_dofs(dealii::FE_DGQ<dimension>(1));
    for (const dealii::Point<dimension> &vertex : linear_handler.get_fe().get_unit_support_points())
      reference_vertices.push_back(as_coordinates(vertex));
    number_cells();

    // Exact for the product of three shape functions
    const unsigned int n_points = 3 * basis.degree / 2 + 2 + extra_points;
    communicator->collectively([&] {
      cell_points = map_rule(gauss_rule_for<dimension>(n_points, is_simplex), true);
      tabulate();
      collect_faces(rules, n_points);
    });
  }

  template <int dimension>
  void TriangulationSpace<dimension>::number_cells()
  {
    const unsigned int n_vertices = reference_vertices.size();
    std::vector<dealii::types::global_dof_index> indices(n_vertices);
    std::vector<std::pair<std::uint64_t, Cell>> owned, ghosts;
    for (const Cell &cell : linear_handler.active_cell_iterators())
      if (!cell->is_artificial())
      {
        cell->get_dof_indices(indices);
        (cell->is_locally_owned() ? owned : ghosts).emplace_back(indices[0] / n_vertices, cell);
      }
    n_owned = owned.size();
    n_global = linear_handler.n_dofs() / n_vertices;
    local_index.resize(linear_handler.get_triangulation().n_active_cells());
    for (auto *list : {&owned, &ghosts})
    {
      std::sort(list->begin(), list->end(),
                [](const auto &a, const auto &b) { return a.first < b.first; });
      for (const auto &[number, cell] : *list)
      {
        local_index[cell->active_cell_index()] = cells.size();
        cells.push_back(cell);
        global_cells.push_back(number);
        materials.push_back(cell->material_id());
      }
    }
    for (std::size_t cell = 0; cell < n_owned; ++cell)
    {
      shortest_edges.push_back(cells[cell]->minimum_vertex_distance());
      diameters.push_back(cells[cell]->diameter());
    }
  }

  template <int dimension>
  CellPoints TriangulationSpace<dimension>::map_rule(const dealii::Quadrature<dimension> &rule,
                                                     const bool with_jacobians) const
  {
    const std::size_t size = n_owned * rule.size();
    CellPoints points;
    for (const dealii::Point<dimension> &point : rule.get_points())
      points.reference.push_back(as_coordinates(point));
    std::fill_n(points.positions.begin(), dim, std::vector<double>(size));
    points.weights.resize(size);
    points.inverse_jacobians.resize(with_jacobians ? dim * dim : 0, points.weights);

    using CellScratch = Scratch<dealii::FEValues<dimension>>;
    struct NoCopy // each cell writes its own part of the points
    {
    };
    CellWorkers<dimension, CellScratch, NoCopy> workers;
    workers.cell = [&](const Cell &cell, CellScratch &scratch, NoCopy & /*copy*/) {
      if (!cell->is_locally_owned())
        return;
      dealii::FEValues<dimension> &values = scratch.values();
      values.reinit(cell);
      for (const unsigned int q : values.quadrature_point_indices())
      {
        const std::size_t p = index_of(*cell) * std::size_t(rule.size()) + q;
        const dealii::Tensor<2, dimension> jacobian = values.jacobian(q);
        points.weights[p] = determinant(jacobian) * rule.weight(q);
        if (!(points.weights[p] > 0))
          throw InputError("The cell at " + describe(as_coordinates(cell->center())) +
                           " is inverted.");
        const dealii::Tensor<2, dimension> inverse = dealii::invert(jacobian);
        for (unsigned int d = 0; d < dimension; ++d)
        {
          points.positions[d][p] = values.quadrature_point(q)[d];
          for (unsigned int r = 0; r < dimension && with_jacobians; ++r)
            points.inverse_jacobians[r * dimension + d][p] = inverse[r][d];
        }
      }
    };
    // deal.II would abort on an inverted cell in Debug, if it were asked for the weights.
    loop_over_cells(linear_handler, workers,
                    CellScratch(mapping, linear_handler.get_fe(), rule,
                                dealii::update_quadrature_points | dealii::update_jacobians));
    return points;
  }

  template <int dimension>
  CellPoints TriangulationSpace<dimension>::gauss_points(const unsigned int n) const
  {
    return map_rule(gauss_rule_for<dimension>(n, is_simplex), false);
  }

  template <int dimension>
  void TriangulationSpace<dimension>::exchange(std::vector<double> &local, const std::size_t width,
                                               const bool adds) const
  {
    if (communicator->size() == 1)
      return;
    auto &partitioner = partitioners[width];
    if (!partitioner)
    {
      if (n_global * width > std::numeric_limits<dealii::types::global_dof_index>::max())
        throw InputError("The problem is too large for this deal.II, whose indices have 32 bits.");
      dealii::IndexSet owned(n_global * width), ghosts(n_global * width);
      for (std::size_t cell = 0; cell < n_local(); ++cell)
        (cell < n_owned ? owned : ghosts)
          .add_range(global_cells[cell] * width, (global_cells[cell] + 1) * width);
      partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
        owned, ghosts, mpi_communicator_of(linear_handler));
    }
    const std::size_t size = n_owned * width;
    const dealii::ArrayView<double> own(local.data(), size),
      foreign(local.data() + size, local.size() - size);
    std::vector<double> buffer(partitioner->n_import_indices());
    std::vector<MPI_Request> requests;
#ifdef DEAL_II_WITH_MPI
    if (adds)
    {
      partitioner->template import_from_ghosted_array_start<double>(
        dealii::VectorOperation::add, 0, foreign, dealii::make_array_view(buffer), requests);
      partitioner->template import_from_ghosted_array_finish<double>(
        dealii::VectorOperation::add, dealii::ArrayView<const double>(buffer), own, foreign,
        requests);
      return;
    }
    partitioner->template export_to_ghosted_array_start<double>(
      0, dealii::ArrayView<const double>(own), dealii::make_array_view(buffer), foreign, requests);
    partitioner->template export_to_ghosted_array_finish<double>(foreign, requests);
#endif
  }

  template <int dimension>
  void TriangulationSpace<dimension>::update_ghosts(std::vector<double> &local,
                                                    const std::size_t width) const
  {
    exchange(local, width, false);
  }

  template <int dimension>
  void TriangulationSpace<dimension>::add_ghosts(std::vector<double> &local,
                                                 const std::size_t width) const
  {
    exchange(local, width, true);
  }

  template <int dimension>
  Coordinates TriangulationSpace<dimension>::position_of(const CellPoint &point) const
  {
    return as_coordinates(
      mapping.transform_unit_to_real_cell(cells[point.cell], as_point<dimension>(point.reference)));
  }

  template <int dimension>
  auto TriangulationSpace<dimension>::locate(const std::vector<Coordinates> &places) const
    -> std::vector<std::vector<std::pair<CellPoint, double>>>
  {
    constexpr double farthest = 0.05; // outside the reference cell
    constexpr double reach = 0.8;     // from the center, as a share of the diameter
    std::vector<std::size_t> by_x(places.size());
    std::iota(by_x.begin(), by_x.end(), 0);
    std::sort(by_x.begin(), by_x.end(), [&](const std::size_t a, const std::size_t b) {
      return places[a][0] < places[b][0];
    });

    std::vector<std::vector<std::pair<CellPoint, double>>> found(places.size());
    for (unsigned int cell = 0; cell < n_owned; ++cell)
    {
      const dealii::Point<dimension> center = cells[cell]->center();
      const double radius = reach * diameters[cell];
      std::vector<std::size_t> near;
      std::vector<dealii::Point<dimension>> real;
      for (auto i = std::partition_point(
             by_x.begin(), by_x.end(),
             [&](const std::size_t j) { return places[j][0] < center[0] - radius; });
           i != by_x.end() && places[*i][0] <= center[0] + radius; ++i)
        if (const auto point = as_point<dimension>(places[*i]); point.distance(center) <= radius)
        {
          near.push_back(*i);
          real.push_back(point);
        }
      if (near.empty())
        continue;
      std::vector<dealii::Point<dimension>> unit(real.size());
      if (is_simplex)
        std::transform(real.begin(), real.end(), unit.begin(),
                       [&](const dealii::Point<dimension> &point) {
                         return point_in_simplex(mapping, cells[cell], point);
                       });
      else
        mapping.transform_points_real_to_unit_cell(cells[cell], dealii::make_array_view(real),
                                                   dealii::make_array_view(unit));
      for (std::size_t i = 0; i < near.size(); ++i)
      {
        double distance = 0, sum = 0;
        for (unsigned int d = 0; d < dimension; ++d)
        {
          sum += unit[i][d];
          distance = std::max({distance, -unit[i][d], (is_simplex ? sum : unit[i][d]) - 1});
        }
        if (std::isfinite(sum) && distance < farthest)
          found[near[i]].push_back({{cell, as_coordinates(unit[i])}, distance});
      }
    }
    return found;
  }

  template <int dimension>
  MeshVertices TriangulationSpace<dimension>::number_vertices() const
  {
    const dealii::Triangulation<dimension> &mesh = linear_handler.get_triangulation();
    dealii::DoFHandler<dimension> continuous(mesh);
    if (is_simplex)
      continuous.distribute_dofs(dealii::FE_SimplexP<dimension>(1));
    else
      continuous.distribute_dofs(dealii::FE_Q<dimension>(1));
    const dealii::IndexSet &owned = continuous.locally_owned_dofs();
    MeshVertices vertices{owned.is_empty() ? 0 : owned.nth_index_in_set(0), owned.n_elements(), {}};
    std::vector<dealii::types::global_dof_index> indices(reference_vertices.size());
    for (const Cell &cell : cells)
    {
      Cell(&mesh, cell->level(), cell->index(), &continuous)->get_dof_indices(indices);
      append_range(vertices.of_cells, indices);
    }
    return vertices;
  }

#define INSTANTIATE(dim)                                                                           \
  template class TriangulationSpace<dim>;                                                          \
  SUPERLDG_INSTANTIATE(basis_of<dim>);
  SUPERLDG_FOR_EACH_DIMENSION(INSTANTIATE)
} // namespace SuperLDG::internal
