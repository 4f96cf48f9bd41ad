#pragma once

#include <superldg/expression/expression.h>

#include <optional>

namespace SuperLDG::internal
{
  /** A switch such as x < 1 or abs(2 t - 1), whose argument is linear in one coordinate or in the
   * time. */
  struct PlaneSwitch
  {
    unsigned int variable;
    double place; ///< Where it flips.
  };

  /** For each switch of the expression that varies: where it flips, if it is a plane one. */
  std::vector<std::optional<PlaneSwitch>> switches_of(const Expression &expression);

  /**
   * The places in a @p range at which those switches flip that depend on this coordinate or time
   * alone; at @p most so many of each. They are found by samples, so two that lie close may be
   * missed.
   */
  template <typename Number>
  std::vector<Number> flips_of(const Expression &expression, unsigned int variable,
                               const std::pair<double, double> &range, std::size_t most);
} // namespace SuperLDG::internal
