#include "problem_text.h"

#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>

namespace SuperLDG::internal
{
  namespace
  {

    std::map<std::string, Coefficient>
    parse_terms(const std::map<std::string, std::string> &entries, const Symbols &symbols,
                const unsigned int m, const unsigned int dim)
    {
      std::vector<std::string> names;
      std::map<std::string, Coefficient> coefficients;
      for (const Term &term : registered_terms())
      {
        names.push_back(term.name);
        const std::string place = "MeshProblem::terms (" + term.name + ")";
        if (const auto entry = entries.find(term.name); entry != entries.end())
          coefficients[term.name] =
            coefficient_from(term, parse_rows(entry->second, symbols, place), m, dim, place);
      }
      for (const auto &entry : entries)
        if (coefficients.count(entry.first) == 0)
          throw InputError("MeshProblem::terms: '" + abbreviate(entry.first) + "' is not one of " +
                           join(names, ", ") + ".");
      return coefficients;
    }

    /** Row by row. Blank text is zero. */
    std::vector<Expression> parse_table(const std::string &text, const Symbols &symbols,
                                        const unsigned int rows, const unsigned int columns,
                                        const std::string &name)
    {
      std::vector<Expression> entries;
      for (const std::vector<Expression> &row : parse_rows(text, symbols, name))
        entries.insert(entries.end(), row.begin(), row.end());
      if (!entries.empty() && entries.size() != std::size_t(rows) * columns)
        throw InputError(name + " needs " + std::to_string(rows) + " row(s) between ';', each of " +
                         std::to_string(columns) + " expression(s).");
      entries.resize(std::size_t(rows) * columns);
      return entries;
    }

  } // namespace

  Statement statement_on(const MeshSpace &space, const std::vector<std::string> &unknowns)
  {
    Domain domain; // any span of time serves, so that samples tell functions of t apart
    for (unsigned int d = 0; d < space.dim; ++d)
      for (const double sign : {-1, 1})
      {
        double farthest = -HUGE_VAL;
        for (const double x : space.cell_points.positions[d])
          farthest = std::max(farthest, sign * x);
        domain.break_points[d].push_back(exact_number(sign * space.communicator->max(farthest)));
      }
    return {space.dim, unknowns, domain};
  }

  void add_terms(const std::map<std::string, std::string> &entries, const Symbols &symbols,
                 Statement &statement)
  {
    if (!entries.empty())
      statement.add_terms(parse_terms(entries, symbols, statement.n_unknowns(), statement.dim));
  }

  SecondOrderSystem nonlinear_terms(const std::string &flux, const std::string &production,
                                    const std::vector<std::string> &unknowns,
                                    const unsigned int dim)
  {
    const unsigned int m = unknowns.size();
    Symbols symbols = with_variables({}, dim, true);
    for (unsigned int c = 0; c < m; ++c)
      symbols[unknowns[c]] = variable_for(Variable::value, c);
    SecondOrderSystem system(dim, m);
    system.convective_flux = parse_table(flux, symbols, m, dim, "MeshProblem::convective_flux");
    system.source = parse_table(production, symbols, m, 1, "MeshProblem::production");
    return system;
  }
} // namespace SuperLDG::internal
