#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/space/space.h>

namespace SuperLDG::internal
{
  /** All fields of an equation at one time, in the units of the user. */
  template <typename Number>
  struct SolutionFields
  {
    struct Function
    {
      std::vector<Number> coefficients;
      std::vector<double> uncertainties; ///< Of its values on each cell, from all but the mesh.
    };

    Space<Number> space;
    Number time;
    std::vector<Function> fields = {};
    std::vector<Function> rates = {};   ///< Of the unknowns, if they were asked for.
    std::vector<Estimate> scalars = {}; ///< By slot.
    double unresolved_share = 0; ///< Of the uncertainties. The rest is round-off and time error.
  };
} // namespace SuperLDG::internal
