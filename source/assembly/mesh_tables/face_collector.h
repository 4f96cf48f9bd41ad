#pragma once

#include <superldg/assembly/mesh_tables/mesh_space.h>
#include <superldg/space/dof_grid.h>

#include <deal.II/fe/fe_interface_values.h>

#include <numeric>

namespace SuperLDG::internal
{
  /**
   * Visits each face once, from its finer side, and makes a half face for each owned cell there. In
   * deal.II 9.4, the face loop of mesh_loop() meets a one-cell period twice, and trips an assertion
   * on periodic meshes.
   */
  template <int dimension>
  class TriangulationSpace<dimension>::FaceCollector
  {
  public:
    FaceCollector(TriangulationSpace &space, const FaceRules<dimension> &rules,
                  const unsigned int n_points)
      : space(space)
      , rules(rules)
      , values(space.mapping, space.linear_handler.get_fe(), face_rule(n_points, space.is_simplex),
               dealii::update_values | dealii::update_normal_vectors |
                 dealii::update_quadrature_points | dealii::update_JxW_values)
    {
      space.n_face_points = face_rule(n_points, space.is_simplex).size();
    }

    void visit(const Cell &cell, const unsigned int f)
    {
      const bool is_periodic = cell->has_periodic_neighbor(f);
      if (cell->at_boundary(f) && !is_periodic)
        return add_boundary_face(cell, f);
      if constexpr (dimension == 1)
      {
        if (f == 1)
          add_inner_face(cell, f, active_neighbor<dimension>(cell, f), 0, whole);
      }
      else if (space.is_simplex && !is_periodic && cell->neighbor(f)->level() < cell->level())
        add_inner_face(cell, f, cell->neighbor(f), face_around(cell->neighbor(f), cell->face(f)),
                       whole);
      // In 3D, a neighbor that counts as coarser may yet have finer children, if it is anisotropic.
      else if (is_periodic ? cell->periodic_neighbor_is_coarser(f)
                           : !cell->face(f)->has_children() && cell->neighbor_is_coarser(f))
      {
        const auto [other_f, part] = is_periodic
                                       ? cell->periodic_neighbor_of_coarser_periodic_neighbor(f)
                                       : cell->neighbor_of_coarser_neighbor(f);
        add_inner_face(cell, f, active_at_face(cell->neighbor_or_periodic_neighbor(f), other_f),
                       other_f, part);
      }
      else if (!(is_periodic ? cell->periodic_neighbor(f)->has_children()
                             : cell->face(f)->has_children()))
      {
        const unsigned int other_f =
          is_periodic ? cell->periodic_neighbor_face_no(f) : cell->neighbor_face_no(f);
        const Cell other = active_at_face(cell->neighbor_or_periodic_neighbor(f), other_f);
        // The rule on a triangle is not symmetric, so all processes must take it from the same
        // side.
        const bool comes_first = space.is_simplex && dimension == 3
                                   ? cell->id() < other->id()
                                   : std::pair(cell->active_cell_index(), f) <
                                       std::pair(other->active_cell_index(), other_f);
        if (comes_first)
          add_inner_face(cell, f, other, other_f, whole);
      }
    }

  private:
    using Point = dealii::Point<dimension>;
    using Vector = dealii::Tensor<1, dimension>;
    using FaceValues = dealii::FEFaceValuesBase<dimension>;
    static constexpr unsigned int whole = dealii::numbers::invalid_unsigned_int;

    static dealii::Quadrature<dimension - 1> face_rule(const unsigned int n, const bool is_simplex)
    {
      return gauss_rule_for<dimension - 1>(n, is_simplex);
    }

    /** After anisotropic refinement, a neighbor may have a child that takes its whole face. */
    static Cell active_at_face(typename dealii::DoFHandler<dimension>::cell_iterator cell,
                               const unsigned int face)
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

    /**
     * The face of a coarser triangle that holds @p part. deal.II 9.4 finds it only for
     * quadrilaterals.
     */
    static unsigned int
    face_around(const Cell &coarser,
                const typename dealii::DoFHandler<dimension>::face_iterator &part)
    {
      if constexpr (dimension > 1)
        for (const unsigned int f : coarser->face_indices())
          for (unsigned int child = 0; child < coarser->face(f)->n_children(); ++child)
            if (coarser->face(f)->child_index(child) == part->index())
              return f;
      throw InputError("Neighboring simplices must differ by at most one level of refinement.");
    }

