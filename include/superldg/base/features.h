#pragma once

// What this build can do, for the code that does not see deal.II's headers.

namespace SuperLDG::internal
{
  /** That takes MPI and Trilinos. */
  bool can_distribute_meshes();
  bool has_trilinos();
} // namespace SuperLDG::internal
