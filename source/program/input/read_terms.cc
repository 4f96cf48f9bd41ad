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

    std::string describe_shape(const Term &term, const unsigned int m, const unsigned int dim)
    {
      const bool is_matrix =
        term.shape == Term::Shape::matrix || term.shape == Term::Shape::matrix_per_direction;
      const unsigned int n_parts =
        term.shape == Term::Shape::matrix || term.shape == Term::Shape::column ? 1 : dim;
      if (m == 1)
        return n_parts == 1 && term.shape != Term::Shape::matrix_per_direction
                 ? "one expression"
                 : std::to_string(n_parts) + " component(s), one for each direction";
      return std::to_string(m) + " rows between ';', each with " +
             std::to_string(n_parts * (is_matrix ? m : 1)) + " entries between ','" +
             (n_parts > 1 ? ", the directions side by side" : "");
    }

    Coefficient read_coefficient(const EntryReader &entries, const Term &term,
                                 const Symbols &symbols, const unsigned int m,
                                 const unsigned int dim)
    {
      const std::string path = "Problem/" + term.name;
      std::vector<std::vector<Expression>> rows = entries.table(path, symbols);
      const bool is_matrix =
        term.shape == Term::Shape::matrix || term.shape == Term::Shape::matrix_per_direction;
      const unsigned int n_parts =
                           term.shape == Term::Shape::matrix || term.shape == Term::Shape::column
                             ? 1
                             : dim,
                         width = is_matrix ? m : 1;
      for (std::vector<Expression> &row : rows)
        for (Expression &entry : row)
        {
          entry = with_whole_value(entry);
          if (!fields_in(entry).empty() && !term.may_use_unknowns)
            entries.fail(path, "it must not depend on the unknowns. Problem/Convective flux, "
                               "Production and Diffusion may.");
        }
      if (rows.empty() || (rows.size() == 1 && rows[0].size() == 1 && rows[0][0].is_zero()))
        return {};
      if (m == 1 && std::all_of(rows.begin(), rows.end(), [](const std::vector<Expression> &row) {
            return row.size() == 1;
          })) // as ParsedFunction lists the directions
        for (; rows.size() > 1; rows.erase(rows.begin() + 1))
          rows[0].push_back(rows[1][0]);

      const bool is_one_for_all = rows.size() == 1 && rows[0].size() == n_parts;
      if (!is_one_for_all &&
          (rows.size() != m ||
           std::any_of(rows.begin(), rows.end(), [&](const std::vector<Expression> &row) {
             return row.size() != std::size_t(n_parts) * width;
           })))
      {
        std::vector<std::string> lengths(rows.size());
        std::transform(
          rows.begin(), rows.end(), lengths.begin(),
          [](const std::vector<Expression> &row) { return std::to_string(row.size()); });
        entries.fail(path,
                     "it needs " + describe_shape(term, m, dim) + ", but has " +
                       (m == 1 && rows.size() == 1 ? lengths[0]
                                                   : std::to_string(rows.size()) + " row(s), of " +
                                                       abbreviate(join(lengths, " and "))) +
                       ".");
      }
      Coefficient parts(n_parts, ExpressionMatrix(m, width));
      for (unsigned int d = 0; d < n_parts; ++d)
        for (unsigned int i = 0; i < m; ++i)
          for (unsigned int j = 0; j < width; ++j)
            if (!is_one_for_all || !is_matrix || i == j)
              parts[d](i, j) = is_one_for_all ? rows[0][d] : rows[i][d * width + j];
      return parts;
    }
  } // namespace

  void read_terms(const EntryReader &entries, Problem &problem)
  {
    problem.unknowns = read_unknowns(entries);
    const unsigned int m = problem.n_unknowns();
    Symbols symbols = with_variables(entries.constants, problem.dim, true);
    for (unsigned int c = 0; c < m; ++c)
      symbols.emplace(problem.unknowns[c], StateVariable{Role::value, c}.expression());
    for (const Term &term : registered_terms())
      if (entries.has("Problem/Equation"))
      {
        if (entries.was_set("Problem/" + term.name))
          entries.fail("Problem/" + term.name,
                       "Problem/Equation states all terms. Leave out this entry, or that one.");
      }
      else if (Coefficient coefficient = read_coefficient(entries, term, symbols, m, problem.dim);
               !coefficient.empty())
        problem.coefficients[term.name] = std::move(coefficient);
  }
} // namespace SuperLDG::internal
