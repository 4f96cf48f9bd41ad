#pragma once

#include <superldg/postprocess/filter.h>
#include <superldg/postprocess/projections/field_sides.h>

namespace SuperLDG::internal
{
  /** How other authors take their norms. */
  struct NormConventions
  {
    unsigned int sample_points = 0; ///< Of a Gauss rule on each cell; 0 for the true norms.
    bool normalize = false;         ///< By the size of the domain.
    FilterShape filter = {};
  };

  /** A measured field of a solution, in the units of the user. */
  template <typename Number>
  struct ComputedField
  {
    /** Of its L2 projection, if it is a function of the scheme's fields. */
    std::vector<Number> coefficients;
    /**
     * In 1D, by 2 cell + end: its trace at the ends of the domain and, unless the traces are
     * plain, at the upper end of each cell.
     */
    std::map<std::size_t, Number> traces = {};
    /**
     * For each cell of an auxiliary field: by how much it magnifies round-off in the state, and
     * what the steps may have left in it.
     */
    std::vector<double> gains = {}, drifts = {};
  };

  /** A computed solution at one time, beside the functions that it approximates. */
  template <typename Number>
  struct Comparison : LinearizationPoint<Number>
  {
    /** For each measured field. */
    std::vector<ComputedField<Number>> fields;
    std::vector<Field<Number>> exact;
    /** The correction level of the interpolant, if that is defined. */
    std::optional<unsigned int> level;
    NormConventions conventions = {};
  };

  /** From the @p values of all fields of the equation, in the problem's Scales. */
  template <typename Number>
  std::vector<ComputedField<Number>> computed_fields(const Space<Number> &space,
                                                     const Problem &problem, const Number &time,
                                                     const FieldValues<Number> &values);

  /** A function, and then the measured components of its gradient. */
  template <typename Number>
  std::vector<Field<Number>> with_gradient(const Problem &problem, const Field<Number> &u);
} // namespace SuperLDG::internal
