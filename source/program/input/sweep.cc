#include <superldg/base/ranges.h>
#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/variable.h>
#include <superldg/program/input/entry_reader.h>
#include <superldg/program/input/sweep.h>

#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    const std::string sweep_path = "Problem/Sweep";

    /** Each name with the text of its values. */
    std::vector<std::pair<std::string, std::string>> swept_lists(const EntryReader &entries)
    {
      static const std::set<std::string> heads = {"initial_data", "degree",     "cells",
                                                  "time",         "h",          "digits",
                                                  "step",         "time_steps", "krylov_iterations",
                                                  "round_off",    "unresolved", "name",
                                                  "value",        "uncertainty"};

      std::vector<std::pair<std::string, std::string>> lists;
      std::vector<std::string> definitions;
      for (const std::string &item : split_list(entries.text(sweep_path), ';'))
      {
        const std::size_t equals = item.find('=');
        const std::string name = trim(item.substr(0, equals));
        if (equals == std::string::npos || !is_name(name) || trim(item.substr(equals + 1)).empty())
          entries.fail(sweep_path, "'" + abbreviate(item) + "' is not of the form NAME = a, b, c.");
        if (heads.count(name) != 0)
          entries.fail(sweep_path, "'" + name + "' would head two columns.");
        lists.emplace_back(name, item.substr(equals + 1));
        definitions.push_back(name + " = 1");
      }
      parse_constants(join(definitions, ","), entries.prefix(sweep_path)); // it checks the names
      return lists;
    }

    /** Those of Problem/Constants that have one value in all cases. */
    Symbols fixed_constants(Parameters parameters,
                            const std::vector<std::pair<std::string, std::string>> &lists)
    {
      for (const auto &list : lists)
        parameters.swept.emplace_back(list.first, variable_for(Variable::placeholder, 0));
      Symbols constants;
      const EntryReader entries(parameters);
      for (const auto &[name, value] : entries.constants)
        if (value.is_constant())
          constants.emplace(name, value);
      return constants;
    }

    std::vector<Expression> values_in(const EntryReader &entries, const std::string &name,
                                      const std::string &list, const Symbols &constants)
    {
      std::vector<Expression> values;
      std::set<double> seen;
      for (const std::string &item : split_list(list))
      {
        if (item.find('=') != std::string::npos && is_name(trim(item.substr(0, item.find('=')))))
          entries.fail(sweep_path, "the constants are separated by ';', and their values by ','.");
        append_range(values, entries.range(sweep_path, item, constants));
      }
      for (const Expression &value : values)
        if (const double number = entries.number(sweep_path, value); !seen.insert(number).second)
          entries.fail(sweep_path, name + " has the value " + general(number) + " twice.");
      return values;
    }
  } // namespace

  std::vector<Parameters> swept_cases(const Parameters &parameters)
  {
    constexpr std::size_t max_cases = 1000;
    Parameters without_constants = parameters;
    without_constants.set("Problem/Constants", "", "");
    const EntryReader entries(without_constants);
    if (!entries.has(sweep_path))
      return {parameters};

    const auto lists = swept_lists(entries);
    const Symbols constants = fixed_constants(parameters, lists);
    std::vector<Parameters> cases = {parameters};
    for (const auto &[name, list] : lists)
    {
      const std::vector<Expression> values = values_in(entries, name, list, constants);
      if (cases.size() * values.size() > max_cases)
        entries.fail(sweep_path,
                     "it has more than the limit of " + std::to_string(max_cases) + " cases.");
      for (const Parameters &earlier : std::exchange(cases, {}))
        for (const Expression &value : values)
          cases.emplace_back(earlier).swept.emplace_back(name, value);
    }
    for (std::size_t i = 0; i < cases.size(); ++i)
      cases[i].suffix = "-value" + std::to_string(i + 1);
    return cases;
  }

  SweptValues values_of(const Parameters &swept_case)
  {
    SweptValues values;
    for (const auto &[name, value] : swept_case.swept)
      values.emplace_back(name, to_double(constant_value<DoubleDouble>(value)));
    return values;
  }
} // namespace SuperLDG::internal
