#pragma once

#include <superldg/base/exceptions.h>
#include <superldg/space/dof_grid.h>

namespace SuperLDG::internal
{
  /** What lies across an inner or a periodic face. */
  template <int dim>
  class FaceNeighbor
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
    static constexpr unsigned int whole = dealii::numbers::invalid_unsigned_int;

    /** Each face is seen once, from its finer side. From the other side this is empty. */
    static std::optional<FaceNeighbor> across(const Cell &own, const unsigned int f)
    {
      if constexpr (dim == 1)
      {
        if (f == 0)
          return std::nullopt;
        return FaceNeighbor{active_neighbor<dim>(own, f), 0, whole};
      }
      else
        return own->has_periodic_neighbor(f) ? across_period(own, f) : across_inner_face(own, f);
    }

    Cell cell;
    unsigned int face, subface; ///< Of that cell.

  private:
    using AnyCell = typename dealii::DoFHandler<dim>::cell_iterator;

    static std::optional<FaceNeighbor> across_period(const Cell &own, const unsigned int f)
    {
      const AnyCell other = own->periodic_neighbor(f);
      if (own->periodic_neighbor_is_coarser(f))
      {
        const auto [other_f, part] = own->periodic_neighbor_of_coarser_periodic_neighbor(f);
        return FaceNeighbor{active_at_face(other, other_f), other_f, part};
      }
      if (other->has_children())
        return std::nullopt;
      return if_first(own, f, other, own->periodic_neighbor_face_no(f));
    }

    static std::optional<FaceNeighbor> across_inner_face(const Cell &own, const unsigned int f)
    {
      const AnyCell other = own->neighbor(f);
      if (own->reference_cell().is_simplex() && other->level() < own->level())
        return FaceNeighbor{other, face_around(other, own->face(f)->index()), whole};
      // In 3D, a neighbor that counts as coarser may yet have finer children, if it is anisotropic.
      if (own->face(f)->has_children())
        return std::nullopt;
      if (own->neighbor_is_coarser(f))
      {
        const auto [other_f, part] = own->neighbor_of_coarser_neighbor(f);
        return FaceNeighbor{active_at_face(other, other_f), other_f, part};
      }
      const unsigned int other_f = own->neighbor_face_no(f);
      return if_first(own, f, active_at_face(other, other_f), other_f);
    }

    /** Of two cells that share a whole face. */
    static std::optional<FaceNeighbor> if_first(const Cell &own, const unsigned int f,
                                                const Cell &other, const unsigned int other_f)
    {
      // The rule on a triangle is not symmetric, so all processes must take it from the same side.
      const bool is_tetrahedron = dim == 3 && own->reference_cell().is_simplex();
      const bool is_first = is_tetrahedron ? own->id() < other->id()
                                           : std::pair(own->active_cell_index(), f) <
                                               std::pair(other->active_cell_index(), other_f);
      if (!is_first)
        return std::nullopt;
      return FaceNeighbor{other, other_f, whole};
    }

    /** After anisotropic refinement, a neighbor may have a child that takes its whole face. */
    static Cell active_at_face(AnyCell parent, const unsigned int f)
    {
      while (parent->has_children())
      {
        unsigned int child = 0;
        while (child < parent->n_children() && parent->child(child)->face(f) != parent->face(f))
          ++child;
        if (child == parent->n_children())
          throw InputError("The anisotropic refinement of this mesh splits a face in a way that "
                           "deal.II cannot integrate over.");
        parent = parent->child(child);
      }
      return parent;
    }

    /** The face of a coarser triangle that has this part. deal.II 9.4 knows only quadrilaterals. */
    static unsigned int face_around(const AnyCell &coarser, const int index_of_part)
    {
      for (const unsigned int f : coarser->face_indices())
        for (unsigned int child = 0; child < coarser->face(f)->n_children(); ++child)
          if (coarser->face(f)->child_index(child) == index_of_part)
            return f;
      throw InputError("Neighboring simplices must differ by at most one level of refinement.");
    }
  };
} // namespace SuperLDG::internal
