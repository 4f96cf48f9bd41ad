#include <superldg/base/text.h>
#include <superldg/form/problem/inflow.h>
#include <superldg/form/problem/steady_guess.h>
#include <superldg/form/strong/principal_part.h>
#include <superldg/program/input/read_statement.h>
#include <superldg/schemes/lowering.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Whether one word states the side, with functions of the place and the time alone. */
    bool is_named(const EntryReader &entries, const Statement &statement, const std::string &path)
    {
      if (entries.text(path).find_first_of("=;") != std::string::npos || statement.domain.frame ||
          !statement.complex_names.empty() ||
          split_list(entries.text(path + " coefficient"), ';').size() > 1)
        return false;
      for (const char *entry : {" value", " coefficient"})
        for (const Expression &function : entries.column(
               path + entry, statement.symbols(entries.constants), statement.n_unknowns()))
          if (function.depends_on_state())
            return false;
      return true;
    }

    /** A word for each unknown, with values and coefficients that may hold the unknowns. */
    std::vector<Relation> read_words(const EntryReader &entries, const unsigned int face,
                                     Statement &statement)
    {
      const std::string path = path_of_side(face);
      const std::vector<Expression> unknowns = statement.stated_unknowns();
      const unsigned int m = unknowns.size();
      const Symbols symbols = statement.symbols(entries.constants);
      const std::vector<std::string> words = split_list(lower_case(entries.text(path)), ';');
      const std::vector<Expression> values = entries.column(path + " value", symbols, m);
      const std::vector<Expression> betas = entries.column(path + " coefficient", symbols, m);
      if (words.size() != 1 && words.size() != m)
        entries.fail(path, "it has " + std::to_string(words.size()) +
                             " kinds of side, but Problem/Unknowns names " + std::to_string(m) +
                             ".");

      std::vector<Relation> relations;
      for (unsigned int c = 0; c < m; ++c)
      {
        const std::string &word = words[c % words.size()];
        const std::vector<std::string> known = {"dirichlet", "neumann", "robin", "outflow"};
        if (!contains(known, word))
          entries.fail(path, "'" + abbreviate(word) + "' is not one of " + join(known, ", ") +
                               ", nor a condition such as u = 0.");
        if (word == "robin" && betas.empty())
          entries.fail(path + " coefficient", "a robin side needs this entry.");
        if (word == "outflow")
          continue;
        if (values.empty() && statement.exact_solution.empty())
          entries.fail(path + " value", "without an exact solution this entry is required.");
        const Expression left = statement.operator_of(*boundary_registry().find(word), unknowns[c],
                                                      betas.empty() ? 0 : betas[c], face);
        append_range(relations, statement.real_relations(
                                  {left, values.empty() ? statement.on_exact(left) : values[c]},
                                  entries.prefix(path)));
      }
      return relations;
    }

    /** A named side gets its values later. Empty if it is periodic. */
    std::optional<SideStatement> read_side(const EntryReader &entries, const unsigned int face,
                                           Statement &statement)
    {
      const std::string path = path_of_side(face);
      SideStatement side;
      side.traces = read_traces(entries, path + " traces", statement);
      if (!side.traces.empty() && !(statement.has_given_traces() && entries.is(path, "periodic")))
        entries.fail(path + " traces",
                     "they need Discretization/Traces, and stand in place of " + path + ".");
      if (entries.is(path, "periodic"))
        return side.traces.empty() ? std::nullopt : std::optional(side);

      if (is_named(entries, statement, path))
        side.condition =
          boundary_registry().find(entries.choice(path, boundary_registry().names()));
      else if (entries.text(path).find('=') == std::string::npos)
        side.relations = read_words(entries, face, statement);
      else if (entries.has(path + " value") || entries.has(path + " coefficient"))
        entries.fail(path, "its conditions hold their values, so leave out " + path +
                             " value and coefficient.");
      else
      {
        std::vector<Expression> normal(statement.dim);
        normal[direction_of(face)] = normal_of(face);
        side.relations = statement.parse_relations(
          entries.text(path), normal, statement.symbols(entries.constants), entries.prefix(path));
      }
      return side;
    }

    /** Without diffusion, a side through which nothing enters takes no value, whatever its name. */
    void fit_to_flow(const EntryReader &entries, const unsigned int face, Statement &statement)
    {
      const std::string path = path_of_side(face);
      SideStatement &side = statement.sides.at(face);
      const unsigned int d = direction_of(face);
      const bool is_unset = entries.is(path, "periodic"),
                 is_first_order = is_upwinded_alone(statement);
      if (is_first_order && !(is_unset && entries.was_set(path)) &&
          !has_inflow(speeds_of(statement, d, true), statement.dim, statement.domain, face))
      { // A nonlinear flow may turn, so there a dirichlet end keeps its value.
        const std::vector<Expression> speeds = speeds_of(statement, d, false).entries;
        if (!side.is("dirichlet") ||
            !(any_of(speeds, uses_fields) || any_of(speeds, holds_scalars)))
          side.condition = boundary_registry().find("outflow");
        return;
      }
      if (!is_first_order && !statement.terms) // the lowering counts its conditions
        return;
      if (is_unset)
        entries.fail(path, "it is periodic, but " + path_of_side(face ^ 1U) +
                             " is not. Set both to periodic, or neither.");
      if (side.is("outflow") && PrincipalPart(statement.form).order(d) == 2)
        entries.fail(path,
                     "with diffusion each end needs a dirichlet, neumann or robin condition.");
      if (is_first_order && (side.is("neumann") || side.is("robin") || side.is("outflow")))
        entries.fail(
          path, "there is no diffusion and this is an inflow boundary, so it must be dirichlet.");
    }

    void read_values(const EntryReader &entries, const unsigned int face,
                     const BoundaryCondition &condition, Statement &statement)
    {
      const std::string value = path_of_side(face) + " value",
                        coefficient = path_of_side(face) + " coefficient";
      const auto read = [&](const std::string &path, const bool is_used) {
        if (is_used)
          return read_functions(entries, path, statement, statement.n_unknowns());
        if (entries.has(path))
          statement.warnings.push_back(
            path + " is ignored, since that side is " +
            (condition.name == "outflow" ? "an outflow boundary" : condition.name) + ".");
        return std::vector<Expression>();
      };
      const std::vector<Expression> coefficients = read(coefficient, condition.takes_coefficient);
      const std::vector<Expression> values = read(value, static_cast<bool>(condition.value_of));
      if (condition.takes_coefficient && coefficients.empty())
        entries.fail(coefficient, "a " + condition.name + " side needs this entry.");
      if (!condition.value_of)
        return;
      if (values.empty() && statement.exact_solution.empty())
        entries.fail(value, "without an exact solution this entry is required.");
      statement.sides.at(face).coefficients = coefficients;
      statement.sides.at(face).values = values;
      if (values.empty())
        statement.take_values_of(statement.exact_solution, face);
    }

    /** NAME, NAME(value) or NAME(value, coefficient), for all unknowns. A value may be "exact". */
    void read_named_side(const std::string &item, Symbols symbols, Statement &statement,
                         SideStatement &side)
    {
      const std::string &place = side.place;
      const std::size_t open = std::min(item.find('('), item.size());
      const BoundaryCondition *const condition = side.condition =
        boundary_registry().find(lower_case(trim(item.substr(0, open))));
      const std::vector<std::string> arguments =
        open < item.size() && item.back() == ')'
          ? split_list(item.substr(open + 1, item.size() - open - 2))
          : std::vector<std::string>();
      if (condition == nullptr || !condition->traces || (open < item.size() && arguments.empty()))
        throw InputError(
          place + ": '" + abbreviate(item) +
          "' is no condition such as u = 0, and no word such as dirichlet or outflow.");
      const bool has_right_count =
        condition->takes_coefficient ? arguments.size() == 2 : arguments.size() <= 1;
      if (!has_right_count)
        throw InputError(place + ": write " + condition->name +
                         (condition->takes_coefficient ? "(value, coefficient)." : "(value)."));

      const Grammar grammar =
        statement.grammar_of_side(variables_for(Variable::normal, statement.dim), symbols);
      if (condition->takes_coefficient)
        side.coefficients = {statement.form.notation.real_value(
          parse_expression(arguments[1], symbols, place, grammar), place + ": the coefficient")};
      if (!arguments.empty() && arguments[0] != "exact")
        side.values = statement.real_values(std::vector(
          statement.stated_unknowns().size(),
          parse_expression(arguments[0], symbols, place, grammar).named("Boundary/By id")));
      else if (condition->value_of && statement.exact_solution.empty())
        throw InputError(place + ": without Problem/Exact solution, write " + condition->name +
                         "(value).");
    }

    bool needs_guess(const EntryReader &entries, const Statement &statement)
    {
      return statement.is_steady && statement.exact_solution.empty() &&
             !entries.has("Problem/Initial value");
    }
  } // namespace

  void read_sides(const EntryReader &entries, Statement &statement)
  {
    const unsigned int n_faces = 2 * statement.dim;
    for (unsigned int face = 0; face < n_faces; ++face)
      if (const std::optional<SideStatement> side = read_side(entries, face, statement))
      {
        statement.sides[face] = *side;
        statement.sides.emplace(face ^ 1U, SideStatement{boundary_registry().find("outflow")});
      }
    for (unsigned int face = 0; face < 2; ++face)
      if (statement.domain.far_ends[face] && statement.sides.count(face) == 0)
        entries.fail(path_of_side(face), "an end at infinity needs its limit, as in u = 0.");
    read_interfaces(entries, true, statement);
    rewrite(statement, integrals_on_box(statement.domain, statement.dim));
    if (needs_guess(entries, statement)) // the signs may depend on it
      guess_from_sides(statement, true);
    normalize(statement);

    for (unsigned int face = 0; face < n_faces; ++face)
      if (statement.sides.count(face) == 0)
        read_values(entries, face, *boundary_registry().find("periodic"), statement);
      else if (const SideStatement &side = statement.sides.at(face); side.condition != nullptr)
      {
        fit_to_flow(entries, face, statement);
        read_values(entries, face, *side.condition, statement);
      }
    const auto is_named = [](const auto &side) { return !side.second.values.empty(); };
    if (any_of(statement.sides, is_named))
      check_tables_of_sides(statement, true);
    if (needs_guess(entries, statement) && any_of(statement.sides, is_named))
      guess_from_sides(statement, true);
    for (unsigned int face = n_faces; face < face_names.size(); ++face)
      if (!entries.is(path_of_side(face), "periodic") ||
          entries.has(path_of_side(face) + " traces"))
        statement.warnings.push_back(path_of_side(face) + " is ignored, since Dimension is " +
                                     std::to_string(statement.dim) + ".");
  }

  ConditionsById conditions_by_id(const EntryReader &entries,
                                  const std::set<unsigned int> &boundary_ids,
                                  const std::map<std::string, unsigned int> &names)
  {
    const std::string path = "Boundary/By id";
    std::map<std::string, unsigned int> known;
    std::map<unsigned int, std::string> titles;
    for (const unsigned int id : boundary_ids)
      known[titles[id] = std::to_string(id)] = id;
    for (const auto &[name, id] : names)
      if (boundary_ids.count(id) != 0 && known.emplace(name, id).second)
        titles[id] += " (" + name + ")";

    ConditionsById lists;
    std::vector<std::string> labels;
    for (std::string item : split_list(entries.text(path), ';'))
    {
      if (const std::size_t colon = item.find(':'); colon < item.find_first_of("?="))
      {
        labels = split_list(item.substr(0, colon));
        item = trim(item.substr(colon + 1));
      }
      if (labels.empty())
        entries.fail(path,
                     "'" + abbreviate(item) + "' needs its boundary id in front, as in 0: u = 1.");
      for (const std::string &label : labels)
      {
        if (known.count(label) == 0)
          entries.fail(
            path, "the mesh has no boundary id " + abbreviate(label) + ". It has " +
                    abbreviate(join(
                      mapped<std::string>(titles, [](const auto &entry) { return entry.second; }),
                      ", ")) +
                    ".");
        lists[known.at(label)].push_back(item);
      }
    }
    for (const auto &[id, title] : titles)
      if (const std::string label = std::to_string(id); lists.count(id) == 0)
        entries.fail(path, "the mesh has the boundary id " + title +
                             ", which has no condition. Give one, such as " + label +
                             ": neumann(0) for an insulated wall, or " + label +
                             ": outflow if nothing diffuses.");
    return lists;
  }

  void read_sides_by_id(const EntryReader &entries, const ConditionsById &conditions,
                        const DomainIntegrals &integrals, Statement &statement)
  {
    const Symbols symbols = statement.symbols(entries.constants);
    for (const auto &[id, items] : conditions)
    {
      SideStatement &side = statement.sides[id];
      side.place = entries.prefix("Boundary/By id") + " (" + std::to_string(id) + ")";
      side.text = "'" + abbreviate(join(items, "; ")) + "'";
      if (items.size() == 1 && items[0].find('=') == std::string::npos)
        read_named_side(items[0], symbols, statement, side);
      else
        side.relations = statement.parse_relations(
          join(items, ";"), variables_for(Variable::normal, statement.dim), symbols, side.place);
    }
    read_interfaces(entries, false, statement);
    rewrite(statement, integrals);
    if (needs_guess(entries, statement))
      guess_from_sides(statement, false);
  }
} // namespace SuperLDG::internal
