#pragma once

// From a model as its user has it to equations and conditions that the lowerings know.

#include <superldg/form/problem/statement.h>
#include <superldg/numerics/precision.h>

namespace SuperLDG::internal
{
  /** What the rewriting needs of the domain, which need not be a box. */
  struct DomainIntegrals
  {
    /** A functional with this function of the place for its argument. Unless it `must_be_exact`, a
     * few digits do. */
    std::function<Float100(const Functional &, const Expression &function, bool must_be_exact)>
      value_of;

    double accuracy; ///< Relative, of an exact value.
    bool is_box;
  };

  DomainIntegrals integrals_on_box(const Domain &domain, unsigned int dim);

  /** The point masses of these @p values, which keep the rest. */
  std::vector<PointMass> take_point_masses(std::vector<Expression> &values, Statement &statement);

  /** Each delta() in an equation or a source becomes an Interface, across which the flux jumps. */
  void take_point_sources(Statement &statement);

  /** Each at(), integral() and boundary_integral() becomes the mark of a Functional. */
  void take_functionals(Statement &statement, const DomainIntegrals &integrals);

  /** Once all equations and conditions are read: takes the point sources, goes to the moving frame,
   * and takes the functionals. In a steady problem it drops the rates of the scalars. */
  void rewrite(Statement &statement, const DomainIntegrals &integrals);

  /** Sets Givens::table_calls. Throws an InputError if t, or on a box the place, leaves a table. */
  void check_tables(Statement &statement, bool is_box);

  /** That part of it again, for sides that get their values late. */
  void check_tables_of_sides(Statement &statement, bool is_box);

  /** The same for one function on a @p box. */
  void require_within_tables(const Expression &function, const Box &box, bool checks_place);
} // namespace SuperLDG::internal
