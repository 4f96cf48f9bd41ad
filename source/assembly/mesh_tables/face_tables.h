#pragma once

// The faces of a TriangulationSpace: the workers of its loop, and their copier.

#include <superldg/space/cell_loop.h>

#include "face_geometry.h"
#include "scratch.h"

namespace SuperLDG::internal
{
  /** Enters each face in the tables, with a half face for each owned cell there. */
  template <int dimension>
  class TriangulationSpace<dimension>::FaceCopier
  {
  public:
    using Face = FaceGeometry<dimension>;

    FaceCopier(TriangulationSpace &space, const FaceRules<dimension> &rules)
      : space(space)
      , rules(rules)
    {}

    void add(const Face &face)
    {
      SUPERLDG_ASSERT(face.points.size() == space.n_face_points, "faces with different rules");
      HalfFace half = own_half(face);
      if (!face.other)
      {
        half.boundary_id = rules.boundary_id_of ? rules.boundary_id_of(face.mean_normal)
                                                : face.own.cell->face(face.own.face)->boundary_id();
        space.faces.push_back(half);
        return;
      }

      half.other = space.index_of(*face.other->cell);
      half.other_table = space.face_table_for(face.other->reference);
      if (face.is_periodic)
        half.other_points = store_points(face, face.shift);
      half.width = std::min(face.own.width, face.other->width);
      if (face.own.cell->is_locally_owned())
        space.faces.push_back(half);
      if (face.other->cell->is_locally_owned())
        space.faces.push_back(seen_from_other_side(half, face.other->width));
    }

  private:
    using Vector = typename Face::Vector;

    /** As if it had no neighbor. */
    HalfFace own_half(const Face &face)
    {
      HalfFace half{};
      half.cell = half.other = space.index_of(*face.own.cell);
      half.table = half.other_table = space.face_table_for(face.own.reference);
      half.points = half.other_points = store_points(face, Vector());
      half.sign = 1;
      half.own_width = half.width = face.own.width;
      half.boundary_id = HalfFace::inner;
      half.is_on_flux_side = takes_outer_value(face);
      half.is_penalized = rules.side_rule || !face.is_between_matching_boxes;
      return half;
    }

    static HalfFace seen_from_other_side(HalfFace half, const double other_width)
    {
      std::swap(half.cell, half.other);
      std::swap(half.table, half.other_table);
      std::swap(half.points, half.other_points);
      half.sign = -half.sign;
      half.own_width = other_width;
      half.is_on_flux_side = !half.is_on_flux_side;
      return half;
    }

    /** Returns where they begin. */
    std::size_t store_points(const Face &face, const Vector &shift)
    {
      const std::size_t first = space.face_weights.size();
      for (const auto &[position, normal, weight] : face.points)
      {
        space.face_weights.push_back(weight);
        for (unsigned int d = 0; d < dimension; ++d)
        {
          space.face_positions[d].push_back(position[d] + shift[d]);
          space.normals[d].push_back(normal[d]);
        }
      }
      return first;
    }

    bool takes_outer_value(const Face &face) const
    {
      // Near the diagonal, but across no face of an ordinary mesh
      constexpr double generic_ratio = 0.9173, parallel = 1e-7;
      const Vector &normal = face.mean_normal;
      double generic_part = 0;
      for (unsigned int d = dimension; d-- > 0;)
        generic_part = generic_part * generic_ratio + normal[d];
      const bool generic_direction_leaves = generic_part > 0;

      if (rules.side_rule) // both sides must ask it the same
        return generic_direction_leaves ? !rules.side_rule(face.center, normal)
                                        : rules.side_rule(face.center + face.shift, -normal);
      const double along = normal * rules.flux_direction;
      if (std::abs(along) > parallel * rules.flux_direction.norm())
        return along < 0;
      return !generic_direction_leaves;
    }

    TriangulationSpace &space;
    const FaceRules<dimension> &rules;
  };

  template <int dimension>
  void TriangulationSpace<dimension>::collect_faces(const FaceRules<dimension> &rules,
                                                    const unsigned int n_points)
  {
    using Face = FaceGeometry<dimension>;
    using FaceScratch = Scratch<dealii::FEInterfaceValues<dimension>>;
    using Faces = std::vector<Face>;

    CellWorkers<dimension, FaceScratch, Faces> workers;
    workers.boundary = [](const Cell &cell, const unsigned int f, FaceScratch &scratch,
                          Faces &found) {
      if (cell->is_locally_owned())
        found.emplace_back(cell, f, scratch.values());
    };
    workers.face = [](const Cell &cell, const unsigned int f, FaceScratch &scratch, Faces &found) {
      const auto neighbor = FaceNeighbor<dimension>::across(cell, f);
      if (neighbor && !neighbor->cell->is_artificial() &&
          (cell->is_locally_owned() || neighbor->cell->is_locally_owned()))
        found.emplace_back(cell, f, *neighbor, scratch.values());
    };
    // The user's rules need not be safe for threads, so only the copier asks them.
    FaceCopier copier(*this, rules);
    workers.copier = [&copier](const Faces &found) {
      for (const Face &face : found)
        copier.add(face);
    };

    const auto rule = gauss_rule_for<dimension - 1>(n_points, is_simplex);
    n_face_points = rule.size();
    faces.reserve(n_owned * 2 * dimension);
    const dealii::UpdateFlags flags = dealii::update_values | dealii::update_normal_vectors |
                                      dealii::update_quadrature_points | dealii::update_JxW_values;
    loop_over_cells(linear_handler, workers,
                    FaceScratch(mapping, linear_handler.get_fe(), rule, flags));
    sort_faces();
  }
} // namespace SuperLDG::internal
