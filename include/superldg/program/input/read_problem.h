#pragma once

#include <superldg/form/problem/checks.h>
#include <superldg/program/input/entry_reader.h>

namespace SuperLDG::internal
{
  /** Problem/Unknowns and the terms. */
  void read_terms(const EntryReader &entries, Problem &problem);

  /** One for each direction. */
  std::vector<Expression> read_weights(const EntryReader &entries, const std::string &path,
                                       unsigned int dim);

  /** The weights, the penalty and the numerical flux. */
  void read_fluxes(const EntryReader &entries, Problem &problem,
                   std::vector<std::string> &warnings);

  /** Discretization/Flux, after the terms, the data and the boundaries. */
  void choose_flux_sides(const EntryReader &entries, const Domain &domain, Problem &problem);

  /** Throws an InputError unless a numerical flux is F for equal states. */
  void check_consistency(const Problem &problem, const Domain &domain);

  /** The subsections Problem and Boundary, and the fluxes; built, but not yet surveyed. */
  Problem read_problem(const EntryReader &entries, unsigned int dim, const Domain &domain,
                       std::vector<std::string> &warnings);

  /**
   * The equation alone, on a period. Throws an InputError unless it is linear with constant
   * coefficients.
   */
  Problem read_constant_scheme(const EntryReader &entries, std::vector<std::string> &warnings);
} // namespace SuperLDG::internal
