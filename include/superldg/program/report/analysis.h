#pragma once

#include <superldg/postprocess/analysis.h>

#include <filesystem>

namespace SuperLDG::internal
{
  /** Write analysis.csv and the plots of each degree. Returns the table for the screen. */
  std::string write_analysis(const std::vector<Analysis> &analyses,
                             const std::filesystem::path &directory);
} // namespace SuperLDG::internal
