#include "higher_functions.h"

#include <boost/math/special_functions/airy.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/jacobi_elliptic.hpp>
#include <boost/math/special_functions/polygamma.hpp>

namespace SuperLDG::internal
{
  namespace
  {
    /** Beyond, the recurrences of the libraries would take very long. */
    constexpr double largest_parameter = 1000, largest_argument = 1e8;

    Float100 bessel_of_whole_order(const Operation operation, const Float100 &x, const long order)
    {
      Float100 result;
      (operation == Operation::bessel_j ? mpfr_jn : mpfr_yn)(result.backend().data(), order,
                                                             x.backend().data(), MPFR_RNDN);
      return result;
    }

    /** E_1(x) = -Ei(-x). */
    Float100 exponential_integral(const Float100 &x)
    {
      if (x < 0)
        return std::nan("");
      Float100 result = -x;
      mpfr_eint(result.backend().data(), result.backend().data(), MPFR_RNDN);
      return -result;
    }

    Float100 airy(const Float100 &x, const int kind)
    {
      using namespace boost::math;
      if (kind < 2)
        return kind == 0 ? airy_ai(x) : airy_ai_prime(x);
      return kind == 2 ? airy_bi(x) : airy_bi_prime(x);
    }

    Float100 jacobi(const Operation operation, const Float100 &x, const Float100 &m)
    {
      Float100 cn, dn;
      const Float100 sn = boost::math::jacobi_elliptic(Float100(sqrt(m)), x, &cn, &dn);
      if (operation == Operation::jacobi_sn)
        return sn;
      // Boost's dn divides by cn, and so loses its digits at a quarter period.
      return operation == Operation::jacobi_cn ? cn : (m <= 1 ? sqrt(1 - m + m * cn * cn) : dn);
    }

    Float100 from_library(const Operation operation, const Float100 &x, const Float100 &parameter)
    {
      using namespace boost::math;
      const auto whole = static_cast<int>(parameter);
      switch (operation)
      {
        case Operation::bessel_j:
        case Operation::bessel_y:
          if (parameter == whole)
            return bessel_of_whole_order(operation, x, whole);
          return operation == Operation::bessel_j ? cyl_bessel_j(parameter, x)
                                                  : cyl_neumann(parameter, x);
        case Operation::bessel_i:
          return cyl_bessel_i(parameter == whole ? Float100(abs(parameter)) : parameter, x);
        case Operation::bessel_k:
          return cyl_bessel_k(parameter, x);
        case Operation::expint:
          return exponential_integral(x);
        case Operation::gamma:
          return boost::multiprecision::tgamma(x);
        case Operation::polygamma:
          return polygamma(whole, x);
        case Operation::airy:
          return airy(x, whole);
        default:
          return parameter < 0 ? Float100(std::nan("")) : jacobi(operation, x, parameter);
      }
    }
  } // namespace

  Float100 higher_function(const Operation operation, const Float100 &x, const Float100 &parameter)
  {
    const bool has_parameter = operation != Operation::expint && operation != Operation::gamma;
    if (operation == Operation::expint && x > largest_argument)
      return 0;
    if (!(abs(x) <= largest_argument) || (has_parameter && !(abs(parameter) <= largest_parameter)))
      return std::nan("");
    try
    {
      return from_library(operation, x, has_parameter ? parameter : Float100(0));
    }
    catch (const std::overflow_error &)
    {
      return HUGE_VAL;
    }
    catch (const std::exception &) // outside the domain, or no convergence
    {
      return std::nan("");
    }
  }
} // namespace SuperLDG::internal
