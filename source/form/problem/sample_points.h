#pragma once

#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/problem.h>

namespace SuperLDG::internal
{
  using SampleValues = std::vector<DoubleDouble>;

  /** A relative mismatch above this is not round-off. */
  constexpr double mismatch_tolerance = 1e-24;

  /** Points of a domain at which the data are checked, in 30 digits. */
  class SamplePoints
  {
  public:
    using Point = std::array<DoubleDouble, 4>;

    /** Spread over space and time, without a pattern that data could share. */
    SamplePoints(unsigned int dim, const Domain &domain);

    /** A few on each plane of break points. */
    SamplePoints on_break_points() const;
    /** These and those. */
    SamplePoints closed() const;
    SamplePoints at_start() const { return pinned(time_variable, lower[time_variable]); }
    SamplePoints on_face(const unsigned int face) const
    {
      return pinned(direction_of(face), (face % 2 == 0 ? lower : upper)[direction_of(face)]);
    }

    /** Limits are taken from inside, or as for boundary values. */
    SampleValues values(const Expression &expression, bool as_boundary_value = false) const;
    /** Throws an InputError unless all are finite. */
    SampleValues finite_values(const Expression &expression, bool as_boundary_value = false) const;
    /** Throws an InputError unless each is finite, or an integrable singularity. Those give 0. */
    SampleValues integrable_values(const Expression &expression,
                                   bool as_boundary_value = false) const;
    /**
     * The point moved inwards by this fraction of the domain, along the variables of these bits.
     */
    Point moved(std::size_t i, double fraction, unsigned int variables = 15) const;

    /** "SIZE at PLACE" for the largest difference, or nothing if that is round-off. */
    std::string mismatch(const SampleValues &a, const SampleValues &b, double scale) const;
    std::string describe(std::size_t i) const;

    std::vector<Point> points;
    Point lower{}, upper{};

  private:
    SamplePoints pinned(unsigned int variable, const DoubleDouble &value) const;
    [[noreturn]] void refuse(const Expression &expression, std::size_t i,
                             const std::string &addition) const;

    unsigned int dim;
    const Domain *domain;
  };
} // namespace SuperLDG::internal
