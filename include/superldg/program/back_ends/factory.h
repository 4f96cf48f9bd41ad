#pragma once

#include <superldg/program/input/settings.h>

namespace SuperLDG::internal
{
  /** With the back end that the entries of the mesh ask for. Throws an InputError. */
  Settings read_settings(const Parameters &parameters);

  /** The equation alone, on a period. Throws an InputError unless its coefficients are constant. */
  Problem read_for_analysis(const Parameters &parameters);
} // namespace SuperLDG::internal
