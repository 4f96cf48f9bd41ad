#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/functions.h>
#include <superldg/program/input/read_problem.h>

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<std::string> read_unknowns(const EntryReader &entries)
    {
      const std::string path = "Problem/Unknowns";
      std::string text = entries.text(path);
      std::replace(text.begin(), text.end(), ';', ',');
      std::vector<std::string> names = split_list(text);
      if (names.empty() || names.size() > 64)
        entries.fail(path, "give from 1 to 64 names.");
      for (const std::string &name : names)
      {
        if (!is_name(name))
          entries.fail(path, "'" + abbreviate(name) + "' is not a name.");
        if (with_variables({}, 3, true).count(name) != 0 || is_reserved_function(name) ||
            (entries.constants.count(name) != 0 && names != std::vector<std::string>{"u"}))
          entries.fail(path, "'" + name + "' is the name of a variable, a function or a constant.");
        for (const char *prefix : {"", "q_", "qx_", "qy_", "qz_"})
          if (std::count(names.begin(), names.end(), prefix + name) > (*prefix == 0 ? 1 : 0))
            entries.fail(path, "'" + (prefix + name) + "' would head two columns.");
      }
      return names;
    }

  } // namespace

  void read_terms(const EntryReader &entries, Problem &problem)
  {
    problem.unknowns = read_unknowns(entries);
    const unsigned int m = problem.n_unknowns();
    Symbols symbols = with_variables(entries.constants, problem.dim, true);
    for (unsigned int c = 0; c < m; ++c)
      symbols.emplace(problem.unknowns[c], variable_for(Variable::value, c));
    for (const Term &term : registered_terms())
      if (entries.has("Problem/Equation"))
      {
        if (entries.was_set("Problem/" + term.name))
          entries.fail("Problem/" + term.name,
                       "Problem/Equation states all terms. Leave out this entry, or that one.");
      }
      else
      {
        const std::string path = "Problem/" + term.name;
        Coefficient coefficient = coefficient_from(term, entries.table(path, symbols), m,
                                                   problem.dim, entries.prefix(path));
        if (!coefficient.empty())
          problem.coefficients[term.name] = std::move(coefficient);
      }
  }
} // namespace SuperLDG::internal
