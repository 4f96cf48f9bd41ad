#pragma once

#include <superldg/postprocess/projections/field_sides.h>
#include <superldg/schemes/ldg/interpolants.h>

namespace SuperLDG::internal
{
  /** For each measured field, its value where the unknowns are these functions. */
  template <typename Number>
  std::vector<Field<Number>> measured_functions(const Space<Number> &space, const Problem &problem,
                                                const std::vector<Expression> &unknowns);

  /**
   * The scheme's own projections: they keep the lower moments, and make its traces exact. Each is
   * computed at its first use.
   */
  template <typename Number>
  class SchemeProjections
  {
  public:
    /** There is one of the @p functions for each measured field. They must outlive it. */
    SchemeProjections(const LinearizationPoint<Number> &point, Interpolants<Number> &functions);

    /** Of a measured field. Null if there is none. */
    const Projected<Number> *of(std::size_t field);

    Interpolants<Number> &functions;

  private:
    std::optional<Projected<Number>> gauss_radau(std::size_t field);

    const LinearizationPoint<Number> point;
    std::optional<std::vector<std::size_t>> joint_fields;
    std::map<std::size_t, std::optional<Projected<Number>>> known;
  };

  /** The field whose rules integrate a measured one: for q, its unknown. */
  inline std::size_t field_of_rules(const Problem &problem, const std::size_t field)
  {
    const MeasuredField &own = problem.measured_fields[field];
    return own.is_auxiliary ? field : own.id.unknown;
  }
} // namespace SuperLDG::internal
