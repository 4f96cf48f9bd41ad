// Separated forms have the values of their expression.

#include <superldg/expression/evaluator.h>
#include <superldg/expression/separation.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;

int main()
{
  const Expression x = Expression::variable(0), y = Expression::variable(1),
                   z = Expression::variable(2), t = Expression::variable(3);
  Random random;
  const auto factor = [&] { return Expression(static_cast<int>(random.below(9)) - 4) / 3; };
  const auto wave = [&] {
    return call(random.below(2) == 0 ? "sin" : "cos",
                {factor() * (x - factor() * t) - (y + factor() * z + 1) / 2 + t * t * factor()});
  };
  Worst split, separated;
  for (int trial = 0; trial < 100; ++trial)
  {
    const Expression f =
      call("exp", {-t}) * wave() * wave() / (2 + t) - wave() / (3 + call("sin", {x})) + x * y;
    const std::array<DoubleDouble, 4> point = {
      {random.between(-3, 3), random.between(-3, 3), random.between(-3, 3), random.between(0, 2)}};
    const auto value = [&](const Expression &e) { return Evaluator<DoubleDouble>(e)(point); };
    split(to_double(value(with_split_angles(f)) - value(f)));
    DoubleDouble sum = 0;
    for (const auto &[in_time, in_space] : separate_time(f))
      sum +=
        (in_time.nodes().back().variables & space_bits) != 0 || in_space.depends_on(time_variable)
          ? NAN
          : value(in_time) * value(in_space);
    separated(to_double(sum - value(f)));
  }
  check_below("split angles keep the value", split.value, 1e-29);
  check_below("the products sum to the value", separated.value, 1e-29);
  check("a wave inside a function does not separate",
        separate_time(call("exp", {call("sin", {x - t})})).empty());
  check("nor does a kink", separate_time(call("abs", {x}) * t).empty());
}
