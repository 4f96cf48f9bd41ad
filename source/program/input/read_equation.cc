#include <superldg/base/text.h>
#include <superldg/expression/functions.h>
#include <superldg/program/input/read_statement.h>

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

    std::string text_of_terms(const Statement &statement)
    {
      const bool is_line = statement.dim == 1;
      std::vector<std::string> left, right;
      if (!statement.is_steady)
        left.emplace_back("u_t");
      for (const Term &term : registered_terms())
        if (const std::string &text = is_line ? term.text.on_line : term.text.in_space;
            statement.terms->count(term.name) != 0)
          (term.text.is_on_left ? left : right)
            .push_back(text.empty() ? "(" + term.name + ")" : text);
      right.emplace_back("f");
      const std::string gradient = is_line ? ", q = u_x" : ", q = grad u";
      return (left.empty() ? "0" : join(left, " + ")) + " = " + join(right, " + ") +
             (statement.terms->count("Diffusion") != 0 ? gradient : "");
    }

    void read_terms(const EntryReader &entries, Statement &statement)
    {
      const Symbols symbols = statement.symbols(entries.constants);
      std::map<std::string, Coefficient> terms;
      for (const Term &term : registered_terms())
      {
        const std::string path = "Problem/" + term.name;
        const Coefficient coefficient =
          coefficient_from(term, entries.table(path, symbols), statement.n_unknowns(),
                           statement.dim, entries.prefix(path));
        if (!is_zero(coefficient))
          terms[term.name] = coefficient;
      }
      statement.add_terms(terms);
      statement.text = text_of_terms(statement);
      for (auto &term : *statement.terms)
        for (ExpressionMatrix &part : term.second)
          for (Expression &entry : part.entries)
            entry = statement.checked(entry);
    }

    void read_text(const EntryReader &entries, Statement &statement)
    {
      for (const Term &term : registered_terms())
        if (entries.was_set("Problem/" + term.name))
          entries.fail("Problem/" + term.name,
                       "Problem/Equation states all terms. Leave out this entry, or that one.");
      for (const std::string &name : statement.unknowns)
        if (entries.constants.count(name) != 0)
          entries.fail("Problem/Unknowns", "'" + name + "' is also the name of a constant.");
      statement.text = entries.text("Problem/Equation");
      read_equation(statement.text, entries.prefix("Problem/Equation"),
                    statement.symbols(entries.constants), statement.form);
      statement.is_steady = statement.is_steady || !statement.has_rates();
    }

    /** For each unknown. One with fewer derivatives in t may be left out, and takes @p others. */
    std::vector<Expression> read_start(const EntryReader &entries, const std::string &path,
                                       const unsigned int order_in_time,
                                       std::vector<Expression> others, Statement &statement)
    {
      const unsigned int m = statement.n_unknowns();
      std::vector<unsigned int> needing;
      for (unsigned int c = 0; c < m; ++c)
        if (statement.is_steady || statement.form.order_in_time(c) >= order_in_time)
          needing.push_back(c);
      const bool has_all = needing.empty() || split_list(entries.text(path), ';').size() == m;
      std::vector<Expression> given =
        read_functions(entries, path, statement, has_all ? m : needing.size());
      if (has_all && others.empty())
        return given;
      others.resize(m);
      for (std::size_t i = 0; i < needing.size() && !given.empty(); ++i)
        others[needing[i]] = given[has_all ? needing[i] : i];
      return others;
    }
  } // namespace

  Domain read_domain(const EntryReader &entries,
                     std::array<std::vector<Expression>, 3> break_points)
  {
    Domain domain{std::move(break_points),
                  with_whole_value(entries.expression("Problem/Initial time", entries.constants)),
                  entries.expression("Problem/Final time", entries.constants)};
    const double start = entries.number("Problem/Initial time", domain.initial_time);
    if (entries.flag("Problem/Steady"))
      domain.final_time = domain.initial_time;
    if (entries.number("Problem/Final time", domain.final_time) < start)
      entries.fail("Problem/Final time", start == 0
                                           ? "it must not be negative."
                                           : "it must not lie before Problem/Initial time.");
    for (unsigned int d = 0; d < 3 && !domain.break_points[d].empty(); ++d)
    {
      const std::vector<Expression> &points = domain.break_points[d];
      if (!(entries.number(points[0].name(), points.back() - points.front()) > 0))
        entries.fail(points[0].name(), "the points must increase.");
    }
    return domain;
  }

  Statement read_equation(const EntryReader &entries, const unsigned int dim, const Domain &domain)
  {
    Statement statement(dim, read_unknowns(entries), domain);
    statement.place_of = [&entries](const std::string &path) { return entries.prefix(path); };
    statement.is_steady = entries.flag("Problem/Steady");
    entries.has("Problem/Equation") ? read_text(entries, statement)
                                    : read_terms(entries, statement);
    return statement;
  }

  std::vector<Expression> read_functions(const EntryReader &entries, const std::string &path,
                                         const Statement &statement, const unsigned int count)
  {
    std::vector<Expression> list =
      entries.column(path, with_variables(entries.constants, statement.dim, true), count);
    for (Expression &function : list)
      function = statement.checked(function);
    return list;
  }

  void read_data(const EntryReader &entries, Statement &statement)
  {
    const unsigned int m = statement.n_unknowns();
    const std::vector<Expression> &exact = statement.exact_solution =
      read_functions(entries, "Problem/Exact solution", statement, m);
    if (exact.empty() && !entries.has("Problem/Initial value") && !statement.is_steady)
      entries.fail("Problem/Exact solution", "give this entry or Problem/Initial value.");
    statement.initial_value = read_start(entries, "Problem/Initial value", 1, exact, statement);
    statement.form.typical_solution = exact.empty() ? statement.initial_value : exact;

    const std::string rate = "Problem/Initial rate";
    bool needs_rate = false;
    for (unsigned int c = 0; c < m && !statement.is_steady; ++c)
      needs_rate = needs_rate || statement.form.order_in_time(c) > 1;
    if (entries.has(rate) && !needs_rate)
      entries.fail(rate, "the equation has no second derivative in time.");
    if (!entries.has(rate) && needs_rate && exact.empty())
      entries.fail(
        rate,
        "the equation is of second order in time, so give this entry or Problem/Exact solution.");
    if (entries.has(rate))
      statement.initial_rate = read_start(entries, rate, 2, {}, statement);

    statement.manufactures_source = entries.is("Problem/Source", "manufactured");
    if (statement.manufactures_source && exact.empty())
      entries.fail("Problem/Source", "a manufactured source needs Problem/Exact solution.");
    if (!statement.manufactures_source && entries.has("Problem/Source"))
      statement.source = read_functions(entries, "Problem/Source", statement, m);
  }
} // namespace SuperLDG::internal
