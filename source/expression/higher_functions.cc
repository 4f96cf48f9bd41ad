#include "higher_functions.h"

#include <boost/math/special_functions/airy.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/expint.hpp>
#include <boost/math/special_functions/jacobi_elliptic.hpp>
#include <boost/math/special_functions/polygamma.hpp>
#include <boost/version.hpp>

#if BOOST_VERSION / 100 == 1074
/** It would fill a table of zeta at each start of a program, although each thread fills its own. */
template <typename Backend, typename Policy, typename Tag>
struct boost::math::detail::zeta_initializer<
  boost::multiprecision::number<Backend, boost::multiprecision::et_off>, Policy, Tag>
{
  static void force_instantiate() {}
};
#endif

namespace SuperLDG::internal
{
  namespace
  {
    /** Beyond, the recurrences of the libraries would take very long. */
    constexpr double largest_parameter = 1000, largest_argument = 1e8;

    template <typename Real>
    Real bessel_of_whole_order(const Operation operation, const Real &x, const int order)
    {
      const bool is_first_kind = operation == Operation::bessel_j;
      if constexpr (std::is_floating_point_v<Real>)
        return is_first_kind ? boost::math::cyl_bessel_j(order, x)
                             : boost::math::cyl_neumann(order, x);
      else
      {
        Real result;
        (is_first_kind ? mpfr_jn : mpfr_yn)(result.backend().data(), order, x.backend().data(),
                                            MPFR_RNDN);
        return result;
      }
    }

    /** From y'' = x y. Near 0, Boost drops even the linear term. */
    template <typename Real>
    Real airy_series(const Real &x, const int kind)
    {
      using namespace boost::math;
      static const std::array<Real, 4> at_zero = {
        {airy_ai(Real(0)), airy_ai_prime(Real(0)), airy_bi(Real(0)), airy_bi_prime(Real(0))}};
      const bool is_slope = kind % 2 == 1;
      const Real &value = at_zero[kind - kind % 2], &slope = at_zero[kind - kind % 2 + 1];
      Real sum = is_slope ? slope : Real(value + slope * x);
      // The terms of the powers n and n + 1, each over x
      Real even = value * x * x / 6, odd = slope * x * x * x / 12;
      for (int n = 3; abs(even) + abs(odd) > std::numeric_limits<Real>::epsilon() / (8 * n); n += 3)
      {
        sum += is_slope ? Real(n * even + (n + 1) * odd) : Real(x * (even + odd));
        even *= x * x * x / ((n + 2) * (n + 3));
        odd *= x * x * x / ((n + 3) * (n + 4));
      }
      return sum;
    }

    template <typename Real>
    Real airy(const Real &x, const int kind)
    {
      using namespace boost::math;
      if (abs(x) < 1)
        return airy_series(x, kind);
      if (kind < 2)
        return kind == 0 ? airy_ai(x) : airy_ai_prime(x);
      return kind == 2 ? airy_bi(x) : airy_bi_prime(x);
    }

    template <typename Real>
    Real jacobi(const Operation operation, const Real &x, const Real &m)
    {
      Real cn = 0, dn = 0;
      Real sn = boost::math::jacobi_elliptic(Real(sqrt(m)), x, &cn, &dn);
      if (operation == Operation::jacobi_sn)
        return sn;
      if (operation == Operation::jacobi_cn)
        return cn;
      // Boost's dn divides by cn, and so loses its digits at a quarter period.
      return m <= 1 ? Real(sqrt(1 - m + m * cn * cn)) : dn;
    }

    template <typename Real>
    Real from_library(const Operation operation, const Real &x, const Real &parameter)
    {
      using std::tgamma;
      const auto whole = static_cast<int>(parameter);
      switch (operation)
      {
        case Operation::bessel_j:
        case Operation::bessel_y:
          if (parameter == whole)
            return bessel_of_whole_order(operation, x, whole);
          return operation == Operation::bessel_j ? boost::math::cyl_bessel_j(parameter, x)
                                                  : boost::math::cyl_neumann(parameter, x);
        case Operation::bessel_i:
          return boost::math::cyl_bessel_i(parameter == whole ? Real(abs(parameter)) : parameter,
                                           x);
        case Operation::bessel_k:
          return boost::math::cyl_bessel_k(parameter, x);
        case Operation::expint:
          return boost::math::expint(1, x);
        case Operation::gamma:
          return tgamma(x);
        case Operation::polygamma:
          return boost::math::polygamma(whole, x);
        case Operation::airy:
          return airy(x, whole);
        default:
          return parameter < 0 ? Real(std::nan("")) : jacobi(operation, x, parameter);
      }
    }

    /** @p Real has some digits more than the working precision. */
    template <typename Real>
    Real checked_value(const Operation operation, const Real &x, const Real &parameter)
    {
      const bool has_parameter = operation != Operation::expint && operation != Operation::gamma;
      if (operation == Operation::expint && x > largest_argument)
        return 0;
      if (!(abs(x) <= largest_argument) ||
          (has_parameter && !(abs(parameter) <= largest_parameter)))
        return std::nan("");
      try
      {
        return from_library(operation, x, has_parameter ? parameter : Real(0));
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
  } // namespace

  double higher_function(const Operation operation, const double x, const double parameter)
  {
    return static_cast<double>(checked_value<long double>(operation, x, parameter));
  }

  DoubleDouble higher_function(const Operation operation, const DoubleDouble &x,
                               const DoubleDouble &parameter)
  {
    namespace mp = boost::multiprecision;
    using TwoLimbs = mp::number<mp::mpfr_float_backend<38, mp::allocate_stack>, mp::et_off>;
    return narrow<DoubleDouble>(checked_value<TwoLimbs>(operation, TwoLimbs(x.hi) + x.lo,
                                                        TwoLimbs(parameter.hi) + parameter.lo));
  }

  Float100 higher_function(const Operation operation, const Float100 &x, const Float100 &parameter)
  {
    return checked_value(operation, x, parameter);
  }
} // namespace SuperLDG::internal
