#pragma once

#include <superldg/assembly/mesh_tables/mesh_space.h>

#include <deal.II/grid/grid_tools.h>

#include <optional>

namespace SuperLDG::internal
{
  /** Two parts of the boundary that differ by a translation. */
  template <int dim>
  struct Period
  {
    /** Empty unless the faces with the two ids match one by one. */
    static std::optional<Period> between(const dealii::Triangulation<dim> &mesh,
                                         const unsigned int first, const unsigned int second)
    {
      std::array<std::vector<dealii::Point<dim>>, 2> centers;
      for (const auto &face : mesh.active_face_iterators())
        if (face->at_boundary() && (face->boundary_id() == first || face->boundary_id() == second))
          centers[face->boundary_id() == first ? 0 : 1].push_back(face->center());
      if (centers[0].size() != centers[1].size())
        return std::nullopt;
      Period period{first, second, {}};
      for (std::size_t i = 0; i < centers[0].size(); ++i)
        period.shift += (centers[1][i] - centers[0][i]) / static_cast<double>(centers[0].size());
      constexpr double tolerance = 1e-10; // deal.II's own, which is absolute
      const auto has_twin = [&](const dealii::Point<dim> &center) {
        return any_of(centers[1], [&](const dealii::Point<dim> &other) {
          return other.distance(center + period.shift) < tolerance;
        });
      };
      return all_of(centers[0], has_twin) ? std::optional(period) : std::nullopt;
    }

    /** On a mesh that has not been refined. */
    void impose_on(dealii::Triangulation<dim> &mesh) const
    {
      unsigned int direction = 0;
      for (unsigned int d = 1; d < dim; ++d)
        direction = std::abs(shift[d]) > std::abs(shift[direction]) ? d : direction;
      std::vector<
        dealii::GridTools::PeriodicFacePair<typename dealii::Triangulation<dim>::cell_iterator>>
        pairs;
      dealii::GridTools::collect_periodic_faces(mesh, first, second, direction, pairs, shift);
      mesh.add_periodicity(pairs);
    }

    unsigned int first, second;
    dealii::Tensor<1, dim> shift;
  };
} // namespace SuperLDG::internal
