#pragma once

#include <superldg/expression/enclosure.h>
#include <superldg/expression/evaluator.h>

#include <optional>

namespace SuperLDG::internal
{
  /**
   * Finds what a function of the state does between two samples. Interval bounds guide the search,
   * and only values that it has met count.
   */
  class PulseFinder
  {
  public:
    /** x, y, z and t, and then the state variables. */
    using Point = std::vector<double>;

    /** What lies on the straight path between two points. */
    struct Finding
    {
      /** Of a pulse that neither end shows, as shares of the path. Without one the width is 0. */
      double width = 0, place = 1;
      bool is_rough = false; ///< Whether it may have a kink, a jump or a steep part.
      bool jumps = false;    ///< Whether the ends differ by more than their slopes explain.
    };

    explicit PulseFinder(const Expression &function);

    const std::vector<unsigned int> &state_variables() const { return evaluator.state_variables(); }

    PathBounds bounds_along(const std::vector<Span> &spans) const
    {
      return features.bounds_along(spans);
    }

    Finding examine(const Point &from, const Point &to);

    /** A comparison in the function whose verdict differs at these points. */
    std::optional<Expression> switch_between(const Point &from, const Point &to) const;

  private:
    /** A part of a path, with the values at its ends. */
    struct Part
    {
      double begin, end, first, last;
    };

    double value_at(const Point &from, const Point &to, double share);
    double slope_at(const Point &from, const Point &to, double share, double value);
    double width_at(const Point &from, const Point &to, const Part &part, double value,
                    double height);
    PathBounds bounds_on(const Point &from, const Point &to, const Part &part) const;

    Expression function;
    FeatureFinder features;
    Evaluator<double> evaluator;
  };

  /** The samples of a cell, in the order in which a state that rises passes them. */
  std::vector<PulseFinder::Point> in_order_of_state(std::vector<PulseFinder::Point> samples);

  /** Of all straight paths between these points. */
  std::vector<Span> spans_among(const std::vector<PulseFinder::Point> &points);
} // namespace SuperLDG::internal
