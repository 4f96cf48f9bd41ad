#pragma once

// A block couples two cells along a direction d. If its coefficient does not vary across d, it is a
// "line block" of size k+1 that acts along d alone; otherwise it is a full matrix. An empty block
// is zero.

#include <superldg/form/weak_term.h>
#include <superldg/space/quadrature.h>

namespace SuperLDG::internal
{
  /**
   * The cell that a block acts on, along its direction. Beyond the boundary stands a virtual
   * cell that holds the boundary value, constant along the direction.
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

  /** The full matrix of a block. */
  template <typename Number>
  Matrix<Number> full_block(const Matrix<Number> &block, unsigned int d, const Grid &grid);

  /** sum += block, in the smaller form that holds both. */
  template <typename Number>
  void add_block(Matrix<Number> &sum, Matrix<Number> block, unsigned int d, const Grid &grid);

  /** Of blocks along the directions @p d_a and @p d_b. */
  template <typename Number>
  Matrix<Number> multiply_blocks(const Matrix<Number> &a, unsigned int d_a, const Matrix<Number> &b,
                                 unsigned int d_b, const Grid &grid);

  /** The parts of a WeakTerm, in the order of WeakTerm::parts(). */
  enum Part : unsigned int
  {
    flux_part,
    source_part,
    lower_trace_part,
    upper_trace_part,
    lower_boundary_part,
    upper_boundary_part,
    n_parts
  };

  /** The derivative of one part of a term by one field: a bilinear form with a coefficient. */
  struct LocalForm
  {
    /** Those of a term whose coefficient is not a plain zero. */
    static std::vector<LocalForm> of(const WeakTerm &term);

    bool is_on_face() const { return part >= lower_trace_part; }
    /** The end of the cell at which the face lies. */
    Side end() const { return side_of(part); }
    Slot slot() const;

    /**
     * The line block for the coefficient @p value on a cell of this width, over its mass matrix.
     */
    template <typename Number>
    Matrix<Number> constant_block(unsigned int degree, const Number &width,
                                  const Number &value) const;

    /**
     * The same for samples of the coefficient at the points of @p rules, or on their face. A
     * direction without a rule does not count, and the result is then a line block.
     */
    template <typename Number>
    Matrix<Number> sampled_block(const Grid &grid, unsigned int d, const Number &width,
                                 const std::array<const IntervalRule<Number> *, 3> &rules,
                                 const std::vector<Number> &samples) const;

    Part part;
    Variable trial;
    Expression coefficient;
  };
} // namespace SuperLDG::internal
