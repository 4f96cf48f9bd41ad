#pragma once

#include <superldg/base/communicator.h>

#include <cmath>

namespace SuperLDG::internal
{
  /** How much one unknown varies in space and time, whatever its offset. */
  class Variation
  {
  public:
    /** Of one cell, with the mean first. */
    template <typename Number>
    void add(const Number *coefficients, const std::size_t count)
    {
      least_mean = std::min(least_mean, static_cast<double>(coefficients[0]));
      greatest_mean = std::max(greatest_mean, static_cast<double>(coefficients[0]));
      for (std::size_t mode = 1; mode < count; ++mode)
        largest_mode = std::max(largest_mode, std::abs(static_cast<double>(coefficients[mode])));
    }

    /** Collective. */
    double size(const Communicator &processes) const
    {
      return std::max(processes.max(greatest_mean) + processes.max(-least_mean),
                      processes.max(largest_mode));
    }

  private:
    double least_mean = HUGE_VAL, greatest_mean = -HUGE_VAL, largest_mode = 0;
  };

  /**
   * What errors are held against, as a share of the size of u, if it varies by this @p share. A
   * constant has only its size.
   */
  inline double share_without_offset(const double share)
  {
    constexpr double round_off = 1e-11;
    constexpr double least = 1e-7; // so that a small part of it still lies above the round-off
    // An offset of a few variations changes no verdict.
    constexpr double harmless_offset = 4;
    return share > round_off ? std::clamp(harmless_offset * share, least, 1.) : 1;
  }
} // namespace SuperLDG::internal
