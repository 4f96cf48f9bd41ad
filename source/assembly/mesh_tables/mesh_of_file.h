#pragma once

#include <superldg/assembly/mesh_tables/mesh_source.h>

#include <deal.II/grid/grid_tools.h>

#include "quadratic_cell.h"

namespace SuperLDG::internal
{
  /** Makes the @p mesh, and tells the @p source of its names and its inner faces. deal.II has no
   * ids for those. */
  template <int dim>
  void create_from(const MeshFile &file, dealii::Triangulation<dim> &mesh, MeshSource &source)
  {
    std::vector<dealii::CellData<dim>> cells;
    for (const MeshFile::Cell &cell : file.cells)
    {
      cells.emplace_back().vertices.assign(cell.corners.begin(), cell.corners.end());
      cells.back().material_id = cell.material;
    }
    if (cells[0].vertices.size() > dim + 1)
      dealii::GridTools::consistently_order_cells(cells);
    mesh.create_triangulation(mapped<dealii::Point<dim>>(file.vertices, as_point<dim>), cells, {});

    for (const auto &cell : mesh.active_cell_iterators())
    {
      if (const MeshFile::Cell &given = file.cells[cell->index()]; !given.nodes.empty())
      {
        cell->set_all_manifold_ids(cell->index());
        mesh.set_manifold(cell->index(), QuadraticCell<dim>(given));
      }
      for (const unsigned int f : cell->face_indices())
      {
        std::vector<unsigned int> vertices;
        for (const unsigned int v : cell->face(f)->vertex_indices())
          vertices.push_back(cell->face(f)->vertex_index(v));
        std::sort(vertices.begin(), vertices.end());
        const auto id = file.face_ids.find(vertices);
        if (cell->at_boundary(f))
          cell->face(f)->set_boundary_id(id == file.face_ids.end() ? 0 : id->second);
        else if (cell->index() < cell->neighbor_index(f))
        {
          const MeshSource::Materials materials =
            std::minmax({cell->material_id(), cell->neighbor(f)->material_id()});
          ++source.faces_between[materials];
          if (id != file.face_ids.end())
            ++source.inner_ids[id->second][materials];
        }
      }
    }
    source.names = file.names;
  }

  /** Whether straight faces seem to stand for a curve: two of one boundary id meet at a slight
   * angle. */
  template <int dim>
  bool has_slight_bends(const dealii::Triangulation<dim> &mesh)
  {
    constexpr double flattest = 1 - 1e-10, sharpest = 0.72; // cosines; a chamfer has 45 degrees
    std::map<std::pair<unsigned int, unsigned int>, dealii::Tensor<1, dim>>
      normals; // by id and vertex
    for (const auto &face : mesh.active_face_iterators())
    {
      if (!face->at_boundary())
        continue;
      dealii::Tensor<1, dim> normal = face->vertex(1) - face->vertex(0);
      if constexpr (dim == 2)
        normal = cross_product_2d(normal);
      else
        normal = cross_product_3d(normal, face->vertex(2) - face->vertex(0));
      normal /= normal.norm();
      for (const unsigned int v : face->vertex_indices())
      {
        const double cosine = std::abs(
          normal *
          normals.try_emplace({face->boundary_id(), face->vertex_index(v)}, normal).first->second);
        if (cosine < flattest && cosine > sharpest)
          return true;
      }
    }
    return false;
  }
} // namespace SuperLDG::internal
