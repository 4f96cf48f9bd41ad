// Values behind an overflow or a cancellation, against Boost's functions in 100 digits.

#include <superldg/expression/evaluator.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;

int main()
{
  const Expression x = Expression::variable(0);
  Evaluator<DoubleDouble> scaled(call("exp", {x * x + 300}) * call("erfc", {x}) /
                                 call("exp", {Expression(300)}));
  Worst error;
  for (int pass = 0; pass < 2; ++pass)
    for (int n = 1; n < 60; ++n)
    {
      const Float100 point = n / 2.;
      error(to_double(widen(scaled({{n / 2., 0, 0, 0}})) / (exp(point * point) * erfc(point)) - 1));
    }
  check_below("exp(x^2) erfc(x) has 31 digits, also when asked for again", error.value, 1e-31);

  Evaluator<double> step(call("abs", {x}) / x);
  check("each side of a point has its own limit",
        step({}, {{{1, 1, 1}}, false}) == 1 && step({}, {{{-1, 1, 1}}, false}) == -1);
}
