#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/assembly/any_mesh/form_operator.h>

namespace SuperLDG::internal
{
  /** Expressions of a state, at points of the owned cells. */
  class StateValues
  {
  public:
    /** Both must outlive it. */
    StateValues(const FormOperator &form, const MeshState &state);

    /** At all points of a rule. */
    std::vector<double> at(const CellPoints &points, const Expression &expression) const;
    std::vector<double> at(const std::vector<CellPoint> &points,
                           const Expression &expression) const;

    /** The mean over the cells that hold each place; not a number where none does. Collective. */
    std::vector<double> at_places(const std::vector<Coordinates> &places,
                                  const Expression &expression) const
    {
      return at_places(space.locate(places), expression);
    }

    /** The same for places that MeshSpace::locate() has found. */
    using Locations = std::vector<std::vector<std::pair<CellPoint, double>>>;
    std::vector<double> at_places(const Locations &found, const Expression &expression) const;
    /**
     * By a Gauss rule, or adaptively to the @p tolerance in the cells in which that could miss
     * something. The uncertainty is what the latter leaves. Collective.
     */
    Estimate integral(const CellPoints &points, const Expression &expression,
                      double tolerance) const;
    /** From the best points of a rule, by a search in their cells. Collective. */
    double maximum(const CellPoints &points, const Expression &expression) const;

    /** The same on the boundary faces with one id. Collective. */
    double maximum_on_side(unsigned int id, const Expression &expression) const;

    /** By unknown: how far an error may take it from the domain of an integrand. */
    std::vector<double> reaches;

  private:
    /** As at(), with the fields moved into the domain of the expression. */
    std::vector<double> within_domain(const CellPoints &points, const Expression &expression) const;
    /** Those of one owned cell. */
    const double *coefficients(const Variable &field, std::size_t cell) const;
    /** With @p stays_on_face, on the one that is nearest to the start. */
    double search_cell(CellPoint start, const Expression &expression,
                       bool stays_on_face = false) const;

    const FormOperator &form;
    const MeshSpace &space;
    const MeshState &state;
    mutable std::array<std::vector<double>, 3> gradient;
  };
} // namespace SuperLDG::internal
