#pragma once

namespace SuperLDG
{
  /**
   * The program `superldg`, for a `main` that first registers its own measures or initial
   * discretizations. Returns the exit status: 0 when done, 2 for bad input, 1 for another failure.
   */
  int run_program(int argc, char **argv);
} // namespace SuperLDG
