#pragma once

#include <superldg/base/exceptions.h>
#include <superldg/base/ranges.h>
#include <superldg/numerics/double_double.h>

#include <boost/multiprecision/mpfr.hpp>

#include <algorithm>
#include <string>
#include <vector>

namespace SuperLDG
{
  /** The working precision of 100 digits. Its six limbs hold 15 guard digits at no cost. */
  using Float100 = boost::multiprecision::number<
    boost::multiprecision::mpfr_float_backend<115, boost::multiprecision::allocate_stack>,
    boost::multiprecision::et_off>;

  namespace internal
  {
    using std::abs;
    using std::sqrt;
    using SuperLDG::abs;
    using SuperLDG::sqrt;

    /** Keeps a quotient or a logarithm finite, and changes no other result. */
    constexpr double almost_zero = 1e-300;

    /** The nominal digits of a working precision, and the relative accuracy that it aims at. */
    template <typename Number>
    struct Precision;

    template <>
    struct Precision<double>
    {
      static constexpr unsigned int digits = 15;
      static constexpr double epsilon = 1.2e-16;
    };

    template <>
    struct Precision<DoubleDouble>
    {
      static constexpr unsigned int digits = 30;
      static constexpr double epsilon = 2.5e-32;
    };

    template <>
    struct Precision<Float100>
    {
      static constexpr unsigned int digits = 100;
      static constexpr double epsilon = 1e-104;
    };

    /** The relative error that a short calculation may leave. */
    template <typename Number>
    constexpr double few_roundings = 10 * Precision<Number>::epsilon;

    /** The same for a derivative, or a solve with a matrix of ordinary condition. */
    template <typename Number>
    constexpr double magnified_round_off = 1e4 * Precision<Number>::epsilon;

    /** A relative size that keeps 40% of the digits, and whose square is lost in round-off. */
    template <typename Number>
    double well_above_round_off()
    {
      return std::pow(Precision<Number>::epsilon, 0.6);
    }

    /** A share of an interval at which data are unlikely to have a zero or a symmetry. */
    constexpr double off_symmetry = 0.4371;

    /** Numbers in [-1, 1] without a pattern, which are the same on all machines. */
    inline double scattered_value(const std::size_t i)
    {
      return std::sin(1e3 * std::sqrt(static_cast<double>(i) + 2));
    }

    /** Below this size a double-double loses digits to underflow, and soon all results do. */
    constexpr double least_accurate_size = 1e-290;

    template <typename Number>
    double to_double(const Number &x)
    {
      return static_cast<double>(x);
    }

    template <typename Number>
    double magnitude(const Number &x)
    {
      return std::abs(to_double(x));
    }

    /** Whether x is a number within the range of a double. */
    template <typename Number>
    bool is_finite(const Number &x)
    {
      return std::isfinite(to_double(x));
    }

    inline bool is_finite(const Float100 &x)
    {
      const mpfr_srcptr number = x.backend().data();
      return mpfr_regular_p(number) ? mpfr_custom_get_exp(number) <= 1024 : mpfr_zero_p(number);
    }

    /** The maximum norm; infinite if an entry is not finite. */
    template <typename Number>
    double max_norm(const std::vector<Number> &values)
    {
      double norm = 0;
      for (const Number &value : values)
        norm = is_finite(value) ? std::max(norm, magnitude(value)) : HUGE_VAL;
      return norm;
    }

    /**
     * A power of two near 1 / size. Numbers of that size are multiplied by it before they are
     * squared.
     */
    inline double normalizing_factor(const double size)
    {
      return size > 0 && std::isfinite(size)
               ? std::ldexp(1., -std::clamp(std::ilogb(size), -900, 900))
               : 1;
    }

    template <typename Number>
    Number euclidean_norm(const std::vector<Number> &values)
    {
      const double factor = normalizing_factor(max_norm(values));
      Number sum = 0;
      for (const Number &value : values)
        sum += (value * factor) * (value * factor);
      return sqrt(sum) / factor;
    }

    inline Float100 widen(const double x)
    {
      return x;
    }
    inline Float100 widen(const DoubleDouble &x)
    {
      return Float100(x.hi) + x.lo;
    }
    inline Float100 widen(const Float100 &x)
    {
      return x;
    }

    /** Round a Boost.Multiprecision number to a working precision. */
    template <typename Number, typename Wide>
    Number narrow(const Wide &x)
    {
      if constexpr (std::is_same_v<Number, DoubleDouble>)
      {
        const double hi = to_double(x);
        return {hi, std::isfinite(hi) ? to_double(Wide(x - hi)) : 0.};
      }
      else
        return static_cast<Number>(x);
    }

    /** Decimal text with all the digits that the working precision holds. */
    template <typename Number>
    std::string full_text(const Number &x)
    {
      return widen(x).str(Precision<Number>::digits + 2, std::ios::scientific);
    }

    /** A complex number over any working precision, which std::complex does not promise. */
    template <typename Number>
    struct Complex
    {
      Number re = 0;
      Number im = 0;

      friend Complex operator-(const Complex &a) { return {-a.re, -a.im}; }
      friend Complex operator+(const Complex &a, const Complex &b)
      {
        return {a.re + b.re, a.im + b.im};
      }
      friend Complex operator-(const Complex &a, const Complex &b)
      {
        return {a.re - b.re, a.im - b.im};
      }
      friend Complex operator*(const Complex &a, const Complex &b)
      {
        return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
      }
      friend Complex operator*(const Complex &a, const Number &b) { return {a.re * b, a.im * b}; }
      friend Complex operator/(const Complex &a, const Complex &b)
      {
        return a * conjugate(b) * (Number(1) / (b.re * b.re + b.im * b.im));
      }
      friend Complex conjugate(const Complex &a) { return {a.re, -a.im}; }
      friend double modulus(const Complex &a)
      {
        return std::hypot(to_double(a.re), to_double(a.im));
      }
    };
  } // namespace internal
} // namespace SuperLDG

/** Expand a macro once for each working precision, for explicit instantiations. */
#define SUPERLDG_FOR_EACH_PRECISION(MACRO) MACRO(double) MACRO(DoubleDouble) MACRO(Float100)
/** An explicit instantiation of a function template, which takes its signature from there. */
#define SUPERLDG_INSTANTIATE(function) template decltype(function) function
