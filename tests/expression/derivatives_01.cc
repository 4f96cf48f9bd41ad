// Exact derivatives of random expressions, against difference quotients in 100 digits.

#include <superldg/expression/evaluator.h>
#include <superldg/expression/parser.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;

/** Smooth and finite for all x and t. */
std::string random_expression(Random &random, const unsigned int depth)
{
  if (depth == 0)
    return random.below(3) == 0 ? "(x*t)" : "(x + " + random.text(-1, 1) + "*t)";
  const std::vector<std::string> patterns = {"A + B",
                                             "A*B",
                                             "A/(2 + B^2)",
                                             "A^3",
                                             "(1 + A^2)^sin(B)",
                                             "sqrt(1 + A^2)",
                                             "exp(cos(A))",
                                             "log(2 + sin(A))",
                                             "tan(sin(A))",
                                             "asin(sin(A)/2)",
                                             "acos(cos(A)/2)",
                                             "atan(A)",
                                             "atan2(A, 1 + B^2)",
                                             "sinh(sin(A))",
                                             "cosh(sin(A))",
                                             "tanh(A)",
                                             "asinh(A)",
                                             "acosh(2 + A^2)",
                                             "atanh(sin(A)/2)",
                                             "erf(A)",
                                             "erfc(A)"};
  std::string text = "(";
  for (const char c : patterns[random.below(patterns.size())])
    text += c == 'A' || c == 'B' ? random_expression(random, depth - 1) : std::string(1, c);
  return text + ")";
}

int main()
{
  const Symbols symbols = with_variables({}, 1, true);
  Random random;
  Worst quotients, precisions;
  for (int trial = 0; trial < 150; ++trial)
  {
    const Expression f = parse_expression(random_expression(random, 2), symbols);
    const MultiIndex order = {{random.below(7), 0, 0, random.below(3)}};
    const unsigned int variable = random.below(2) == 0 ? 0 : time_variable;
    MultiIndex next = order;
    ++next[variable];

    const double x = random.between(-1, 1), t = random.between(0, 1);
    std::array<Float100, 4> point = {{x, 0, 0, t}}, before = point, after = point;
    before[variable] -= 1e-35;
    after[variable] += 1e-35;
    Evaluator<Float100> lower(f, {order});
    const Float100 exact = Evaluator<Float100>(f, {next})(point), scale = 1 + abs(exact);
    quotients(to_double(((lower(after) - lower(before)) / 2e-35 - exact) / scale));
    precisions(
      to_double((widen(Evaluator<DoubleDouble>(f, {next})({{x, 0, 0, t}})) - exact) / scale));
  }
  check_below("each derivative is the slope of the one before", quotients.value, 1e-55);
  check_below("30 digits agree with 100", precisions.value, 1e-24);

  const Float100 bell =
    Evaluator<Float100>(parse_expression("exp(exp(x) - 1)", symbols), {{{20, 0, 0, 0}}})({});
  check_below("exp(exp(x) - 1) generates the Bell number B_20", magnitude(bell - 51724158235372),
              1e-85);
}
