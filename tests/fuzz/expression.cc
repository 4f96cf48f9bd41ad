// A libFuzzer target for the expression parser. scripts/fuzz builds and runs it.

#include <superldg/base/exceptions.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/parser.h>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char *data, const std::size_t size)
{
  using namespace SuperLDG;
  using namespace internal;
  const std::string text(data, size);
  try
  {
    if (text.rfind("a=", 0) == 0)
      parse_constants(text, "Constants");
    const Expression expression = parse_expression(text, with_variables({}, 3, true));
    Evaluator<double>(expression, {{{2, 0, 0, 1}}})({{0.3, -1, 0, 2}});
    Evaluator<DoubleDouble>(expression.substitute(time_variable, 0))({{0.3, -1, 0, 0}});
  }
  catch (const InputError &)
  {
    // The one way in which bad text may fail
  }
  return 0;
}
