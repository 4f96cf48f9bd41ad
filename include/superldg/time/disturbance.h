#pragma once

#include <superldg/base/communicator.h>

#include <cmath>
#include <random>
#include <vector>

namespace SuperLDG::internal
{
  /**
   * A stand-in for round-off, which an integrator carries through its own steps to measure how they
   * amplify it. It starts as large as the solution, and new noise of that size enters it over the
   * run. All members are collective.
   */
  class Disturbance
  {
  public:
    /** Beyond this gain no digit is true in any precision. */
    static constexpr double largest_gain = 1e120;

    /** Noise enters the cell means, which lie @p dofs_per_cell apart. The last cell may be short.
     */
    Disturbance(const Communicator &communicator, std::size_t size, std::size_t dofs_per_cell);

    /** After `values` have passed this share of the run, which ends with u of this size. */
    void record(double share_of_run, double size_of_u);

    /** The greatest size so far, over that of the solution; 1 unless it has grown. */
    double gain() const;

    /** The same for an error of the start. */
    double gain_of_start() const;

    double size() const;

    /** In units of the greatest size of u so far. */
    std::vector<double> values;

  private:
    void add_noise(double share_of_run);

    const Communicator *communicator;
    std::size_t dofs_per_cell;
    std::mt19937_64 random;
    double largest = 0;
    double first_scale = 0, scale = 0;
  };

  /** Between -1/2 and 1/2, and the same on every platform. */
  inline double centered_uniform(std::mt19937_64 &random)
  {
    return std::ldexp(static_cast<double>(random()), -64) - 0.5;
  }
} // namespace SuperLDG::internal
