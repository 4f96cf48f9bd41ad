#include <superldg/base/text.h>
#include <superldg/expression/functions.h>
#include <superldg/form/strong/strong_form.h>

namespace SuperLDG::internal
{
  void read_equation(const std::string &text, const std::string &place, Symbols symbols,
                     StrongForm &form)
  {
    constexpr std::size_t max_named_fields = 64;
    const auto fail = [&](const std::string &reason) { throw InputError(place + ": " + reason); };
    Notation &notation = form.notation;
    const std::vector<std::string> items = split_list(text, ';');

    // A new name on the left defines a field, which any of the equations may use.
    std::vector<int> field_of_item(items.size(), -1);
    for (std::size_t i = 0; i < items.size(); ++i)
    {
      const std::string name = trim(items[i].substr(0, items[i].find('=')));
      const std::size_t bar = name.rfind('_');
      const bool is_derivative = bar != std::string::npos && bar > 0 &&
                                 name.find_first_not_of("xyzt", bar + 1) == std::string::npos;
      if (form.names.count(name) != 0)
        fail("'" + name + "' is defined twice.");
      if (!is_name(name) || is_derivative || symbols.count(name) != 0 ||
          items[i].find('=') == std::string::npos)
        continue;
      if (is_reserved_function(name) || form.names.size() == max_named_fields)
        fail("'" + name + "' is the name of a function, or a field beyond the limit of " +
             std::to_string(max_named_fields) + ".");
      field_of_item[i] = static_cast<int>(notation.field_names.size());
      notation.field_names.push_back(name);
      symbols[name] = form.names[name] = notation.jet(field_of_item[i]);
    }

    Grammar grammar = notation.grammar();
    grammar.functions["explicit"] = with_arguments(1, 1, [&](const std::vector<Expression> &x) {
      return notation.holds_fields(x[0]) ? notation.call("explicit", x) : x[0];
    });
    std::vector<Expression> sums;
    form.definitions.resize(notation.field_names.size());
    for (std::size_t i = 0; i < items.size(); ++i)
    {
      const auto [left, right] = parse_relation(items[i], symbols, place, grammar);
      const Expression sum =
        (field_of_item[i] < 0 ? right - left : right).named("Problem/Equation");
      notation.require_number(sum, place);
      (field_of_item[i] < 0 ? sums.emplace_back() : form.definitions[field_of_item[i]]) = sum;
    }
    if (sums.size() != form.n_unknowns)
      fail("it has " + std::to_string(sums.size()) +
           " equation(s) beside the definitions of new names, but Problem/Unknowns names " +
           std::to_string(form.n_unknowns) + ".");
    for (std::size_t field = 0; field < form.definitions.size(); ++field)
    {
      const Expression &sum = field < form.n_unknowns ? sums[field] : form.definitions[field];
      if (field < form.n_unknowns && !notation.holds_fields(sum))
        fail("equation " + std::to_string(field + 1) + " holds no unknown.");
      form.equations.push_back(form.split(sum));
    }
  }
} // namespace SuperLDG::internal
