#pragma once

#include <superldg/expression/enclosure.h>
#include <superldg/form/mesh_form.h>

namespace SuperLDG::internal
{
  /**
   * With a PointData for each datum of the sources and the sides that may jump or be narrow in the
   * @p box. A coefficient of a field stays as it is, since its projection may change its sign.
   */
  MeshForm with_integrated_data(MeshForm form, const Box &box, double tolerance);
} // namespace SuperLDG::internal
