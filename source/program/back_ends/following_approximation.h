#pragma once

#include <superldg/program/back_ends/box_back_end.h>

namespace SuperLDG::internal
{
  /** The @p fixed meshes, until their trials show features that travel. Then, on a line, meshes
   * that follow the solution take over, unless they fail. */
  std::unique_ptr<Approximation> with_following_mesh(const Settings &settings,
                                                     std::unique_ptr<Approximation> fixed);
} // namespace SuperLDG::internal
