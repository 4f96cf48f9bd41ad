#pragma once

#include <superldg/assembly/tensor/term_points.h>

#include <deque>
#include <mutex>

namespace SuperLDG::internal
{
  /**
   * How one field, or one unknown's boundary values, enter the equation of a field along a
   * direction.
   */
  struct Coupling
  {
    unsigned int target;
    unsigned int source;
    bool from_data;
    unsigned int direction;

    bool operator==(const Coupling &other) const
    {
      return target == other.target && source == other.source && from_data == other.from_data &&
             direction == other.direction;
    }
  };

  /** The rows of one cell, divided by its mass matrix, which is its volume times the identity. */
  template <typename Number>
  struct CellRows
  {
    std::size_t cell = 0;
    std::vector<std::array<Matrix<Number>, n_slots>> blocks = {}; ///< By coupling.
  };

  /**
   * The cell, face and boundary workers for the Jacobian of some terms. Each adds to the rows of
   * one cell. A ghost gets only those of the auxiliary fields.
   */
  template <typename Number>
  class Assembler
  {
  public:
    Assembler(const Space<Number> &space, unsigned int n_unknowns,
              const std::vector<WeakTerm> &terms, const Number &time);

    /** The state at which terms that are not linear are differentiated. */
    void linearize_at(const Number &new_time, const FieldValues<Number> &new_values);

    void cell_worker(CellRows<Number> &rows) const { add_parts(flux_part, source_part, -1, rows); }
    void face_worker(const unsigned int face, CellRows<Number> &rows) const
    {
      add_face(lower_trace_part, face, rows);
    }
    void boundary_worker(const unsigned int face, CellRows<Number> &rows) const
    {
      add_face(lower_boundary_part, face, rows);
    }

    /** What quadrature leaves in the coefficients, relative to their size. */
    double relative_error() const;

    const Space<Number> &space;
    const unsigned int n_unknowns;
    const bool is_separable; ///< See are_separable().
    std::vector<Coupling> couplings;

  private:
    /** On a line, the coefficients of a term are evaluated in all cells, or on all inner faces, at
     * once. */
    struct Batch
    {
      const TermPoints<Number> *points;
      bool is_on_faces;
      std::vector<Expression> coefficients = {};
      std::optional<Evaluator<Number>> evaluator = std::nullopt;
      Samples<Number> samples = {}; ///< From the last linearize_at().
    };

    struct Entry
    {
      LocalForm form;
      const TermPoints<Number> *points;
      std::size_t coupling;
      bool along_line;
      std::optional<Number> constant;
      mutable std::optional<Evaluator<Number>> evaluator;
      const Batch *batch = nullptr;
      std::size_t output = 0; ///< In that.
    };

    void add_face(const Part lower, const unsigned int face, CellRows<Number> &rows) const
    {
      const auto part = static_cast<Part>(lower + face % 2);
      add_parts(part, part, static_cast<int>(direction_of(face)), rows);
    }
    void add_parts(Part first, Part last, int direction, CellRows<Number> &rows) const;
    std::vector<Number> samples_of(const Entry &entry, std::size_t cell) const;
    Matrix<Number> block_of(const Entry &entry, std::size_t cell) const;

    std::deque<TermPoints<Number>> term_points;
    std::vector<Entry> entries;
    std::deque<Batch> batches;
    std::vector<std::size_t> face_above; ///< For each cell, its number among the inner faces.
    Number time;
    FieldValues<Number> values;
    mutable std::mutex evaluator_mutex;
  };
} // namespace SuperLDG::internal
