#pragma once

#include <superldg/space/field.h>

namespace SuperLDG::internal
{
  struct FilterShape
  {
    unsigned int n_splines = 0; ///< Zero for 2k+1.
    double scale = 1;           ///< Over the greatest width of a cell.

    bool is_default() const { return n_splines == 0 && scale == 1; }
  };

  /**
   * The filter of Cockburn, Luskin, Shu and Süli (2003): the convolution, along each axis, with the
   * combination of 2k+1 B-splines of order k+1 that reproduces polynomials of degree 2k. Their
   * scale is the greatest width of a cell. Near an end they are shifted into the domain, and
   * combined anew for each point.
   *
   * The cells must fill a box on one process. The field gives values, or the first derivative from
   * splines of one order more. It refers to its arguments. @p gain, if given, is raised to the
   * factor by which the points so far magnify round-off.
   */
  template <typename Number>
  Field<Number> filtered_field(const Space<Number> &space, const Number *coefficients,
                               double *gain = nullptr, const FilterShape &shape = {});

  /**
   * The L2 projection to any degree, by Gauss rules on the halves of each cell, where a filtered
   * function may have a knot.
   */
  template <typename Number>
  std::vector<Number> project_on_halves(const Space<Number> &space, const Field<Number> &field,
                                        unsigned int degree);

  /** The weights of the splines if the middle one lies @p shift scales beside the point. */
  std::vector<Float100> kernel_coefficients(unsigned int degree, const Float100 &shift,
                                            unsigned int n_splines = 0);
} // namespace SuperLDG::internal
