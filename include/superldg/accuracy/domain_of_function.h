#pragma once

#include <superldg/expression/evaluator.h>

namespace SuperLDG::internal
{
  /** The error of a field may be this multiple of its highest coefficients, or of its jumps. */
  constexpr double reach_in_roughness = 30;

  /**
   * A computed field may leave the domain of a function by its error, as u does that of log(u) in a
   * tail. Where the @p values are not finite, this moves one field after the other by a growing
   * share of its @p reach until they are. @p shifted gives the values for a field and a distance.
   * Returns by how much each may be wrong.
   */
  template <typename Number, typename Shifted>
  std::vector<double> move_into_domain(std::vector<Number> &values,
                                       const std::vector<double> &reaches, const Shifted &shifted)
  {
    constexpr double growth = 4;
    constexpr int n_distances = 16;
    std::vector<double> errors(values.size());
    for (int i = n_distances; i-- > 0;)
      for (std::size_t field = 0; field < reaches.size(); ++field)
        for (const double sign : {1, -1})
        {
          if (reaches[field] == 0 || std::isfinite(max_norm(values)))
            continue;
          const double distance = sign * reaches[field] * std::pow(growth, -i);
          const std::vector<Number> near = shifted(field, distance);
          const std::vector<Number> far = shifted(field, growth * distance);
          for (std::size_t p = 0; p < values.size(); ++p)
            if (!is_finite(values[p]) && is_finite(near[p]) && is_finite(far[p]))
            {
              values[p] = near[p];
              errors[p] = magnitude(far[p] - near[p]);
            }
        }
    return errors;
  }
} // namespace SuperLDG::internal
