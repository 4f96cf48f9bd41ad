#pragma once

#include <superldg/expression/parser.h>

#include <string>

namespace SuperLDG::internal
{
  /**
   * The @p arguments of one of deal.II's generators as plain numbers. It checks none of them, and
   * bad ones make it hang or read out of bounds, so this throws an InputError for those.
   */
  std::string checked_arguments(const std::string &name, const std::string &arguments,
                                unsigned int dim, const Symbols &constants);
} // namespace SuperLDG::internal
