#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace SuperLDG::internal
{
  /** An interval. Its ends are not rounded outwards: it judges sizes, and proves nothing. */
  struct Range
  {
    using Real = long double; // for its range of exponents
    static constexpr Real infinity = std::numeric_limits<Real>::infinity();
    static constexpr Real largest = std::numeric_limits<Real>::max();

    Range(const Real point = 0)
      : Range(point, point)
    {}
    Range(const Real a, const Real b)
      : lower(std::min(std::min(a, b), largest))
      , upper(std::max(std::max(a, b), -largest))
    {
      if (std::isunordered(a, b))
      {
        lower = -infinity;
        upper = infinity;
      }
    }

    Real size() const { return std::max(-lower, upper); }
    Real width() const { return upper - lower; }
    bool holds(const Real x) const { return lower <= x && x <= upper; }

    /** For a monotone function. */
    template <typename Function>
    Range image(const Function &f) const
    {
      return {f(lower), f(upper)};
    }
    Range clamped(const Real least, const Real greatest) const
    {
      return {std::clamp(lower, least, greatest), std::clamp(upper, least, greatest)};
    }
    Range modulus() const
    {
      return {holds(0) ? 0 : std::min(std::abs(lower), std::abs(upper)), size()};
    }
    Range squared() const
    {
      return modulus().image([](const Real x) { return x * x; });
    }
    Range root() const
    {
      return clamped(0, infinity).image([](const Real x) { return std::sqrt(x); });
    }
    Range exponential() const
    {
      return image([](const Real x) { return std::exp(x); });
    }
    Range logarithm() const
    {
      return clamped(0, infinity).image([](const Real x) { return std::log(x); });
    }
    Range inverse() const
    {
      if (lower < 0 && upper > 0)
        return {-infinity, infinity};
      return {lower == 0 ? infinity : 1 / lower, upper == 0 ? -infinity : 1 / upper};
    }
    /** Of x + quarter_turns pi / 2. */
    Range sine(const int quarter_turns) const
    {
      if (!(width() < 2 * M_PI))
        return {-1, 1};
      const Range x = *this + Range(quarter_turns * M_PI / 2);
      const Range ends = x.image([](const Real y) { return std::sin(static_cast<double>(y)); });
      const auto passes = [&](const Real angle) {
        return std::ceil((x.lower - angle) / (2 * M_PI)) <= (x.upper - angle) / (2 * M_PI);
      };
      return {passes(-M_PI / 2) ? -1 : ends.lower, passes(M_PI / 2) ? 1 : ends.upper};
    }

    /** With 0 times infinity as 0. */
    static Real product(const Real a, const Real b) { return a == 0 || b == 0 ? 0 : a * b; }

    friend Range hull(const Range &a, const Range &b)
    {
      return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
    }
    friend Range operator-(const Range &a) { return {-a.upper, -a.lower}; }
    friend Range operator+(const Range &a, const Range &b)
    {
      return {a.lower + b.lower, a.upper + b.upper};
    }
    friend Range operator-(const Range &a, const Range &b) { return a + -b; }
    friend Range operator*(const Range &a, const Range &b)
    {
      return hull(Range(product(a.lower, b.lower), product(a.lower, b.upper)),
                  {product(a.upper, b.lower), product(a.upper, b.upper)});
    }

    Real lower, upper;
  };
} // namespace SuperLDG::internal
