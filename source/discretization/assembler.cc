#include <superldg/discretization/assembler.h>
#include <superldg/discretization/traces.h>

namespace SuperLDG::internal
{
  template <typename Number>
  Assembler<Number>::Assembler(const Space<Number> &space, const Problem &problem)
    : space(space)
    , problem(problem)
    , one(space, 1)
    , diffusion(space, problem.diffusion)
    , reaction(space, problem.reaction)
  {
    for (unsigned int d = 0; d < problem.dim; ++d)
      convection.emplace_back(space, problem.convection[d]);
  }

  template <typename Number>
  void Assembler<Number>::cell_worker(CellRows<Number> &rows) const
  {
    const Grid &grid = *space.grid;
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      const Number factor = Number(-1) / space.interval(rows.cell, d).width;
      const auto add = [&](const Term term, const Matrix<Number> &block) {
        add_block(rows.blocks[d][term][own_slot], block, d, grid);
      };
      add(gradient_term, one.volume(rows.cell, d, Differentiate::test, factor));
      if (rows.cell >= grid.n_owned_cells)
        continue;
      add(divergence_term, diffusion.volume(rows.cell, d, Differentiate::test, factor));
      add(transport_term, convection[d].volume(rows.cell, d, Differentiate::trial, factor));
      if (d == 0)
        add(transport_term, reaction.volume(rows.cell, d, Differentiate::none, -1));
    }
  }

  template <typename Number>
  void Assembler<Number>::face_worker(const unsigned int face, CellRows<Number> &rows) const
  {
    add_traces(face, false, rows);
  }

  template <typename Number>
  void Assembler<Number>::boundary_worker(const unsigned int face, CellRows<Number> &rows) const
  {
    add_traces(face, true, rows);
    const Number &width = space.interval(rows.cell, direction_of(face)).width;
    if (rows.cell < space.grid->n_owned_cells && alternating_traces(problem, face, true).penalized)
      add_jump(diffusion, FaceWeight::inside, Number(-1) / (width * width), face, rows);
  }

  template <typename Number>
  void Assembler<Number>::add_traces(const unsigned int face, const bool at_boundary,
                                     CellRows<Number> &rows) const
  {
    const unsigned int d = direction_of(face);
    const Traces traces = alternating_traces(problem, face, at_boundary);
    const Number inverse_width = Number(1) / space.interval(rows.cell, d).width;
    const auto add = [&](const Term term, const WeightedForms<Number> &forms,
                         const bool from_outside) {
      // Both cells take nu from the side of q^, so that the flux is conservative where nu jumps.
      const FaceWeight weight =
        from_outside && !at_boundary ? FaceWeight::outside : FaceWeight::inside;
      const Side trial_end = from_outside ? opposite(side_of(face)) : side_of(face);
      add_block(rows.blocks[d][term][from_outside ? slot_of(face) : own_slot],
                forms.face(rows.cell, face, trial_end, weight, inverse_width * normal_of(face)), d,
                *space.grid);
    };

    add(gradient_term, one, traces.u_from_outside);
    if (rows.cell >= space.grid->n_owned_cells)
      return;
    add(divergence_term, diffusion, traces.q_from_outside);
    if (!at_boundary || problem.boundary[face] == BoundaryType::dirichlet)
      add_jump(convection[d], FaceWeight::inflow, inverse_width, face, rows);
  }

  template <typename Number>
  void Assembler<Number>::add_jump(const WeightedForms<Number> &forms, const FaceWeight weight,
                                   const Number &factor, const unsigned int face,
                                   CellRows<Number> &rows) const
  {
    const unsigned int d = direction_of(face);
    auto &blocks = rows.blocks[d][transport_term];
    add_block(blocks[own_slot], forms.face(rows.cell, face, side_of(face), weight, factor), d,
              *space.grid);
    add_block(blocks[slot_of(face)],
              forms.face(rows.cell, face, opposite(side_of(face)), weight, -factor), d,
              *space.grid);
  }

#define INSTANTIATE(Number) template class Assembler<Number>;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
