#pragma once

#include <superldg/base/side.h>

#include <array>
#include <string>

namespace SuperLDG::internal
{
  /** Faces are numbered as in deal.II: left, right, bottom, top, front, back. */
  constexpr unsigned int direction_of(const unsigned int face)
  {
    return face / 2;
  }
  constexpr Side side_of(const unsigned int face)
  {
    return face % 2 == 0 ? Side::left : Side::right;
  }
  constexpr unsigned int face_at(const unsigned int direction, const Side side)
  {
    return 2 * direction + (side == Side::left ? 0 : 1);
  }
  constexpr int normal_of(const unsigned int face)
  {
    return face % 2 == 0 ? -1 : 1;
  }
  constexpr std::array<const char *, 6> face_names = {
    {"Left", "Right", "Bottom", "Top", "Front", "Back"}};

  /** Stands for u where a number d >= 0 stands for the component q_d = du/dx_d. */
  constexpr int solution_component = -1;

  /**
   * The head of a field's columns: "u", "q" or "qx"; for an @p unknown of a system "NAME" or
   * "q_NAME".
   */
  inline std::string field_name(const int component, const unsigned int dim,
                                const std::string &unknown)
  {
    if (component == solution_component)
      return unknown.empty() ? "u" : unknown;
    const std::string gradient = dim == 1 ? "q" : std::string("q") + "xyz"[component];
    return unknown.empty() ? gradient : gradient + "_" + unknown;
  }
} // namespace SuperLDG::internal
