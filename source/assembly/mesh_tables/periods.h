#pragma once

#include <superldg/assembly/mesh_tables/mesh_space.h>

#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/rtree.h>

#include <optional>

namespace SuperLDG::internal
{
  /** Two parts of the boundary that differ by a translation. */
  template <int dim>
  class Period
  {
  public:
    using Mesh = dealii::Triangulation<dim>;

    /** Empty unless the faces with the two ids match one by one. */
    static std::optional<Period> between(const Mesh &mesh, const unsigned int first,
                                         const unsigned int second)
    {
      Period period{first, second};
      const std::vector<Face> lower = faces_of(mesh, first), upper = faces_of(mesh, second);
      if (lower.size() != upper.size())
        return std::nullopt;
      for (std::size_t i = 0; i < lower.size(); ++i)
        period.shift += (upper[i].center - lower[i].center) / static_cast<double>(lower.size());
      return period.active_pairs(mesh).empty() ? std::nullopt : std::optional(period);
    }

    /** For quadrilaterals and hexahedra, before they are refined. */
    void impose_on_coarse(Mesh &mesh) const
    {
      unsigned int direction = 0;
      for (unsigned int d = 1; d < dim; ++d)
        direction = std::abs(shift[d]) > std::abs(shift[direction]) ? d : direction;
      std::vector<Pair> pairs;
      dealii::GridTools::collect_periodic_faces(mesh, first, second, direction, pairs, shift);
      mesh.add_periodicity(pairs);
    }

    /** For simplices, whose pairs deal.II 9.4 does not hand down to the children. */
    void impose_on_active(Mesh &mesh) const { mesh.add_periodicity(active_pairs(mesh)); }

    unsigned int first, second;
    dealii::Tensor<1, dim> shift = {};

  private:
    using Pair = dealii::GridTools::PeriodicFacePair<typename Mesh::cell_iterator>;

    struct Face
    {
      typename Mesh::cell_iterator cell;
      unsigned int number;
      dealii::Point<dim> center;
    };

    static std::vector<Face> faces_of(const Mesh &mesh, const unsigned int id)
    {
      std::vector<Face> faces;
      for (const auto &cell : mesh.active_cell_iterators())
        for (const unsigned int f : cell->face_indices())
          if (cell->at_boundary(f) && cell->face(f)->boundary_id() == id)
            faces.push_back({cell, f, cell->face(f)->center()});
      return faces;
    }

    /** Empty if a face has no twin. */
    std::vector<Pair> active_pairs(const Mesh &mesh) const
    {
      constexpr double tolerance = 1e-10; // deal.II's own, which is absolute
      const std::vector<Face> upper = faces_of(mesh, second);
      std::vector<std::pair<dealii::Point<dim>, std::size_t>> centers;
      centers.reserve(upper.size());
      for (const Face &face : upper)
        centers.emplace_back(face.center, centers.size());
      const auto tree = dealii::pack_rtree(centers);
      std::vector<Pair> pairs;
      for (const Face &face : faces_of(mesh, first))
      {
        const dealii::Point<dim> image = face.center + shift;
        const Face &twin = upper[tree.qbegin(boost::geometry::index::nearest(image, 1))->second];
        if (twin.center.distance(image) > tolerance)
          return {};
        Pair &pair = pairs.emplace_back();
        pair.cell[0] = face.cell;
        pair.cell[1] = twin.cell;
        pair.face_idx[0] = face.number;
        pair.face_idx[1] = twin.number;
      }
      return pairs;
    }
  };
} // namespace SuperLDG::internal
