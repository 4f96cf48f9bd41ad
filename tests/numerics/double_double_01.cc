// Double-double against MPFR. Contraction or reassociation by the compiler would fail this.

#include <superldg/numerics/precision.h>

#include "../tests.h"

using namespace SuperLDG;
using internal::widen;

int main()
{
  Random random;
  Worst exactness, arithmetic, functions;
  for (int i = 0; i < 2000; ++i)
  {
    const auto a = internal::narrow<DoubleDouble>(Float100(random.between(-40, 40)) / 3),
               b = internal::narrow<DoubleDouble>(Float100(random.between(0.01, 40)) / 7);
    const Float100 x = widen(a), y = widen(b);
    const auto relative = [](const DoubleDouble &found, const Float100 &exact,
                             const Float100 &scale) {
      return static_cast<double>((widen(found) - exact) / scale);
    };

    exactness(relative(internal::exact_sum(a.hi, b.hi), Float100(a.hi) + b.hi, 1));
    exactness(relative(internal::exact_product(a.hi, b.hi), Float100(a.hi) * b.hi, 1));
    exactness(relative(internal::split_product(a.hi, b.hi), Float100(a.hi) * b.hi, 1));
    arithmetic(relative(a + b, x + y, abs(x) + y));
    arithmetic(relative(a * b, x * y, x * y));
    arithmetic(relative(a * b + b, x * y + y, abs(x * y) + y));
    arithmetic(relative(a / b, x / y, x / y));
    functions(relative(sqrt(b), sqrt(y), sqrt(y)));
    functions(relative(exp(a), exp(x), exp(x)));
    functions(relative(sin(a), sin(x), 1));
    functions(relative(cos(a), cos(x), 1));
  }
  check_below("sums and products of two doubles are exact", exactness.value, 0);
  check_below("arithmetic has 31 digits", arithmetic.value, 1e-31);
  check_below("sqrt, exp, sin and cos have 31 digits", functions.value, 1e-31);
}
