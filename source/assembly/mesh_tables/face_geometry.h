#pragma once

// What the boundary worker and the face worker find of a face. The element is the discontinuous
// linear one, whose values tell where a point lies in its cell.

#include <superldg/assembly/mesh_tables/mesh_space.h>

#include <deal.II/fe/fe_interface_values.h>

#include "face_neighbor.h"

namespace SuperLDG::internal
{
  /** On a curved face with a hanging node, the geometry of the finer side holds for both. */
  template <int dim>
  class FaceGeometry
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
    using InterfaceValues = dealii::FEInterfaceValues<dim>;
    using Point = dealii::Point<dim>;
    using Vector = dealii::Tensor<1, dim>;

    struct QuadraturePoint
    {
      Point position;
      Vector normal; ///< Out of the own cell.
      double weight;
    };

    /** One of the two cells. */
    struct Half
    {
      Cell cell;
      unsigned int face = 0;
      double width = 0;                        ///< Across the face.
      std::vector<Coordinates> reference = {}; ///< Of the quadrature points.
    };

    /** On the boundary. */
    FaceGeometry(const Cell &cell, const unsigned int f, InterfaceValues &values)
      : own(half_of(cell, f))
      , is_between_matching_boxes(is_cartesian(cell))
    {
      values.reinit(cell, f);
      read_own_side(values.get_fe_face_values(0));
    }

    /** Between two cells. */
    FaceGeometry(const Cell &cell, const unsigned int f, const FaceNeighbor<dim> &neighbor,
                 InterfaceValues &values)
      : own(half_of(cell, f))
      , other(half_of(neighbor.cell, neighbor.face))
      , is_periodic(cell->at_boundary(f))
      , is_between_matching_boxes(is_cartesian(cell) && is_cartesian(neighbor.cell) &&
                                  faces_match<dim>(*cell, f, *neighbor.cell))
    {
      if (is_simplex(cell)) // deal.II has no parts of their faces
      {
        values.reinit(cell, f);
        read_own_side(values.get_fe_face_values(0));
        map_to_other_simplex();
        return;
      }
      values.reinit(cell, f, FaceNeighbor<dim>::whole, neighbor.cell, neighbor.face,
                    neighbor.subface);
      read_own_side(values.get_fe_face_values(0));
      read_other_side(values.get_fe_face_values(1));
    }

    Half own;
    std::optional<Half> other;
    bool is_periodic = false;
    bool is_between_matching_boxes; ///< On the boundary, whether the cell is a box.
    std::vector<QuadraturePoint> points;
    Point center;
    Vector mean_normal;
    Vector shift; ///< To the other side of a period.

  private:
    using Values = dealii::FEValuesBase<dim>;

    static bool is_simplex(const Cell &cell) { return !cell->reference_cell().is_hyper_cube(); }
    static bool is_cartesian(const Cell &cell) { return !is_simplex(cell) && is_box<dim>(*cell); }

    static Half half_of(const Cell &cell, const unsigned int f)
    {
      if constexpr (dim > 1)
        if (is_simplex(cell))
          return {cell, f, dim * cell->measure() / cell->face(f)->measure()};
      return {cell, f, cell->extent_in_direction(f / 2)};
    }

    static Point center_of(const Values &values)
    {
      Point sum;
      for (const Point &point : values.get_quadrature_points())
        sum += point;
      return sum / static_cast<double>(values.n_quadrature_points);
    }

    static Coordinates reference_point(const Values &values, const unsigned int q)
    {
      const std::vector<Point> &vertices = values.get_fe().get_unit_support_points();
      Point sum;
      for (unsigned int v = 0; v < vertices.size(); ++v)
        sum += values.shape_value(v, q) * vertices[v];
      return as_coordinates(sum);
    }

    void read_own_side(const Values &values)
    {
      center = center_of(values);
      points.reserve(values.n_quadrature_points);
      own.reference.reserve(values.n_quadrature_points);
      for (const unsigned int q : values.quadrature_point_indices())
      {
        points.push_back({values.quadrature_point(q), values.normal_vector(q), values.JxW(q)});
        own.reference.push_back(reference_point(values, q));
        mean_normal += values.normal_vector(q) * values.JxW(q);
      }
      mean_normal /= mean_normal.norm();
    }

    void read_other_side(const Values &values)
    {
      if (is_periodic)
        shift = center_of(values) - center;
      // deal.II lines up the points of an inner face, but not those of a periodic one.
      other->reference.reserve(points.size());
      for (unsigned int q = 0; q < points.size(); ++q)
        other->reference.push_back(reference_point(values, is_periodic ? twin_of(q, values) : q));
    }

    /** The point of the other side that lies one period from point @p q. */
    unsigned int twin_of(const unsigned int q, const Values &values) const
    {
      constexpr double largest_mismatch = 1e-2; // of the diameter
      const auto distance = [&](const unsigned int p) {
        return values.quadrature_point(p).distance(points[q].position + shift);
      };
      unsigned int twin = q;
      for (const unsigned int p : values.quadrature_point_indices())
        if (distance(p) < distance(twin))
          twin = p;
      if (distance(twin) > largest_mismatch * own.cell->diameter())
        throw InputError("SuperLDG needs periodic faces to differ by a translation.");
      return twin;
    }

    /** Through the affine maps of the two cells. */
    void map_to_other_simplex()
    {
      if (is_periodic && own.cell->level() != other->cell->level())
        throw InputError("Periodic faces of simplices must have the same level of refinement.");
      if (is_periodic)
        shift = other->cell->face(other->face)->center() - own.cell->face(own.face)->center();
      const auto jacobian_of = [](const Cell &cell) {
        dealii::Tensor<2, dim> edges;
        for (unsigned int r = 0; r < dim; ++r)
          edges[r] = cell->vertex(r + 1) - cell->vertex(0);
        return transpose(edges);
      };
      const dealii::Tensor<2, dim> from_own = jacobian_of(own.cell);
      const dealii::Tensor<2, dim> to_other = dealii::invert(jacobian_of(other->cell));
      const Vector offset = own.cell->vertex(0) + shift - other->cell->vertex(0);
      for (const Coordinates &point : own.reference)
      {
        const Vector from_vertex = offset + from_own * Vector(as_point<dim>(point));
        other->reference.push_back(as_coordinates(Point(to_other * from_vertex)));
      }
    }
  };
} // namespace SuperLDG::internal
