// From the entries of a parameter file to a Statement.
#pragma once

#include <superldg/form/problem/statement.h>
#include <superldg/program/input/entry_reader.h>

#include <set>

namespace SuperLDG::internal
{
  /** With the times of the subsection Problem. */
  Domain read_domain(const EntryReader &entries,
                     std::array<std::vector<Expression>, 3> break_points);

  /** The unknowns and the equation, as terms or as text. The reader must outlive the result. */
  Statement read_equation(const EntryReader &entries, unsigned int dim, const Domain &domain);

  /** The exact solution, the start and the source. */
  void read_data(const EntryReader &entries, Statement &statement);

  /** One function of the place and the time for each of @p count unknowns; or none. */
  std::vector<Expression> read_functions(const EntryReader &entries, const std::string &path,
                                         const Statement &statement, unsigned int count);

  /** The space, the scheme or its traces, the weights, the penalty and the numerical flux. */
  void read_scheme(const EntryReader &entries, Statement &statement);
  std::vector<GivenTrace> read_traces(const EntryReader &entries, const std::string &path,
                                      Statement &statement);

  /** Those of a box, after all the rest. It also normalizes the statement. */
  void read_sides(const EntryReader &entries, Statement &statement);
  /** Discretization/Flux, after the sides. */
  void read_flux_sides(const EntryReader &entries, Statement &statement);

  /** Boundary/By id, for a mesh with these boundary ids. */
  void read_sides_by_id(const EntryReader &entries, const std::set<unsigned int> &ids,
                        Statement &statement);
} // namespace SuperLDG::internal
