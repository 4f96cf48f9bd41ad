#pragma once

#include <superldg/expression/expression.h>

#include <functional>

namespace SuperLDG::internal
{
  /** As a parameter file would have it. @p name_of gives the text of each state variable. */
  std::string text_of(const Expression &expression,
                      const std::function<std::string(unsigned int)> &name_of);
} // namespace SuperLDG::internal
