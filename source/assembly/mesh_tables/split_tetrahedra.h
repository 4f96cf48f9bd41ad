#pragma once

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace SuperLDG::internal
{
  /**
   * Makes @p fine from eight parts of each tetrahedron, cut along the shortest inner diagonal.
   * deal.II 9.4 always takes the same diagonal, so its cells flatten and the order falls.
   */
  inline void split_tetrahedra(const dealii::Triangulation<3> &coarse,
                               dealii::Triangulation<3> &fine)
  {
    std::vector<dealii::Point<3>> vertices = coarse.get_vertices();
    std::map<std::pair<unsigned int, unsigned int>, unsigned int> middles;
    const dealii::Manifold<3> *manifold = nullptr; // of the present cell
    const auto middle = [&](const unsigned int a, const unsigned int b) {
      const auto [entry, is_new] = middles.emplace(std::minmax(a, b), vertices.size());
      if (is_new)
        vertices.push_back(manifold->get_intermediate_point(vertices[a], vertices[b], 0.5));
      return entry->second;
    };
    std::vector<dealii::CellData<3>> cells;
    dealii::SubCellData sides;
    for (const auto &cell : coarse.active_cell_iterators())
    {
      manifold = &cell->get_manifold();
      const auto add = [&](std::vector<unsigned int> corners) {
        const auto edge = [&](const unsigned int i) {
          return vertices[corners[i]] - vertices[corners[0]];
        };
        if (cross_product_3d(edge(1), edge(2)) * edge(3) < 0)
          std::swap(corners[0], corners[1]);
        cells.emplace_back().vertices.assign(corners.begin(), corners.end());
        cells.back().manifold_id = cell->manifold_id();
        cells.back().material_id = cell->material_id();
      };
      // Edge i runs from corner 0 to corner i + 1, and edge i + 3 lies opposite.
      std::array<unsigned int, 6> on_edge{};
      for (unsigned int i = 0; i < 3; ++i)
      {
        on_edge[i] = middle(cell->vertex_index(0), cell->vertex_index(i + 1));
        on_edge[i + 3] =
          middle(cell->vertex_index((i + 1) % 3 + 1), cell->vertex_index((i + 2) % 3 + 1));
      }
      add({cell->vertex_index(0), on_edge[0], on_edge[1], on_edge[2]});
      const auto length = [&](const unsigned int i) {
        return vertices[on_edge[i]].distance(vertices[on_edge[i + 3]]);
      };
      unsigned int shortest = 0;
      for (unsigned int i = 0; i < 3; ++i)
      {
        add({cell->vertex_index(i + 1), on_edge[i], on_edge[(i + 1) % 3 + 3],
             on_edge[(i + 2) % 3 + 3]});
        shortest = length(i) < length(shortest) ? i : shortest;
      }
      for (const unsigned int a : {0, 3})
        for (const unsigned int b : {0, 3})
          add({on_edge[shortest], on_edge[shortest + 3], on_edge[(shortest + 1) % 3 + a],
               on_edge[(shortest + 2) % 3 + b]});

      for (const auto &face : cell->face_iterators())
        for (unsigned int part = 0; part < 4 && face->at_boundary(); ++part)
        {
          const auto corner = [&](const unsigned int i) {
            return face->vertex_index((part + i) % 3);
          };
          dealii::CellData<2> &side = sides.boundary_quads.emplace_back();
          side.vertices = {part < 3 ? corner(0) : middle(corner(1), corner(2)),
                           middle(corner(0), corner(1)), middle(corner(0), corner(2))};
          side.boundary_id = face->boundary_id();
        }
    }
    fine.create_triangulation(vertices, cells, sides);
    for (const dealii::types::manifold_id id : coarse.get_manifold_ids())
      if (id != dealii::numbers::flat_manifold_id)
        fine.set_manifold(id, coarse.get_manifold(id));
  }
} // namespace SuperLDG::internal
