#pragma once

#include <superldg/numerics/evolution.h>

#include <optional>

namespace SuperLDG::internal
{
  /**
   * (a + ib) M x + K x = f, as the real system
   *
   *      [ a M + K    -b M   ] [ Re x ]   [ Re f ]
   *      [   b M     a M + K ] [ Im x ] = [ Im f ].
   *
   * Its vectors have the real part and then, unless all is real, the imaginary one.
   */
  struct ShiftedSystem
  {
    /** Overwrites its second argument. */
    using Action = std::function<void(const double *, double *)>;

    /**
     * Axelsson's PRESB preconditioner: two approximate solves with (a + b) M + K, which @p inverse
     * makes.
     */
    Action preconditioner_from(const Action &inverse, const Action &mass) const;

    /**
     * By GMRES, in place. With the preconditioner on the left, the residual measures the error
     * whatever the mesh. Stops at a @p reduction, at the size @p enough, or where round-off ends
     * the progress. Returns the iterations; nothing if @p most_iterations do not suffice.
     * Collective.
     */
    std::optional<unsigned int> solve(const Action &preconditioner, std::vector<double> &vector,
                                      double reduction, double enough,
                                      unsigned int most_iterations) const;

    const Communicator &communicator;
    std::size_t size; ///< Of one part, on this process.
    Complex<double> shift;
    Action apply;
  };

  /** Shifts whose a + b are so alike may share the approximate inverse of (a + b) M + K. */
  inline bool are_alike(const double gamma, const double other)
  {
    constexpr double largest_ratio = 3;
    return gamma <= largest_ratio * other && other <= largest_ratio * gamma;
  }
} // namespace SuperLDG::internal
