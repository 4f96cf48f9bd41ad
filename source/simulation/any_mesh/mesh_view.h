#pragma once

#include <superldg/accuracy/admissible_states.h>
#include <superldg/assembly/any_mesh/form_operator.h>
#include <superldg/numerics/matrix.h>

namespace SuperLDG::internal
{
  /**
   * A state on a general mesh. Its first shape function is constant, and the others have the mean
   * 0.
   */
  class MeshView : public StateView
  {
  public:
    /** The form must outlive it. Collective. */
    MeshView(const FormOperator &form, const double time, const std::vector<double> &u)
      : form(form)
      , space(*form.space)
      , state(form.state_of(time, u))
    {}

    const Communicator &communicator() const override { return *space.communicator; }
    std::size_t n_cells() const override { return space.n_owned; }
    Coordinates center(const std::size_t cell) const override { return space.center_of(cell); }
    double shortest_edge(const std::size_t cell) const override
    {
      return space.shortest_edges[cell];
    }
    unsigned int material(const std::size_t cell) const override { return space.materials[cell]; }

    /** Over the reference cell. */
    double mean(const unsigned int unknown, const std::size_t cell) const override
    {
      return space.values.entries[0] * state.u[cell * form.width() + unknown * space.basis.size];
    }

    double largest_coefficient() const override { return max_norm(state.u); }

    /** As the root of its mean square. */
    Jump largest_jump(const unsigned int n_unknowns) const override
    {
      Jump largest;
      form.visit_jumps(state, [&](const HalfFace &face, const unsigned int c, const double square) {
        const double size = std::sqrt(square / space.area_of(face));
        if (!face.at_boundary() && c < n_unknowns && size > largest.size)
          largest = {size, face.cell};
      });
      return largest;
    }

    std::vector<double> largest_around(std::vector<double> values) const override
    {
      std::vector<double> around = values;
      values.resize(space.n_local());
      space.update_ghosts(values, 1);
      for (const HalfFace &face : space.faces)
        around[face.cell] = std::max(around[face.cell], values[face.other]);
      return around;
    }

  private:
    const FormOperator &form;
    const MeshSpace &space;
    const MeshState state;
  };
} // namespace SuperLDG::internal
