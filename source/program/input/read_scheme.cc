#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/problem/checks.h>
#include <superldg/program/input/read_statement.h>
#include <superldg/schemes/dg_scheme.h>
#include <superldg/schemes/lowering.h>

namespace SuperLDG::internal
{
  namespace
  {
    NumericalFlux read_own_flux(const EntryReader &entries, const std::string &path,
                                const Statement &statement)
    {
      const unsigned int m = statement.n_unknowns();
      Symbols symbols = with_variables(entries.constants, statement.dim, true);
      for (unsigned int c = 0; c < m; ++c)
      {
        const bool is_unnamed = m == 1 && !entries.was_set("Problem/Unknowns");
        const std::string name = is_unnamed ? "u" : statement.unknowns[c];
        symbols.emplace(name + "_left", variable_for(Variable::left, c));
        symbols.emplace(name + "_right", variable_for(Variable::right, c));
      }
      if (const std::string word = entries.text(path);
          word.find("_left") == std::string::npos && word.find("_right") == std::string::npos)
        entries.fail(path, "'" + abbreviate(word) + "' is not one of " +
                             join(numerical_flux_registry().names(), ", ") +
                             ", nor an expression in " + statement.unknowns[0] + "_left and " +
                             statement.unknowns[0] + "_right.");
      const std::vector<std::vector<Expression>> rows = entries.table(path, symbols);
      if (rows.size() != m || any_of(rows, [&](const std::vector<Expression> &row) {
            return row.size() != 1 && row.size() != statement.dim;
          }))
        entries.fail(path, "it needs a row for each unknown, between ';', with one expression or "
                           "one for each direction.");
      return {"own", [rows](const FaceStates &face) {
                std::map<unsigned int, Expression> states;
                for (unsigned int c = 0; c < rows.size(); ++c)
                {
                  states[Variable{Variable::left, c}.number()] = face.left[c];
                  states[Variable{Variable::right, c}.number()] = face.right[c];
                }
                return mapped<Expression>(rows, [&](const std::vector<Expression> &row) {
                  return row[face.direction % row.size()].substitute(states);
                });
              }};
    }
    /** One for each direction. */
    std::vector<Expression> read_weights(const EntryReader &entries, const std::string &path,
                                         const unsigned int dim)
    {
      std::vector<Expression> weights = entries.expressions(path, entries.constants);
      if (weights.size() != 1 && weights.size() != dim)
        entries.fail(path, "give one weight, or one for each direction.");
      for (Expression &weight : weights)
      {
        entries.number(path, weight);
        weight = with_whole_value(weight);
      }
      weights.resize(dim, Expression(weights[0]));
      return weights;
    }

    void read_fluxes(const EntryReader &entries, Statement &statement)
    {
      const auto weights = read_weights(entries, "Discretization/Flux weight", statement.dim);
      const auto upwind_weights =
        read_weights(entries, "Discretization/Upwind weight", statement.dim);
      Symbols symbols = entries.constants;
      symbols.insert({{"h", variable_for(face_width)},
                      {"k", variable_for(degree_of_space)},
                      {"N", variable_for(number_of_cells)}});
      const Expression penalty =
        with_whole_value(entries.expression("Discretization/Penalty", symbols));
      for (unsigned int d = 0; d < statement.dim; ++d)
      {
        statement.fluxes[d] = {Side::left, weights[d], upwind_weights[d], penalty};
        if (constant_value<DoubleDouble>(with_whole_value(2 * upwind_weights[d] - 1)) < 0)
          entries.fail("Discretization/Upwind weight",
                       "below 1/2 the flux leans downwind, which makes the scheme unstable.");
      }

      const std::string path = "Discretization/Numerical flux";
      if (entries.is(path, "auto"))
        return;
      const NumericalFlux *const known =
        numerical_flux_registry().find(lower_case(entries.text(path)));
      statement.numerical_flux =
        known != nullptr ? *known : read_own_flux(entries, path, statement);
    }
  } // namespace

