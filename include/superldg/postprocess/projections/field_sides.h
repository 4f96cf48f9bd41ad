#pragma once

#include <superldg/assembly/tensor/term_points.h>
#include <superldg/schemes/ldg/weighted_trace.h>

namespace SuperLDG::internal
{
  /** The unknowns at one time, in the units of the user. Traces are linearized about them. */
  template <typename Number>
  struct LinearizationPoint
  {
    const Space<Number> &space;
    const Problem &problem;
    Number time;
    const std::vector<Number> &u;
  };

  /** Evaluates coefficients of traces in the middle of a face. Other fields count as zero. */
  template <typename Number>
  class FaceCoefficients
  {
  public:
    FaceCoefficients(const LinearizationPoint<Number> &point,
                     const std::vector<Expression> &coefficients, unsigned int direction);

    std::vector<Number> at(std::size_t cell, Side end);

  private:
    const Number time;
    const TermPoints<Number> term_points;
    FieldValues<Number> values;
    Evaluator<Number> evaluator;
  };

  /** From which side a field takes its traces. Where the flow turns, that varies by the cell. */
  template <typename Number>
  class FieldSides
  {
  public:
    FieldSides(const LinearizationPoint<Number> &point, const MeasuredField &field);

    /** The end of a cell whose value weighs more. */
    Side end(const std::size_t cell, const unsigned int d) const
    {
      return ends[d].empty() ? traces[d].end : ends[d][cell];
    }

    /** By direction. They are one-sided where the ends vary. */
    std::vector<WeightedTrace<Number>> traces;
    /** Whether these traces have a Gauss-Radau projection, and so Radau points. */
    bool has_gauss_radau;

  private:
    void add_varying_trace(const LinearizationPoint<Number> &point, const Expression &left_share,
                           unsigned int d);

    std::array<std::vector<Side>, 3> ends;
  };
} // namespace SuperLDG::internal
