// The functions of the expressions near 0, near their zeros and far out, against mpmath.

#include <superldg/expression/evaluator.h>
#include <superldg/expression/parser.h>

#include <filesystem>
#include <fstream>

#include "../tests.h"

using namespace SuperLDG;
using namespace internal;

namespace
{
  /** In roundings of the value and of its argument. */
  template <typename Number>
  void check_table(const std::filesystem::path &path)
  {
    constexpr double tolerated = 16;
    std::ifstream table(path);
    std::string formula, value, failures;
    unsigned int count = 0;
    for (double size = 0; table >> formula >> value >> size; ++count)
    {
      const Number found = Evaluator<Number>(parse_expression(formula, {}))({});
      const double roundings =
        magnitude(widen(found) - Float100(value)) / size / Precision<Number>::epsilon;
      if (!(roundings <= tolerated))
        failures += "\n" + formula + ": " + std::to_string(roundings);
    }
    check("all values are right in " + std::to_string(Precision<Number>::digits) + " digits",
          count > 700 && failures.empty(), failures);
  }
} // namespace

int main()
{
  const std::filesystem::path table =
    std::filesystem::path(SOURCE_DIR) / "../reference/special-functions.txt";
  check_table<double>(table);
  check_table<DoubleDouble>(table);
  check_table<Float100>(table);
}
