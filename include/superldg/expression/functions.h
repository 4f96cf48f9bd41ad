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
    /** Whether no constant and no unknown may have its name. Files older than the others may. */
    bool is_reserved = true;
  };

  bool is_reserved_function(const std::string &name);

  const std::map<std::string, NamedFunction> &named_functions();
} // namespace SuperLDG::internal
