#include "problem_text.h"

#include <superldg/base/text.h>
#include <superldg/form/term.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** MeshProblem::terms. */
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

    /** Of the quadrature points. Collective. */
    Box box_around(const MeshSpace &space)
    {
      Box box{};
      box[time_variable] = {0, 1}; // any span, so that samples tell functions of t apart
      for (unsigned int d = 0; d < space.dim; ++d)
      {
        box[d] = {HUGE_VAL, -HUGE_VAL};
        for (const double x : space.cell_points.positions[d])
          box[d] = {std::min(box[d].first, x), std::max(box[d].second, x)};
        box[d] = {-space.communicator->max(-box[d].first), space.communicator->max(box[d].second)};
      }
      return box;
    }
  } // namespace

  TypedProblem::TypedProblem(const std::vector<std::string> &unknowns, const MeshSpace &space)
    : symbols(with_variables({}, space.dim, true))
  {
    form.notation = Notation(space.dim, box_around(space));
    form.notation.field_names = unknowns;
    form.n_unknowns = unknowns.size();
    form.typical_solution.resize(unknowns.size());
    for (unsigned int c = 0; c < unknowns.size(); ++c)
      symbols[unknowns[c]] = form.notation.jet(c);
    symbols.emplace("material", variable_for(material_id));
  }

  void TypedProblem::read_equation(const std::string &text)
  {
    place = "MeshProblem::equation";
    Symbols with_named_fields = symbols;
    internal::read_equation(text, place, with_named_fields, form);
  }

  void TypedProblem::set_equations(const std::vector<Expression> &sums)
  {
    assert(sums.size() == form.n_unknowns);
    form.definitions.resize(sums.size());
    for (const Expression &sum : sums)
      form.equations.push_back(form.split(sum));
  }

  const MeshSystem &TypedProblem::complete(const std::map<std::string, std::string> &terms)
  {
    assert(!typed && form.equations.size() >= form.n_unknowns);
    if (!terms.empty())
      take_terms(parse_terms(terms, symbols, form.n_unknowns, form.notation.dim), form);
    form.choose_signs();
    typed.emplace(form, place);
    if (typed->system.n_unknowns() > form.n_unknowns)
      throw InputError(place +
                       ": a field with second derivatives, or a rate that is differentiated "
                       "again, needs a component of its own. List it in MeshProblem::unknowns.");
    return *typed;
  }

  SideTraces TypedProblem::traces_for(const std::string &text, const std::string &own_place)
  {
    Symbols names = symbols;
    names.insert(form.names.begin(), form.names.end());
    const Grammar grammar = typed->grammar_of_sides(names, {});
    const std::vector<Relation> conditions =
      typed->parse_conditions(split_list(text, ';'), names, grammar, own_place);
    return typed->traces_for(conditions, own_place);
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
