// A libFuzzer target for expressions and typed equations. scripts/fuzz builds and runs it.

#include <superldg/base/exceptions.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/parser.h>
#include <superldg/form/strong/strong_form.h>

namespace
{
  /** An equation or a trace, with its calculus. */
  void read_relation(const std::string &text)
  {
    using namespace SuperLDG::internal;
    StrongForm form;
    Notation &notation = form.notation = Notation(2, {{{0, 1}, {0, 1}, {0, 0}, {0, 1}}});
    notation.field_names = {"u", "v"};
    Symbols symbols = with_variables({{"u", notation.jet(0)}, {"v", notation.jet(1)}}, 2, true);
    Grammar grammar = notation.grammar();
    notation.add_traces_to(grammar, symbols);
    const auto [left, right] = parse_relation(text, symbols, "Equation", grammar);
    notation.text(form.sum_of(form.split(right - left)));
    split_affine(notation, notation.expanded(right));
  }
} // namespace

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
    else if (text.find(" = ") != std::string::npos)
      read_relation(text);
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
