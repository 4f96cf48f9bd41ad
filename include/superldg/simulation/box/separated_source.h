#pragma once

#include <superldg/numerics/evolution.h>
#include <superldg/schemes/ldg/projector.h>

namespace SuperLDG::internal
{
  /** A source that is a sum of products a(t) b(x), with each b projected once. */
  template <typename Number>
  class SeparatedSource
  {
  public:
    /** Null if it is no such sum, or if a b is not resolved, or is of an extreme size. */
    static std::unique_ptr<SeparatedSource> of(const Space<Number> &space, const Problem &problem,
                                               const Expression &source);

    /**
     * Adds the projection to @p values, and returns its round-off. Does nothing if an a(t) is
     * extreme.
     */
    std::optional<double> add_to(const Number &time, Number *values);

  private:
    explicit SeparatedSource(const std::vector<Expression> &in_time)
      : factors(in_time)
    {}

    Evaluator<Number> factors;
    std::vector<std::vector<Number>> projections;
    std::vector<double> noises;
  };
} // namespace SuperLDG::internal
