#pragma once

#include <superldg/assembly/tensor/term_points.h>

namespace SuperLDG::internal
{
  /**
   * Terms that are nonlinear or vary in time, and are therefore integrated anew in each rate. They
   * share their points, and all that their expressions have in common.
   */
  template <typename Number>
  class PointwiseTerms
  {
  public:
    /** Several terms must have one direction, ascending targets, and the same points in all cells.
     */
    PointwiseTerms(const Space<Number> &space, const std::vector<WeakTerm> &terms,
                   const Number &time, unsigned int n_points);

    /** @p result has the coefficients of the first target, and then of the later fields. */
    void add_to(const FieldValues<Number> &values, const Number &time, Number *result);

    /** After the cells of the space have changed, which need nodes that move. */
    void list_cells();

    const unsigned int first_target;

  private:
    struct Output
    {
      Part part;
      unsigned int target;
    };

    /** What one thread needs for a range of cells. */
    struct Worker
    {
      Evaluator<Number> evaluator;
      TensorPoints<Number> points = {};
      Samples<Number> samples = {};
      /** Of faces, by batch. A face adds to two cells, so these are tested after all threads have
       * ended. */
      std::vector<Samples<Number>> kept = {};
    };

    /** The parts that share their points: the volume, the inner faces, and each end. */
    struct Group
    {
      Part first;
      std::vector<Worker> workers;
      std::vector<Output> outputs;
      std::vector<std::size_t> cells;
    };

    /** The coefficients of an output, among those that add_to() is given. */
    Number *part_of(Number *const result, const Output &output) const
    {
      return result + (output.target - first_target) * term_points.space.grid->n_owned_dofs();
    }

    void add_on_faces_of_line(Group &group, const FieldValues<Number> &values, const Number &time,
                              Number *result);
    /** Of the cells of a group from @p start up to @p stop. */
    void evaluate(const Group &group, std::size_t start, std::size_t stop,
                  const FieldValues<Number> &values, const Number &time, Worker &worker) const;
    void test(const Group &group, std::size_t start, std::size_t stop, Samples<Number> &samples,
              Number *result) const;

    TermPoints<Number> term_points;
    std::vector<Group> groups;
    std::size_t cells_in_batch;
  };

  /** Whether no part of it depends on the place. */
  bool is_same_in_all_cells(const WeakTerm &term);

  /**
   * The Gauss points that integrate a term without error, if it is a polynomial of the fields
   * alone.
   */
  std::optional<unsigned int> exact_number_of_points(const WeakTerm &term, const Grid &grid);
} // namespace SuperLDG::internal
