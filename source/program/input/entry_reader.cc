#include <superldg/base/text.h>
#include <superldg/expression/complex_parts.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/rewriting.h>
#include <superldg/program/input/data_file.h>
#include <superldg/program/input/entry_reader.h>

#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::size_t max_list_length = 10'000;
  }

  EntryReader::EntryReader(const Parameters &parameters)
    : parameters(parameters)
  {
    for (const ParameterEntry &entry : parameter_entries())
      defaults[entry.path] = entry.default_value;
    constants.insert(parameters.swept.begin(), parameters.swept.end());
    const Symbols swept = constants;
    if (has("Problem/Complex"))
      constants.emplace("i", Expression::variable(imaginary_unit));
    if (const std::string path = "Problem/Data"; has(path))
    {
      DataFunctions data(text(path), folder_of(path), prefix(path));
      constants.merge(data.symbols);
      data_with_full_paths = data.with_full_paths;
    }
    if (!is("Problem/Constants", "none"))
      constants =
        parse_constants(text("Problem/Constants"), prefix("Problem/Constants"), constants, swept);
    for (const auto &[name, value] : constants)
      if (value.is_constant())
        require_within_tables(value, {}, false);
  }

  std::filesystem::path EntryReader::folder_of(const std::string &path) const
  {
    const std::string place = parameters.place_of(path);
    return std::filesystem::path(place.substr(0, place.rfind(':'))).parent_path();
  }

  Expression EntryReader::real(const std::string &path, const Expression &value) const
  {
    const auto [re, im] = complex_parts(value.named(path));
    if (!im.is_zero())
      fail(path, "it must be real. Complex terms belong in Problem/Equation.");
    return re;
  }

  std::string EntryReader::prefix(const std::string &path) const
  {
    const std::string place = parameters.place_of(path);
    return place.empty() ? path : place + ": " + path;
  }

  void EntryReader::fail(const std::string &path, const std::string &reason) const
  {
    throw InputError(prefix(path) + ": " + reason);
  }

  std::string EntryReader::text(const std::string &path) const
  {
    std::string value = parameters.get(path);
    if (!value.empty() && value.back() == ',' && path != "Output/Directory")
      value = trim(value.substr(0, value.size() - 1));
    return value.empty() ? defaults.at(path) : value;
  }

  bool EntryReader::is(const std::string &path, const std::string &word) const
  {
    return lower_case(text(path)) == word;
  }

  bool EntryReader::was_set(const std::string &path) const
  {
    return !parameters.place_of(path).empty() && !parameters.get(path).empty();
  }

  std::vector<std::string> EntryReader::items(const std::string &path) const
  {
    std::vector<std::string> list = split_list(text(path));
    if (list.size() > max_list_length)
      fail(path,
           "the list is longer than the limit of " + std::to_string(max_list_length) + " items.");
    if (contains(list, ""))
      fail(path, "the list has an empty item.");
    return list;
  }

  Expression EntryReader::expression(const std::string &path, const Symbols &symbols) const
  {
    return real(path, parse_expression(text(path), symbols, prefix(path)));
  }

  std::optional<Expression> EntryReader::optional_expression(const std::string &path,
                                                             const Symbols &symbols) const
  {
    if (text(path).empty() || is(path, "none"))
      return std::nullopt;
    return expression(path, symbols);
  }

  Expression EntryReader::item(const std::string &path, const std::string &typed,
                               const Symbols &symbols) const
  {
    if (typed.find_first_not_of("0123456789. ") == std::string::npos &&
        typed.find(' ') != std::string::npos)
      fail(path, "the items of a list are separated by commas, not by spaces as in '" +
                   abbreviate(typed) + "'.");
    return real(path, parse_expression(typed, symbols, prefix(path)));
  }

  std::vector<Expression> EntryReader::range(const std::string &path, const std::string &typed,
                                             const Symbols &symbols) const
  {
    constexpr double rounding = 1e-9;
    std::vector<Expression> parts;
    for (const std::string &part :
         typed.find('?') == std::string::npos ? split_list(typed, ':') : std::vector{typed})
      parts.push_back(item(path, part, symbols));
    if (parts.size() == 1)
      return parts;

    const double count = parts.size() == 3 && number(path, parts[1]) != 0
                           ? number(path, (parts[2] - parts[0]) / parts[1])
                           : -1;
    if (!(count >= 0 && count < max_list_length))
      fail(path, "a range is FIRST:STEP:LAST with a step towards LAST, and holds at most " +
                   std::to_string(max_list_length) + " values.");
    std::vector<Expression> values;
    for (int i = 0; i <= count + rounding; ++i)
      values.push_back(i > count - rounding ? parts[2] : parts[0] + i * parts[1]);
    return values;
  }

  std::vector<Expression> EntryReader::expressions(const std::string &path,
                                                   const Symbols &symbols) const
  {
    return mapped<Expression>(items(path),
                              [&](const std::string &typed) { return item(path, typed, symbols); });
  }

  std::vector<std::vector<Expression>> EntryReader::table(const std::string &path,
                                                          const Symbols &symbols) const
  {
    if (is(path, "none"))
      return {};
    std::vector<std::vector<Expression>> rows = parse_rows(text(path), symbols, prefix(path));
    for (std::vector<Expression> &row : rows)
      for (Expression &entry : row)
        entry = real(path, entry);
    return rows;
  }

  std::vector<Expression> EntryReader::column(const std::string &path, const Symbols &symbols,
                                              const unsigned int count,
                                              const Grammar &grammar) const
  {
    std::vector<Expression> list;
    if (!is(path, "none"))
      for (const std::string &item : split_list(text(path), ';'))
      {
        if (count > 1 && split_list(item).size() > 1)
          fail(path, "the expressions of the unknowns are separated by ';', not by ','.");
        list.push_back(parse_expression(item, symbols, prefix(path), grammar).named(path));
      }
    if (list.size() > 1 && list.size() != count)
      fail(path, "it has " + std::to_string(list.size()) +
                   " expressions, but Problem/Unknowns names " + std::to_string(count) + ".");
    return list.size() == 1 ? std::vector<Expression>(count, list[0]) : list;
  }

  bool EntryReader::flag(const std::string &path) const
  {
    const std::string word = choice(path, {"true", "false", "yes", "no"});
    return word == "true" || word == "yes";
  }

  double EntryReader::number(const std::string &path, const Expression &value) const
  {
    return to_double(constant_value<DoubleDouble>(value.named(prefix(path))));
  }

  std::uint64_t EntryReader::whole_number(const std::string &path, const Expression &value,
                                          const std::uint64_t least,
                                          const std::uint64_t greatest) const
  {
    const double found = number(path, value);
    if (found != std::round(found))
      fail(path, general(found, 12) + " is not a whole number.");
    if (found < static_cast<double>(least) || found > static_cast<double>(greatest))
      fail(path, general(found, 16) + " is outside the limits of " + std::to_string(least) +
                   " and " + std::to_string(greatest) + ".");
    return static_cast<std::uint64_t>(found);
  }

  std::vector<unsigned int> EntryReader::whole_numbers(const std::string &path,
                                                       const unsigned int least,
                                                       const unsigned int greatest,
                                                       const std::optional<unsigned int> hint) const
  {
    if (hint && has("Output/Accuracy") && !has(path))
      return {*hint};
    std::set<unsigned int> found;
    for (const Expression &item : expressions(path, constants))
      found.insert(whole_number(path, item, least, greatest));
    if (found.empty())
      fail(path, "this entry is required. Give a list of whole numbers.");
    return {found.begin(), found.end()};
  }

  std::string EntryReader::choice(const std::string &path,
                                  const std::vector<std::string> &allowed) const
  {
    const std::vector<std::string> list = choices(path, allowed);
    if (list.size() != 1)
      fail(path, "give just one of " + join(allowed, ", ") + ".");
    return list[0];
  }

  std::vector<std::string> EntryReader::choices(const std::string &path,
                                                const std::vector<std::string> &allowed) const
  {
    std::vector<std::string> list = items(path);
    for (std::string &item : list)
    {
      if (!contains(allowed, lower_case(item)))
        fail(path, "'" + abbreviate(item) + "' is not one of " + join(allowed, ", ") +
                     "; the nearest is '" + nearest_name(item, allowed) + "'.");
      item = lower_case(item);
    }
    return list;
  }
} // namespace SuperLDG::internal
