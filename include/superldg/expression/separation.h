#pragma once

// Rewritings that let each factor be evaluated along its own variable. They keep the error small
// beside the size of the function, but not beside its value near a zero. So they leave alone an
// expression that may have a pole, a branch point or a kink.

#include <superldg/expression/expression.h>

namespace SuperLDG::internal
{
  /** With each sine and cosine of a sum of functions of x, y and z taken apart. */
  Expression with_split_angles(const Expression &expression);

  struct SeparatedTerm
  {
    Expression in_time, in_space;
  };

  /** The expression as a sum of a few such products. Empty if it is none. */
  std::vector<SeparatedTerm> separate_time(const Expression &expression);
} // namespace SuperLDG::internal
