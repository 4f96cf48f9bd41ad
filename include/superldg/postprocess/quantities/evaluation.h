#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/postprocess/modes.h>
#include <superldg/postprocess/quantities/quantities.h>
#include <superldg/postprocess/quantities/solution_fields.h>
#include <superldg/space/field.h>

namespace SuperLDG::internal
{
  /** What the quantities need beside the solution. */
  template <typename Number>
  struct QuantityContext
  {
    /** For each unknown, if exact() is used; and the uncertainty of their values. */
    std::vector<Field<Number>> exact = {};
    double uncertainty_of_exact = 0;
    std::vector<Estimate> event_times = {};   ///< As in Quantities::events.
    double accuracy = 1e-8;                   ///< Relative, of integrals and maxima.
    std::vector<Estimate> histories = {};     ///< As in Quantities::histories.
    std::vector<Estimate> exact_scalars = {}; ///< By slot, of a reference solution.
    std::vector<Mode> modes = {};
  };

  /** Expressions of these quantities that do not vary in space. On one process. */
  template <typename Number>
  std::vector<Estimate> evaluate_quantities(const Quantities &quantities,
                                            const std::vector<Expression> &expressions,
                                            const SolutionFields<Number> &solution,
                                            const QuantityContext<Number> &context);

  /** Those of the list. */
  template <typename Number>
  std::vector<Estimate> evaluate_quantities(const Quantities &quantities,
                                            const SolutionFields<Number> &solution,
                                            const QuantityContext<Number> &context)
  {
    const auto expressions = mapped<Expression>(quantities.list, &Quantity::expression);
    return evaluate_quantities(quantities, expressions, solution, context);
  }
} // namespace SuperLDG::internal
