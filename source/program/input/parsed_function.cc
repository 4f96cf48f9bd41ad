#include <superldg/base/text.h>
#include <superldg/expression/parser.h>
#include <superldg/program/input/parameters.h>

#include <algorithm>

namespace SuperLDG::internal
{
  namespace
  {
    /** Whole names only, and not the exponent of a number. */
    std::string rename(const std::string &text, const std::map<std::string, std::string> &meanings)
    {
      std::string result;
      for (std::size_t start = 0, end = 0;
           start < text.size() && result.size() <= max_expression_length; start = end)
      {
        const auto is_part = [&](const std::size_t i) {
          return is_name(std::string("_") + text[i]) ||
                 (text[i] == '.' && !is_name(text.substr(start, 1)));
        };
        for (end = start + 1; is_part(start) && end < text.size() && is_part(end);)
          ++end;
        const auto meaning = meanings.find(text.substr(start, end - start));
        result += meaning == meanings.end() ? text.substr(start, end - start) : meaning->second;
      }
      return trim(result);
    }
  } // namespace

  std::string expand_parsed_function(const std::array<std::string, 3> &parts,
                                     const unsigned int dim, const std::string &place)
  {
    const auto &[expression, constants, variables] = parts;
    std::map<std::string, std::string> meanings;
    for (const std::string &item : split_list(constants))
    {
      const std::size_t equals = item.find('=');
      if (equals == std::string::npos || !is_name(trim(item.substr(0, equals))))
        throw InputError(place + ": Function constants: '" + abbreviate(item) +
                         "' is not of the form 'name = value'.");
      meanings[trim(item.substr(0, equals))] =
        "(" + rename(item.substr(equals + 1), meanings) + ")";
    }

    const std::vector<std::string> names = split_list(variables);
    const bool are_ours = all_of(names, [](const std::string &name) {
      return name.size() == 1 && std::string("xyzt").find(name) != std::string::npos;
    });
    if (names.size() == dim || names.size() == dim + 1)
      for (std::size_t i = 0; i < names.size(); ++i)
        meanings[names[i]] = i == dim ? 't' : "xyz"[i];
    else if (!are_ours)
      throw InputError(place + ": Variable names: give " + std::to_string(dim) +
                       " for space, and one more for time, not " + std::to_string(names.size()) +
                       ".");
    return rename(expression.empty() ? "0" : expression, meanings);
  }
} // namespace SuperLDG::internal
