// The tables of the reference cell, in each precision.

#include <superldg/numerics/legendre.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;

template <typename Number>
void test()
{
  Worst orthonormality, radau, calculus;
  for (unsigned int k = 0; k <= 32; k += 1 + k / 4)
  {
    const QuadratureRule<Number> &rule = gauss_rule<Number>(k + 1);
    const LegendreBasis<Number> &basis = LegendreBasis<Number>::get(k);
    const Matrix<Number> values = legendre_values(k, rule.points),
                         identity = basis.derivative * basis.integral;
    for (unsigned int i = 0; i <= k; ++i)
      for (unsigned int j = 0; j <= k; ++j)
      {
        Number product = i == j ? -1 : 0;
        for (unsigned int q = 0; q <= k; ++q)
          product += rule.weights[q] * values(q, i) * values(q, j);
        orthonormality(to_double(product));
        const Number ends = basis.at(Side::right)[i] * basis.at(Side::right)[j] -
                            basis.at(Side::left)[i] * basis.at(Side::left)[j];
        calculus(to_double(basis.derivative(i, j) + basis.derivative(j, i) - ends));
        if (j < k)
          calculus(to_double(identity(i, j) - (i == j ? 1 : 0)));
      }

    for (const Side end : {Side::left, Side::right})
    {
      const std::vector<Number> &points = interior_radau_points<Number>(k, end),
                                &at_end = LegendreBasis<Number>::get(k + 1).at(end);
      const Matrix<Number> phi = legendre_values(k + 1, points);
      for (unsigned int i = 0; i < k; ++i)
      {
        radau(to_double(phi(i, k + 1) / at_end[k + 1] - phi(i, k) / at_end[k]));
        radau(points[i] > (i == 0 ? Number(0) : points[i - 1]) + 1e-4 && points[i] < 0.9999 ? 0
                                                                                            : 1);
      }
    }
  }
  const std::string digits = std::to_string(Precision<Number>::digits) + " digits: ";
  const double bound = 2000 * Precision<Number>::epsilon;
  check_below(digits + "the basis is orthonormal under the Gauss rule", orthonormality.value,
              bound);
  check_below(digits + "the derivative integrates by parts, and undoes the integral",
              calculus.value, bound);
  check_below(digits + "the Radau points are the k inner zeros of the Radau polynomial",
              radau.value, bound);
}

int main()
{
  test<double>();
  test<DoubleDouble>();
  test<Float100>();
}
