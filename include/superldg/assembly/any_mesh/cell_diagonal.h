#pragma once

#include <superldg/assembly/any_mesh/form_operator.h>

namespace SuperLDG::internal
{
  /** A matrix with one block for each owned cell. */
  struct CellDiagonal
  {
    BlockView block(const std::size_t cell) const
    {
      return by_columns(&entries[cell * width * width], width, width);
    }
    /** The factors of the rates in a form, at a state. */
    static CellDiagonal capacity_of(const FormOperator &form, const MeshState &state);

    /** y += factor D x. */
    void add_image(double factor, const double *x, double *y) const;
    void invert();

    std::size_t width = 0;
    std::vector<double> entries; ///< Empty for zero.
  };
} // namespace SuperLDG::internal
