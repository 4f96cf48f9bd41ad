// From the entries of a parameter file to a Statement.
#pragma once

#include <superldg/form/problem/rewriting.h>
#include <superldg/form/problem/statement.h>
#include <superldg/program/input/entry_reader.h>

#include <set>

namespace SuperLDG::internal
{
  /** With the times of the subsection Problem. */
  Domain read_domain(const EntryReader &entries,
                     std::array<std::vector<Expression>, 3> break_points);

  /** Problem/Scalars, with the typical values of their marks. */
  std::vector<Scalar> read_scalars(const EntryReader &entries);

  /** The points of one axis, as they are typed. */
  struct BreakPoints
  {
    /** With these @p windows for the ends at infinity: the points at the start, and as they move.
     */
    std::array<std::vector<Expression>, 2> with_windows(const std::array<double, 2> &windows) const;

    std::vector<Expression> finite;
    std::array<bool, 2> is_infinite = {};
    Expression initial_time;
  };

  /** Only in 1D may they move or be infinite. They may use the @p symbols of a mesh. */
  BreakPoints read_break_points(const EntryReader &entries, const std::string &path,
                                Symbols symbols, unsigned int dim);

  /** Boundary/Interfaces: on a box by their places, and else by their ids. */
  void read_interfaces(const EntryReader &entries, bool is_box, Statement &statement);

  /** The unknowns and the equation, as terms or as text. The reader must outlive the result. */
  Statement read_equation(const EntryReader &entries, unsigned int dim, const Domain &domain);

  /** The exact solution, the start and the source. */
  void read_data(const EntryReader &entries, Statement &statement);

  /** One function of the place and the time for each of @p count unknowns; or none. */
  std::vector<Expression> read_functions(const EntryReader &entries, const std::string &path,
                                         Statement &statement, unsigned int count,
                                         bool takes_delta = false);

  /** The space, the scheme or its traces, the weights, the penalty and the numerical flux. */
  void read_scheme(const EntryReader &entries, Statement &statement);
  std::vector<GivenTrace> read_traces(const EntryReader &entries, const std::string &path,
                                      Statement &statement);

  /** Those of a box, after all the rest. It also rewrites and normalizes the statement. */
  void read_sides(const EntryReader &entries, Statement &statement);
  /** Discretization/Flux, after the sides. */
  void read_flux_sides(const EntryReader &entries, Statement &statement);

  /** The items of Boundary/By id, by id. */
  using ConditionsById = std::map<unsigned int, std::vector<std::string>>;

  /** For a mesh with these boundary @p ids, which these @p names may stand for. */
  ConditionsById conditions_by_id(const EntryReader &entries, const std::set<unsigned int> &ids,
                                  const std::map<std::string, unsigned int> &names);

  /** None of the @p conditions may be periodic. It also rewrites the statement. */
  void read_sides_by_id(const EntryReader &entries, const ConditionsById &conditions,
                        const DomainIntegrals &integrals, Statement &statement);

  /** For the modes of a steady problem: from now on it keeps the rates that are typed. Throws an
   * InputError if there are none. */
  void keep_rates(Statement &statement);
} // namespace SuperLDG::internal
