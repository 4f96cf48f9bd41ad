#pragma once

#include <superldg/assembly/tensor/box_scheme.h>

namespace SuperLDG::internal
{
  /** A solution of the equation meets its own traces. What a computed one leaves is its defect. */
  template <typename Number>
  class Defects
  {
  public:
    /** The scheme must outlive it. Quadrature is adapted to the coefficients at @p time. */
    Defects(const BoxScheme<Number> &scheme, const Number &time);
    ~Defects();

    /**
     * For each axis and interval, by how much these fields fail the equation between the cells, at
     * the sides, and where a coefficient is not resolved; as a size of u. With @p by_area, a part
     * of a face counts by its share. Collective.
     */
    std::array<std::vector<double>, 3> of(const Number &time, FieldValues<Number> values,
                                          bool by_area);

  private:
    class OfTerm;

    const Space<Number> &space;
    std::vector<std::unique_ptr<OfTerm>> terms;
  };

  /** The share of the domain's cross-section along @p d that a cell has. */
  template <typename Number>
  double share_of_section(const Space<Number> &space, const std::size_t cell, const unsigned int d)
  {
    double share = 1;
    for (unsigned int e = 0; e < space.grid->dim; ++e)
      share *= e == d ? 1 : to_double(space.interval(cell, e).width / space.length(e));
    return share;
  }
} // namespace SuperLDG::internal
