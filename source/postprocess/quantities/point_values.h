#pragma once

#include <superldg/postprocess/quantities/evaluation.h>

namespace SuperLDG::internal
{
  /** A tensor grid of points in one cell. */
  template <typename Number>
  struct Place
  {
    std::size_t size() const { return points[0].size() * points[1].size() * points[2].size(); }

    std::size_t cell;
    TensorPoints<Number> points; ///< Of the unit cell.
    int face = -1;         ///< Of the cell, if the points lie on one and traces have a meaning.
    bool is_exact = false; ///< Whether the fields are those of the exact solution.
    bool has_uncertainties = true;
    bool is_at_interface = false; ///< Then left() and right() take the traces of their sides. ///<
                                  ///< Whether they are wanted.
  };

  template <typename Number>
  struct Sampled
  {
    std::vector<Number> values;
    std::vector<double> uncertainties;
  };

  /**
   * Evaluates the expressions of Quantities at points. Each uncertainty goes through them by a
   * difference.
   */
  template <typename Number>
  class PointValues
  {
  public:
    /** Gives a variable such as integral(e), of the computed or the exact solution. */
    using Reduction = std::function<Estimate(const Expression &written, bool is_exact)>;

    PointValues(Quantities quantities, const SolutionFields<Number> &solution,
                const QuantityContext<Number> &context, Reduction reduction);

    Sampled<Number> operator()(const Expression &expression, const Place<Number> &place);

    Quantities quantities;
    /** Set once a point of at() has lain outside the domain. */
    bool has_left_domain = false;

  private:
    /** How far the error of a field may take it from the domain of a function; else 0. */
    double reach_of(unsigned int number, std::size_t cell);
    Sampled<Number> of_variable(unsigned int number, const Place<Number> &place);
    Number of_geometry(unsigned int which, const Place<Number> &place) const;
    Sampled<Number> of_jet(const WrittenVariable &jet, const Expression &itself,
                           const Place<Number> &place);
    Sampled<Number> on_side(const Expression &expression, Side side, const Place<Number> &place);
    Sampled<Number> with_traces(const Expression &expression, const Place<Number> &place);

    Sampled<Number> trace_at(const Expression &expression, Quantities::Place which,
                             const Place<Number> &place);
    Sampled<Number> at_points(const WrittenVariable &at, const Place<Number> &place);
    std::optional<Place<Number>> locate(const std::array<Number, 3> &point, bool finds_faces) const;
    /** An expression that is made from another at its first use. */
    const Expression &derived(const Expression &from, int purpose,
                              const std::function<Expression()> &make);

    const SolutionFields<Number> &solution;
    const Space<Number> &space;
    const QuantityContext<Number> &context;
    const Reduction reduction;
    const std::vector<std::size_t> cells_in_order;

    /** By the nodes of an expression, which the entry keeps alive. */
    std::map<const void *, std::pair<Expression, Evaluator<Number>>> evaluators;
    std::map<std::pair<const void *, int>, std::array<Expression, 2>> derived_expressions;
    /** By the number of a variable, and whether it is exact. */
    std::map<std::pair<unsigned int, bool>, Sampler<Number>> samplers;
    std::map<std::pair<unsigned int, bool>, Estimate> reductions;
    std::map<unsigned int, Expression> variables;
    std::map<unsigned int, double> roughness; ///< By field: its largest highest coefficient.
  };
} // namespace SuperLDG::internal
