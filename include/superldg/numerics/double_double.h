#pragma once

#include <cmath>
#include <iosfwd>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__)
#error "SuperLDG's double-double arithmetic needs IEEE rounding: compile without -ffast-math."
#endif

namespace SuperLDG
{
  /**
   * The working precision of 30 digits: an unevaluated sum hi + lo of two doubles, with
   * |lo| at most half a unit in the last place of hi. It has the range of a double.
   */
  struct DoubleDouble
  {
    double hi = 0; ///< The nearest double.
    double lo = 0; ///< The remainder.

    constexpr DoubleDouble() = default;

    /** The exact value @p high + @p low, where @p low is below the last place of @p high. */
    constexpr DoubleDouble(const double high, const double low = 0)
      : hi(high)
      , lo(low)
    {}

    /** The nearest double. */
    explicit constexpr operator double() const { return hi; }
  };

  namespace internal
  {
    /** a + b without rounding (Knuth). */
    inline DoubleDouble exact_sum(const double a, const double b)
    {
      const double sum = a + b, b_part = sum - a;
      return {sum, (a - (sum - b_part)) + (b - b_part)};
    }

    /** a + b without rounding, for |a| >= |b|. */
    inline DoubleDouble exact_ordered_sum(const double a, const double b)
    {
      const double sum = a + b;
      return {sum, b - (sum - a)};
    }

    /** a b without rounding, by Dekker's splitting. */
    DoubleDouble split_product(double a, double b);

    /** Whether the processor has AVX2 and FMA, and SUPERLDG_PORTABLE is not set. */
    extern const bool use_avx2;

    /** a b without rounding. All branches give the same bits. */
    inline DoubleDouble exact_product(const double a, const double b)
    {
#if defined(__FP_FAST_FMA)
      // An explicit fma cannot be contracted into the sums that follow.
      const double product = std::fma(a, b, 0.);
      return {product, std::fma(a, b, -product)};
#elif defined(__x86_64__)
      if (!use_avx2)
        return split_product(a, b);
      // The instruction is spelt out, so that the code around it still runs on any x86-64.
      const double product = a * b;
      double error = product;
      __asm__ volatile("vfmsub231sd %2, %1, %0" : "+x"(error) : "x"(a), "x"(b));
      return {product, error};
#else
      return split_product(a, b);
#endif
    }
  } // namespace internal

  /** The negative. */
  inline DoubleDouble operator-(const DoubleDouble &a)
  {
    return {-a.hi, -a.lo};
  }

  /** The sum, with an error near 1e-32 (|a| + |b|). */
  inline DoubleDouble operator+(const DoubleDouble &a, const DoubleDouble &b)
  {
    const DoubleDouble sum = internal::exact_sum(a.hi, b.hi);
    return internal::exact_ordered_sum(sum.hi, sum.lo + (a.lo + b.lo));
  }

  /** The difference. */
  inline DoubleDouble operator-(const DoubleDouble &a, const DoubleDouble &b)
  {
    return a + -b;
  }

  /** The product. */
  inline DoubleDouble operator*(const DoubleDouble &a, const DoubleDouble &b)
  {
    const DoubleDouble product = internal::exact_product(a.hi, b.hi);
    return internal::exact_ordered_sum(product.hi, product.lo + (a.hi * b.lo + a.lo * b.hi));
  }

  /** The quotient, by long division. */
  inline DoubleDouble operator/(const DoubleDouble &a, const DoubleDouble &b)
  {
    const double first = a.hi / b.hi;
    const DoubleDouble remainder = a - b * first;
    const double second = remainder.hi / b.hi;
    return internal::exact_ordered_sum(first, second) + (remainder - b * second).hi / b.hi;
  }

  /** @name Assignments and comparisons */
  ///@{
  /** As for double. */
  inline DoubleDouble &operator+=(DoubleDouble &a, const DoubleDouble &b)
  {
    return a = a + b;
  }
  inline DoubleDouble &operator-=(DoubleDouble &a, const DoubleDouble &b)
  {
    return a = a - b;
  }
  inline DoubleDouble &operator*=(DoubleDouble &a, const DoubleDouble &b)
  {
    return a = a * b;
  }
  inline DoubleDouble &operator/=(DoubleDouble &a, const DoubleDouble &b)
  {
    return a = a / b;
  }
  inline bool operator==(const DoubleDouble &a, const DoubleDouble &b)
  {
    return a.hi == b.hi && a.lo == b.lo;
  }
  inline bool operator!=(const DoubleDouble &a, const DoubleDouble &b)
  {
    return !(a == b);
  }
  inline bool operator<(const DoubleDouble &a, const DoubleDouble &b)
  {
    return a.hi < b.hi || (a.hi == b.hi && a.lo < b.lo);
  }
  inline bool operator>(const DoubleDouble &a, const DoubleDouble &b)
  {
    return b < a;
  }
  inline bool operator<=(const DoubleDouble &a, const DoubleDouble &b)
  {
    return a < b || a == b;
  }
  inline bool operator>=(const DoubleDouble &a, const DoubleDouble &b)
  {
    return b <= a;
  }
  ///@}

  /** @name Elementary functions */
  ///@{
  /** As for double. */
  inline DoubleDouble abs(const DoubleDouble &x)
  {
    return x.hi < 0 ? -x : x;
  }
  DoubleDouble sqrt(const DoubleDouble &x);
  DoubleDouble exp(const DoubleDouble &x);
  DoubleDouble sin(const DoubleDouble &x);
  DoubleDouble cos(const DoubleDouble &x);
  ///@}

  /** Print with the stream's precision and format. */
  std::ostream &operator<<(std::ostream &out, const DoubleDouble &x);
} // namespace SuperLDG
