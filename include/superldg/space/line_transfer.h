#pragma once

#include <superldg/numerics/matrix.h>
#include <superldg/space/mesh.h>

namespace SuperLDG::internal
{
  /** The L2 projection between two meshes of one interval, with one degree. It conserves the
   * integral. */
  template <typename Number>
  class LineTransfer
  {
  public:
    using Cells = std::vector<Interval<Number>>;

    LineTransfer(const Cells &from, const Cells &to, unsigned int degree);

    /** Of any number of fields, one after the other. */
    std::vector<Number> operator()(const std::vector<Number> &coefficients) const;

    /** For each field and new cell, the root mean square of what the projection has changed. */
    std::vector<double> losses(const std::vector<Number> &before,
                               const std::vector<Number> &after) const;

  private:
    /** What an old and a new cell have in common, with Gauss points. */
    struct Overlap
    {
      std::size_t from, to;
      Matrix<Number> old_values, new_values; ///< From the coefficients to the points.
      std::vector<Number> weights;           ///< As shares of the new cell.
    };

    std::size_t n_from, n_to, n_modes;
    std::vector<Overlap> overlaps;
  };
} // namespace SuperLDG::internal