    void add_boundary_face(const Cell &cell, const unsigned int f)
    {
      if (!cell->is_locally_owned())
        return;
      values.reinit(cell, f);
      HalfFace face = own_half(cell, f);
      face.boundary_id =
        rules.boundary_id_of ? rules.boundary_id_of(mean_normal) : cell->face(f)->boundary_id();
      face.is_penalized = rules.side_rule || !is_plain_box(cell);
      face.is_on_flux_side = takes_outer_value(center, center);
      space.faces.push_back(face);
    }

    void add_inner_face(const Cell &cell, const unsigned int f, const Cell &other,
                        const unsigned int other_f, const unsigned int part)
    {
      if (other->is_artificial() || !(cell->is_locally_owned() || other->is_locally_owned()))
        return;
      if (space.is_simplex) // deal.II has no parts of their faces
        values.reinit(cell, f);
      else
        values.reinit(cell, f, whole, other, other_f, part);
      HalfFace face = own_half(cell, f);
      const bool is_periodic = cell->at_boundary(f);
      const Vector shift =
        space.is_simplex ? map_to_simplex(cell, f, other, other_f) : read_other_side(is_periodic);

      face.other = space.index_of(*other);
      face.other_table = space.face_table_for(reference);
      if (is_periodic)
        face.other_points = store_points(shift);
      const double other_width = width_of(other, other_f);
      face.width = std::min(face.own_width, other_width);
      face.is_penalized = rules.side_rule || !is_plain_box(cell) || !is_plain_box(other) ||
                          !faces_match<dimension>(*cell, f, *other);
      face.is_on_flux_side = takes_outer_value(center, center + shift);
      if (cell->is_locally_owned())
        space.faces.push_back(face);
      if (other->is_locally_owned())
        space.faces.push_back({face.other, face.cell, face.other_table, face.table,
                               face.other_points, face.points, -1, other_width, face.width,
                               HalfFace::inner, !face.is_on_flux_side, face.is_penalized});
    }

    /**
     * As if it lay on the boundary. On a curved face with a hanging node, its geometry holds for
     * both sides.
     */
    HalfFace own_half(const Cell &cell, const unsigned int f)
    {
      const FaceValues &own = values.get_fe_face_values(0);
      center = center_of(own);
      mean_normal = Vector();
      reference.resize(space.n_face_points);
      for (unsigned int q = 0; q < reference.size(); ++q)
      {
        mean_normal += own.normal_vector(q) * own.JxW(q);
        reference[q] = reference_point(own, q);
      }
      mean_normal /= mean_normal.norm();
      const unsigned int index = space.index_of(*cell), table = space.face_table_for(reference);
      const std::size_t first = store_points(Vector());
      const double width = width_of(cell, f);
      return {index, index, table, table,           first, first,
              1,     width, width, HalfFace::inner, false, false};
    }

    std::size_t store_points(const Vector &shift)
    {
      const FaceValues &own = values.get_fe_face_values(0);
      for (unsigned int q = 0; q < space.n_face_points; ++q)
      {
        space.face_weights.push_back(own.JxW(q));
        for (unsigned int d = 0; d < dimension; ++d)
        {
          space.face_positions[d].push_back(own.quadrature_point(q)[d] + shift[d]);
          space.normals[d].push_back(own.normal_vector(q)[d]);
        }
      }
      return space.face_weights.size() - space.n_face_points;
    }

