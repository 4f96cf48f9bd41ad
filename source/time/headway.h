#pragma once

#include <superldg/numerics/evolution.h>

namespace SuperLDG::internal
{
  /** Tells when controlled steps have stopped getting anywhere. */
  class Headway
  {
  public:
    static constexpr std::size_t max_attempts = 200'000;

    enum class Verdict : unsigned char
    {
      goes_on,
      too_many_steps,
      too_short_step,
      stays_at_switch
    };

    struct Attempt
    {
      double time, length;
      double since_kink, remaining; ///< The time since the data had one, and the time left.
      double longest_undamped;      ///< No step can be longer.
      unsigned int rejections;
    };

    explicit Headway(const double start)
      : start(start)
    {}

    void restart(const double time) { window = {time}; }

    /** Of the latest attempt. */
    void note(const Passage &passage)
    {
      if (passage.is_rough)
        near_feature_until = n_attempts + attempts_near_feature;
      if (!passage.jumps)
        return;
      ++window.n_jumps;
      near_switch_until = n_attempts + attempts_near_switch;
    }

    bool is_near_feature() const { return n_attempts < near_feature_until; }

    /** A step is short beside the time gone by, and never beside the time left. */
    Verdict judge(const Attempt &next)
    {
      constexpr double least_share = 1e-13, most_undamped_steps = 1e11;
      constexpr unsigned int most_rejections = 200;
      if (++n_attempts > max_attempts ||
          next.remaining > most_undamped_steps * next.longest_undamped)
        return Verdict::too_many_steps;
      // Across a switch, the error is that of the first order, and may need any step.
      const bool is_near_switch = n_attempts < near_switch_until;
      if (next.rejections > most_rejections)
        return is_near_switch ? Verdict::stays_at_switch : Verdict::too_short_step;
      if (next.length < least_share * next.since_kink && !is_near_switch)
        return Verdict::too_short_step;
      return has_stalled(next) ? Verdict::stays_at_switch : Verdict::goes_on;
    }

  private:
    static constexpr std::size_t attempts_near_switch = 30, attempts_near_feature = 300;

    bool has_stalled(const Attempt &next)
    {
      constexpr unsigned int attempts_in_window = 1000, jumps_in_stall = 50;
      constexpr double share_of_elapsed = 2e-3;
      if (++window.n_attempts < attempts_in_window)
        return false;
      const double gained = next.time - window.time;
      const bool is_stalled = window.n_jumps >= jumps_in_stall &&
                              gained * max_attempts < next.remaining * attempts_in_window &&
                              gained < share_of_elapsed * (next.time - start);
      restart(next.time);
      return is_stalled;
    }

    const double start;
    std::size_t n_attempts = 0, near_switch_until = 0, near_feature_until = 0;
    struct
    {
      double time = 0;
      unsigned int n_attempts = 0, n_jumps = 0;
    } window;
  };
} // namespace SuperLDG::internal