  std::vector<GivenTrace> read_traces(const EntryReader &entries, const std::string &path,
                                      Statement &statement)
  {
    Notation &notation = statement.form.notation;
    Symbols names = statement.symbols(entries.constants);
    Grammar grammar = notation.grammar();
    notation.add_traces_to(grammar, names);
    std::vector<GivenTrace> list;
    for (const std::string &item :
         entries.has(path) ? split_list(entries.text(path), ';') : std::vector<std::string>())
    {
      const auto [left, right] = parse_relation(item, names, entries.prefix(path), grammar);
      notation.require_number(right - left, entries.prefix(path));
      const WrittenVariable *const hat = notation.written_as(left);
      const auto is_call = [](const WrittenVariable &written) {
        return written.kind == Variable::call;
      };
      if (hat == nullptr || !hat->is("hat") || !notation.holds_fields(left) ||
          notation.holds(hat->arguments[0], is_call))
        entries.fail(path, "'" + abbreviate(item) +
                             "' is not of the form hat(expression of the fields) = value.");
      for (const GivenTrace &earlier : list)
        if (notation.proportion(notation.expanded(earlier.of),
                                notation.expanded(hat->arguments[0])))
          entries.fail(path, notation.text(left) + " is given twice.");
      list.push_back({hat->arguments[0], right});
    }
    return list;
  }

  void read_scheme(const EntryReader &entries, Statement &statement)
  {
    statement.has_total_degree =
      entries.choice("Discretization/Space", {"q", "p"}) == "p" && statement.dim > 1;
    const auto names = mapped<std::string>(dg_schemes(), &DGScheme::name);
    statement.scheme = entries.choice("Discretization/Scheme", names);
    for (unsigned int d = 0; d < statement.dim; ++d)
    {
      const std::string along_x = "Discretization/Traces", own = along_x + " " + "xyz"[d];
      statement.given_traces[d] =
        read_traces(entries, d > 0 && entries.has(own) ? own : along_x, statement);
    }
    if (!statement.has_given_traces())
      return read_fluxes(entries, statement);

    if (statement.scheme != "ldg")
      entries.fail("Discretization/Scheme",
                   "Discretization/Traces state the scheme in full. Leave out one of the two.");
    for (const char *name : {"Flux weight", "Upwind weight", "Penalty", "Numerical flux"})
      if (const std::string path = std::string("Discretization/") + name;
          !entries.has_default(path))
        entries.fail(path, "Discretization/Traces state the scheme in full. Write it there.");
  }

  /** By default u^ comes from upstream, else from a side that alone gives u, else from the left. */
  void read_flux_sides(const EntryReader &entries, Statement &statement)
  {
    const std::string path = "Discretization/Flux";
    const std::vector<std::string> given = entries.choices(path, {"auto", "left", "right"});
    if (given.size() != 1 && given.size() != statement.dim)
      entries.fail(path, "give one side, or one for each direction.");
    StrongForm &form = statement.form;
    const auto gives_value = [&](const unsigned int face) {
      const std::vector<Relation> relations = statement.relations_at(face);
      return any_of(relations, [&](const Relation &relation) {
        return form.order_of_condition(relation.first - relation.second, direction_of(face)) == 0;
      });
    };
    for (unsigned int d = 0; d < statement.dim && !statement.has_given_traces(); ++d)
    {
      const std::string &choice = given[d % given.size()];
      const auto [least, greatest] =
        range_of_speeds(speeds_of(statement, d, true), statement.dim, statement.domain);
      const bool has_one_direction = (least < 0) != (greatest > 0);
      const bool suits_right =
        has_one_direction ? least < 0 : !gives_value(2 * d) && gives_value(2 * d + 1);
      if (choice != "auto" && has_one_direction && (choice == "right") != suits_right &&
          is_upwinded_alone(statement))
        entries.fail(path, "without diffusion the only trace is the upwind one, which is not " +
                             choice + ".");
      const bool takes_right = choice == "auto" ? suits_right : choice == "right";
      statement.fluxes[d].side = takes_right ? Side::right : Side::left;
    }
  }
} // namespace SuperLDG::internal
