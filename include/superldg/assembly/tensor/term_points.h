#pragma once

#include <superldg/assembly/tensor/local_forms.h>

namespace SuperLDG::internal
{
  /** The coefficients of each field on the owned cells, and of each unknown's boundary values. */
  template <typename Number>
  struct FieldValues
  {
    std::vector<const Number *> fields;
    std::vector<const Number *> data; ///< Null for zero.
    const Number *scalars = nullptr;  ///< By the slot of a ScalarMark.
  };

  /** The quadrature points of one term, and the values there of what its expressions use. */
  template <typename Number>
  class TermPoints
  {
  public:
    /** The rules have at least @p min_points. Unless the nodes move, they resolve what varies in
     * space. */
    TermPoints(const Space<Number> &space, const WeakTerm &term, const Number &time,
               unsigned int min_points);

    /** From now on, the first point of each cell is this one of the unit cell. */
    void move_to(const std::array<Number, 3> &unit_point);

    const IntervalRule<Number> &rule(const std::size_t cell, const unsigned int d) const
    {
      if (!at_point.empty())
        return at_point[d];
      return quadrature ? *quadrature->rule(cell, d) : *gauss;
    }

    /**
     * Append the points of a cell, or of its face at @p end, and the evaluator's state there. Only
     * in 1D may several cells be appended. With @p along_line, other directions get one point.
     */
    void append(std::size_t cell, std::optional<Side> end, const FieldValues<Number> &values,
                Evaluator<Number> &evaluator, TensorPoints<Number> &points,
                bool along_line = false) const;

    /**
     * Add to a cell's coefficients the integral of a part's samples against each test function.
     * Returns the end of those samples, which it overwrites.
     */
    Number *test(std::size_t cell, Part part, Number *samples, Number *coefficients) const;

    /** Whether all cells have the same points on a line, so that the next two serve. */
    bool takes_runs() const { return !quadrature && space.grid->dim == 1; }
    /** append() and test() in the volume of consecutive cells. */
    void set_run(std::size_t first, std::size_t n_cells, const FieldValues<Number> &values,
                 Evaluator<Number> &evaluator, TensorPoints<Number> &points) const;
    void test_run(std::size_t first, std::size_t n_cells, Part part, Number *samples,
                  Number *coefficients) const;

    /** The same on the upper faces of these cells of a line, which have neighbors there. */
    void set_faces(const std::vector<std::size_t> &cells, const FieldValues<Number> &values,
                   Evaluator<Number> &evaluator, TensorPoints<Number> &points) const;
    void test_faces(const std::vector<std::size_t> &cells, Part part, const Number *samples,
                    Number *coefficients) const;

    /** Of a cell mean of the coefficients, relative to their size. */
    double relative_error() const
    {
      return quadrature && quadrature->scale > 0 ? quadrature->unresolved / quadrature->scale : 0;
    }

    const Space<Number> &space;
    const unsigned int direction;

  private:
    Number position(std::size_t cell, unsigned int d, const Number &unit_point) const;
    Number geometry(unsigned int which, const std::array<std::size_t, 2> &cells) const;

    /** At a point of the unit cell. */
    Number velocity(std::size_t cell, const Number &unit_point) const;

    Number inverse_width(const std::size_t cell) const
    {
      return 1 / space.interval(cell, direction).width;
    }

    bool is_smooth = true, reads_place = false;
    std::optional<AdaptedQuadrature<Number>> quadrature; ///< If the term varies in space.
    std::shared_ptr<const IntervalRule<Number>> gauss;
    std::vector<IntervalRule<Number>> at_point; ///< By direction, in the place of both.
    std::array<Matrix<Number>, 2> end_values, end_tests;
  };

  /** The owned cells that have a neighbor above them along @p d. An inner face belongs to that
   * cell. */
  inline std::vector<std::size_t> cells_below_inner_faces(const Grid &grid, const unsigned int d)
  {
    std::vector<std::size_t> cells;
    for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
      if (!grid.cells[cell].at_boundary[face_at(d, Side::right)])
        cells.push_back(cell);
    return cells;
  }

  /** Empty the points, and the evaluator's state. */
  template <typename Number>
  void clear(Evaluator<Number> &evaluator, TensorPoints<Number> &points)
  {
    for (std::vector<Number> &values : evaluator.state)
      values.clear();
    for (std::vector<Number> &values : points)
      values.clear();
  }
} // namespace SuperLDG::internal