    /** Sets the reference points in the neighbor. Returns the translation of a period. */
    Vector read_other_side(const bool is_periodic)
    {
      constexpr double largest_mismatch = 1e-2; // of the diameter
      const FaceValues &own = values.get_fe_face_values(0), &other = values.get_fe_face_values(1);
      const Vector shift = is_periodic ? center_of(other) - center : Vector();
      for (unsigned int q = 0; q < reference.size(); ++q)
      {
        // deal.II lines up the points of an inner face, but not those of a periodic one.
        const auto distance = [&](const unsigned int p) {
          return other.quadrature_point(p).distance(own.quadrature_point(q) + shift);
        };
        unsigned int twin = q;
        for (unsigned int p = 0; p < reference.size() && is_periodic; ++p)
          twin = distance(p) < distance(twin) ? p : twin;
        if (is_periodic && distance(twin) > largest_mismatch * own.get_cell()->diameter())
          throw InputError("SuperLDG needs periodic faces to differ by a translation.");
        reference[q] = reference_point(other, twin);
      }
      return shift;
    }

    /** The same, through the affine maps of the two cells. */
    Vector map_to_simplex(const Cell &cell, const unsigned int f, const Cell &other,
                          const unsigned int other_f)
    {
      if (cell->at_boundary(f) && cell->level() != other->level())
        throw InputError("Periodic faces of simplices must have the same level of refinement.");
      const Vector shift =
        cell->at_boundary(f) ? other->face(other_f)->center() - cell->face(f)->center() : Vector();
      const auto edges_of = [](const Cell &of) {
        dealii::Tensor<2, dimension> edges;
        for (unsigned int r = 0; r < dimension; ++r)
          edges[r] = of->vertex(r + 1) - of->vertex(0);
        return transpose(edges);
      };
      const dealii::Tensor<2, dimension> edges = edges_of(cell);
      const dealii::Tensor<2, dimension> inverse = dealii::invert(edges_of(other));
      const Vector offset = cell->vertex(0) + shift - other->vertex(0);
      for (Coordinates &point : reference)
        point =
          as_coordinates(Point(inverse * (offset + edges * Vector(as_point<dimension>(point)))));
      return shift;
    }

    Coordinates reference_point(const FaceValues &side, const unsigned int q) const
    {
      Coordinates point{};
      for (unsigned int v = 0; v < space.reference_vertices.size(); ++v)
        for (unsigned int d = 0; d < dimension; ++d)
          point[d] += side.shape_value(v, q) * space.reference_vertices[v][d];
      return point;
    }

    Point center_of(const FaceValues &side) const
    {
      Point sum;
      for (unsigned int q = 0; q < space.n_face_points; ++q)
        sum += side.quadrature_point(q);
      return sum / static_cast<double>(space.n_face_points);
    }

    double width_of(const Cell &cell, const unsigned int f) const
    {
      if constexpr (dimension > 1)
        if (space.is_simplex)
          return dimension * cell->measure() / cell->face(f)->measure();
      return cell->extent_in_direction(f / 2);
    }

    bool is_plain_box(const Cell &cell) const
    {
      return !space.is_simplex && is_box<dimension>(*cell);
    }

    bool takes_outer_value(const Point &own_center, const Point &other_center) const
    {
      // Near the diagonal, but across no face of an ordinary mesh
      constexpr double generic_ratio = 0.9173, parallel = 1e-7;
      double generic_part = 0;
      for (unsigned int d = dimension; d-- > 0;)
        generic_part = generic_part * generic_ratio + mean_normal[d];
      const bool leaves = generic_part > 0;
      if (rules.side_rule)
        return rules.side_rule(leaves ? own_center : other_center,
                               leaves ? mean_normal : -mean_normal) != leaves;
      const double along = mean_normal * rules.flux_direction;
      return std::abs(along) > parallel * rules.flux_direction.norm() ? along < 0 : !leaves;
    }

    TriangulationSpace &space;
    const FaceRules<dimension> &rules;
    dealii::FEInterfaceValues<dimension> values;
    /** Of the face at hand. */
    std::vector<Coordinates> reference;
    Point center;
    Vector mean_normal;
  };

  template <int dimension>
  void TriangulationSpace<dimension>::collect_faces(const FaceRules<dimension> &rules,
                                                    const unsigned int n_points)
  {
    FaceCollector collector(*this, rules, n_points);
    faces.reserve(n_owned * 2 * dimension);
    for (const Cell &cell : cells)
      for (const unsigned int f : cell->face_indices())
        collector.visit(cell, f);
    sort_faces();
  }
} // namespace SuperLDG::internal
