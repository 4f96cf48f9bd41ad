#pragma once

#include <superldg/numerics/matrix.h>

#include <functional>

namespace SuperLDG::internal
{
  /**
   * 2^p equal steps u <- u + E u + g of a small system, as one dense matrix. Waves that nothing
   * damps need so many steps that p squarings cost less.
   */
  template <typename Number>
  class Leap
  {
  public:
    /** The increment of one step; without its data, it is E u. */
    using Increment =
      std::function<std::vector<Number>(const std::vector<Number> &, bool with_data)>;

    /** The p that suits so many steps; 0 where they cost less one by one. */
    static unsigned int squarings_for(std::size_t n_steps, std::size_t size);

    Leap(const Increment &increment, std::size_t size, unsigned int n_squarings);

    void take(std::vector<Number> &u, bool with_data) const;

  private:
    Matrix<Number> change;      ///< E, without the identity, so that slow modes keep their digits.
    std::vector<Number> offset; ///< g.
  };
} // namespace SuperLDG::internal
