#pragma once

#include <superldg/discretization/term_points.h>

namespace SuperLDG::internal
{
  /**
   * A term that is nonlinear or varies in time, and is therefore integrated anew in each rate.
   */
  template <typename Number>
  class PointwiseTerm
  {
  public:
    PointwiseTerm(const Space<Number> &space, const WeakTerm &term, const Number &time,
                  unsigned int n_points);

    /** Add it to the coefficients of its target. On one process. */
    void add_to(const FieldValues<Number> &values, const Number &time, Number *target);

    const unsigned int target;

  private:
    TermPoints<Number> term_points;
    /** The parts that share their points: the volume, the inner faces, and each end. */
    struct Group
    {
      Part first;
      Evaluator<Number> evaluator;
      std::vector<bool> is_zero;
      std::vector<std::size_t> cells;
    };

    void add_cell_by_cell(Group &group, std::size_t start, std::size_t stop,
                          const FieldValues<Number> &values, const Number &time, Number *target);

    std::vector<Group> groups;
    TensorPoints<Number> points;
    Samples<Number> samples;
  };

  /**
   * The Gauss points that integrate a term without error, if it is a polynomial of the fields
   * alone.
   */
  std::optional<unsigned int> exact_number_of_points(const WeakTerm &term, const Grid &grid);
} // namespace SuperLDG::internal
