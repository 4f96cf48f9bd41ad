#pragma once

#include <superldg/expression/graph.h>

#include <functional>

namespace SuperLDG::internal
{
  /** A function that an expression may call. */
  struct NamedFunction
  {
    /** Zero for any number from one up. */
    unsigned int n_arguments;
    std::function<int(Graph &, const std::vector<int> &)> build;
  };

  const std::map<std::string, NamedFunction> &named_functions();
} // namespace SuperLDG::internal
