#pragma once

#include <superldg/discretization/local_forms.h>

#include <deque>

namespace SuperLDG::internal
{
  /** The scheme is q_d = G_d u and u' = sum over d of (D_d q_d + C_d u), plus the source. */
  enum Term : unsigned int
  {
    gradient_term,
    divergence_term,
    transport_term,
    n_terms
  };

  /**
   * The cell that a block acts on, along its direction. Beyond the boundary stands a virtual cell
   * that holds the boundary value, constant along the direction.
   */
  enum Slot : unsigned int
  {
    lower_slot,
    upper_slot,
    own_slot,
    n_slots
  };

  constexpr Slot slot_of(const unsigned int face)
  {
    return face % 2 == 0 ? lower_slot : upper_slot;
  }

  /** The rows of one cell, divided by its mass matrix, which is its volume times the identity. */
  template <typename Number>
  struct CellRows
  {
    std::size_t cell = 0;
    std::array<std::array<std::array<Matrix<Number>, n_slots>, n_terms>, 3> blocks;
  };

  /** The cell, face and boundary workers. Each adds to the rows of one cell; a ghost gets only G.
   */
  template <typename Number>
  class Assembler
  {
  public:
    Assembler(const Space<Number> &space, const Problem &problem);

    /** -(u, w_x), -(nu q, v_x) and -(a u_x + c u, v). */
    void cell_worker(CellRows<Number> &rows) const;

    /** u^ n w, nu q^ n v, and the upwind jump. */
    void face_worker(unsigned int face, CellRows<Number> &rows) const;

    /** As on a face, with the boundary value outside, and with the penalty. */
    void boundary_worker(unsigned int face, CellRows<Number> &rows) const;

  private:
    void add_traces(unsigned int face, bool at_boundary, CellRows<Number> &rows) const;

    /** Add factor w (u_inside - u_outside) v to the transport term. */
    void add_jump(const WeightedForms<Number> &forms, FaceWeight weight, const Number &factor,
                  unsigned int face, CellRows<Number> &rows) const;

    const Space<Number> &space;
    const Problem &problem;
    WeightedForms<Number> one, diffusion, reaction;
    std::deque<WeightedForms<Number>> convection;
  };
} // namespace SuperLDG::internal
