#pragma once

#include <superldg/base/side.h>
#include <superldg/expression/expression.h>
#include <superldg/problem/boundary_type.h>

#include <optional>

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

  /** u_t + a . grad u + c u = div(nu grad u) + f on a box, with the flux of each direction. */
  struct Problem
  {
    unsigned int dim = 1;
    Expression diffusion = 1;
    std::array<Expression, 3> convection;
    Expression reaction;
    Expression source;
    Expression initial_value;
    std::optional<Expression> exact_solution;
    std::array<BoundaryType, 6> boundary{};
    std::array<Expression, 6> boundary_value;
    std::array<Side, 3> flux{};

    /** Set by survey(): whether the data, or a derivative that the corrections need, may be
     * unbounded. */
    bool has_singular_data = false;
    /** Set by survey(): the least and the greatest value of each coefficient. */
    std::pair<double, double> diffusion_range;
    std::array<std::pair<double, double>, 3> convection_range;

    bool has_diffusion() const { return !diffusion.is_zero(); }
    bool has_constant_coefficients() const;
    bool has_value_on(unsigned int face) const;
    bool is_smooth() const;

    /** Whether each boundary supplies just the trace that the flux takes from outside. */
    bool has_natural_boundaries() const;

    /** Empty where the correction functions are defined. */
    std::string why_no_corrections() const;

    /** The end of a cell, along @p direction, whose value is the trace of the component. */
    Side trace_end(int component, unsigned int direction) const;

    /** u_t + a . grad u + c u - div(nu grad u), term by term. */
    std::vector<Expression> terms_of_equation(const Expression &u) const;

    /** The source and the boundary values with which @p u is the solution. */
    Expression manufactured_source(const Expression &u) const;
    Expression boundary_value_of(const Expression &u, unsigned int face) const;
  };
} // namespace SuperLDG::internal
