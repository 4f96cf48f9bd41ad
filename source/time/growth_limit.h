#pragma once

#include <superldg/time/stability.h>

namespace SuperLDG::internal
{
  /**
   * A long step of Radau IIA damps a mode that grows, and two such methods would agree on that. So
   * the Jacobian is searched for such modes: at intervals, when the steps have lengthened, and
   * often while one limits them.
   */
  class GrowthLimit
  {
  public:
    explicit GrowthLimit(const std::size_t n_stages)
      : resolved_exponent(exponent_per_stage * static_cast<double>(n_stages))
    {}

    void note_new_jacobian() { has_seen_jacobian = false; }

    template <typename Number>
    bool admits(const Evolution<Number> &system, const Linearization<Number> &jacobian,
                const double time, const double length)
    {
      constexpr double searches_per_run = 16, lengthening = 4, steps_between_searches = 8;
      shortest_step = std::min(shortest_step, length);
      const bool is_due = time >= next_search && !has_seen_jacobian;
      if (is_due || length > lengthening * shortest_step)
      {
        has_seen_jacobian = true;
        longest_step = resolved_exponent /
                       fastest_growth(system, jacobian, resolved_exponent / (lengthening * length));
        shortest_step = length;
        next_search = time + std::min(system.duration() / searches_per_run,
                                      steps_between_searches * longest_step);
      }
      constexpr double slack = 1.1; // above that of the count of steps
      return length < slack * longest_step;
    }

    double longest_step = HUGE_VAL; ///< That resolves the modes that grow.

  private:
    /** The stability function of s stages follows exp(z) to a percent up to s times this. */
    static constexpr double exponent_per_stage = 0.6;

    const double resolved_exponent;
    double shortest_step = HUGE_VAL; ///< Since the last search.
    double next_search = -HUGE_VAL;
    bool has_seen_jacobian = false;
  };
} // namespace SuperLDG::internal
