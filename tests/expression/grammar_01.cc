// What expressions mean, and how mistakes in them are named.

#include <superldg/expression/evaluator.h>
#include <superldg/expression/parser.h>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;

Float100 at_three(const std::string &text)
{
  const Symbols symbols =
    with_variables(parse_constants("omega = 2*pi, half = omega/(4*pi),", "Constants"), 1, true);
  return Evaluator<Float100>(parse_expression(text, symbols))({{3, 0, 0, 0}});
}

int main()
{
  const std::vector<std::pair<std::string, int>> cases = {
    {"-x^2", -9},
    {"2^3^2", 512},
    {"x**2", 9},
    {"2^-1*4", 2},
    {"12/x/2", 2},
    {"1 - 2 - x", -4},
    {"1e-3*1000 + .5*2 + 1.", 3},
    {"0.1*10", 1},
    {"cos(Pi) + cos(π) + COS(pi)", -3},
    {"−x\u00a0+\t1", -2},
    {"4*half", 2},
    {"log(e)", 1},
    {"if(x < 3, 1, 2)", 2},
    {"x >= 3 && x != 4 ? 5 : 6", 5},
    {"x < 0 || x == 3", 1},
    {"min(x, 2, 7) + max(x, 1)", 5},
    {"sum(1, 2, x) + avg(1, x)", 8},
    {"abs(-x)*sign(-x)", -3},
    {"floor(2.7) + ceil(2.2) + rint(2.6) + int(1.2)", 9},
    {"log2(8) + log10(100) + ln(1)", 5},
    {"pow(x, 2) + sqrt(16) + 8^(1/3)", 15},
    {"4*atan(1)/pi + 6*asin(1/2)/pi + 3*acos(1/2)/pi + 4*atan2(1, -1)/pi", 6},
    {"tan(x)*cot(x) + sec(x)*cos(x) + csc(x)*sin(x)", 3},
    {"asinh(sinh(x)) + acosh(cosh(x)) + atanh(tanh(x))", 9},
    {"erf(x) + erfc(x)", 1},
    {"if(x > 0, 1, log(-x))", 1}};
  for (const auto &[text, value] : cases)
    check_below(text + " is " + std::to_string(value), magnitude(at_three(text) - value), 1e-100);
  check_below("erf(1) is that of the tables", magnitude(at_three("erf(1) - 0.8427007929497148693")),
              1e-19);

  const std::vector<std::pair<std::string, std::string>> mistakes = {
    {"2x", "column 2: an operator is missing; for a product write '2*x'"},
    {"sin x", "column 5: the argument needs parentheses; write 'sin(x)'"},
    {"sinn(x)", "the nearest is 'sin'"},
    {"omeg*x", "the nearest is 'omega'"},
    {"y", "unknown name 'y'"},
    {"(x", "')' is missing"},
    {"x)", "has no '('"},
    {"x +", "ends where a value"},
    {"0,5", "decimal mark"},
    {"atan2(x)", "takes 2 argument"},
    {"0 < x < 1", "do not chain"},
    {std::string(300, '(') + "x", "nesting is deeper than the limit"},
    {std::string(30000, '1'), "longer than the limit"}};
  for (const auto &mistake : mistakes)
    check_refused(mistake.second, [&] { at_three(mistake.first); });
  check_refused("defined twice", [] { parse_constants("a = 1, a = 2", ""); });
  check_refused("name of a variable", [] { parse_constants("x = 1", ""); });
}
