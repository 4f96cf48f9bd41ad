#pragma once

#include "operations.h"

namespace SuperLDG::internal
{
  /**
   * An MPFR number with the precision that its thread has set. In Boost 1.74, all threads would
   * share that setting.
   */
  class Arbitrary
  {
  public:
    static inline thread_local long bits = 64;

    Arbitrary(const double x = 0)
    {
      mpfr_init2(value, bits);
      mpfr_set_d(value, x, MPFR_RNDN);
    }
    explicit Arbitrary(const Float100 &x)
      : Arbitrary()
    {
      mpfr_set(value, x.backend().data(), MPFR_RNDN);
    }
    /** Of a leaf that is a number. */
    explicit Arbitrary(const Node &node)
      : Arbitrary(static_cast<double>(node.value))
    {
      if (node.operation == Operation::pi)
        mpfr_const_pi(value, MPFR_RNDN);
      if (node.operation == Operation::decimal)
        mpfr_set_str(value, node.digits.c_str(), 10, MPFR_RNDN);
    }
    Arbitrary(const Arbitrary &other)
      : Arbitrary()
    {
      mpfr_set(value, other.value, MPFR_RNDN);
    }
    Arbitrary &operator=(Arbitrary other)
    {
      mpfr_swap(value, other.value);
      return *this;
    }
    ~Arbitrary() { mpfr_clear(value); }

    static Arbitrary power_of_two(const long exponent)
    {
      Arbitrary result;
      mpfr_set_ui_2exp(result.value, 1, exponent, MPFR_RNDN);
      return result;
    }
    bool is_number() const { return mpfr_number_p(value) != 0; }
    explicit operator double() const { return mpfr_get_d(value, MPFR_RNDN); }
    Float100 rounded() const
    {
      Float100 result;
      mpfr_set(result.backend().data(), value, MPFR_RNDN);
      return result;
    }

    friend Arbitrary operator-(const Arbitrary &a) { return of(mpfr_neg, a); }
    friend Arbitrary operator+(const Arbitrary &a, const Arbitrary &b)
    {
      return of(mpfr_add, a, b);
    }
    friend Arbitrary operator-(const Arbitrary &a, const Arbitrary &b)
    {
      return of(mpfr_sub, a, b);
    }
    friend Arbitrary operator*(const Arbitrary &a, const Arbitrary &b)
    {
      return of(mpfr_mul, a, b);
    }
    friend Arbitrary operator/(const Arbitrary &a, const Arbitrary &b)
    {
      return of(mpfr_div, a, b);
    }
    friend bool operator==(const Arbitrary &a, const Arbitrary &b)
    {
      return mpfr_equal_p(a.value, b.value) != 0;
    }
    friend bool operator<(const Arbitrary &a, const Arbitrary &b)
    {
      return mpfr_less_p(a.value, b.value) != 0;
    }
    friend bool operator>(const Arbitrary &a, const Arbitrary &b) { return b < a; }
    friend bool operator<=(const Arbitrary &a, const Arbitrary &b) { return a < b || a == b; }
    friend bool operator>=(const Arbitrary &a, const Arbitrary &b) { return b <= a; }
    friend Arbitrary abs(const Arbitrary &a) { return of(mpfr_abs, a); }
    friend Arbitrary sqrt(const Arbitrary &a) { return of(mpfr_sqrt, a); }
    friend Arbitrary exp(const Arbitrary &a) { return of(mpfr_exp, a); }
    friend Arbitrary sin(const Arbitrary &a)
    {
      return a.is_angle() ? of(mpfr_sin, a) : std::nan("");
    }
    friend Arbitrary cos(const Arbitrary &a)
    {
      return a.is_angle() ? of(mpfr_cos, a) : std::nan("");
    }

    friend Arbitrary library_function(const Operation operation, const Arbitrary &a,
                                      const Arbitrary &b)
    {
      static const std::map<Operation, int (*)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t)> functions = {
        {Operation::log, mpfr_log},         {Operation::asin, mpfr_asin},
        {Operation::acos, mpfr_acos},       {Operation::atan, mpfr_atan},
        {Operation::sinh, mpfr_sinh},       {Operation::cosh, mpfr_cosh},
        {Operation::tanh, mpfr_tanh},       {Operation::asinh, mpfr_asinh},
        {Operation::acosh, mpfr_acosh},     {Operation::atanh, mpfr_atanh},
        {Operation::erf, mpfr_erf},         {Operation::erfc, mpfr_erfc},
        {Operation::floor, mpfr_rint_floor}};
      if (operation == Operation::tan)
        return sin(a) / cos(a);
      if (const auto x = static_cast<double>(a);
          operation == Operation::erfc && x > 0 && 10 * x * x > bits && x * x < bits)
        return erfc_by_fraction(a);
      if (operation == Operation::power || operation == Operation::atan2)
        return of(operation == Operation::power ? mpfr_pow : mpfr_atan2, a, b);
      return of(functions.at(operation), a);
    }

  private:
    template <typename Function, typename... Numbers>
    static Arbitrary of(const Function &function, const Numbers &...arguments)
    {
      Arbitrary result;
      function(result.value, arguments.value..., MPFR_RNDN);
      return result;
    }

    /**
     * sqrt(pi) exp(x^2) erfc(x) = 1 / (x + (1/2) / (x + (2/2) / (x + ...))), summed by Lentz's
     * method. For such x, MPFR takes 1 - erf(x) in ever more digits.
     */
    static Arbitrary erfc_by_fraction(const Arbitrary &x)
    {
      const Arbitrary one = 1, enough = power_of_two(4 - bits);
      Arbitrary fraction = x, upper = x, lower = 0, change = 0;
      for (long n = 1; abs(change - one) > enough; ++n)
      {
        const Arbitrary numerator = static_cast<double>(n) / 2;
        lower = one / (x + numerator * lower);
        upper = x + numerator / upper;
        change = upper * lower;
        fraction = fraction * change;
      }
      return exp(-(x * x)) / (sqrt(of(mpfr_const_pi)) * fraction);
    }

    /** A larger argument would have no digit left, and take very long to reduce. */
    bool is_angle() const { return mpfr_regular_p(value) == 0 || mpfr_get_exp(value) < bits; }

    mpfr_t value;
  };
} // namespace SuperLDG::internal
