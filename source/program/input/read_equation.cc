#include <superldg/base/text.h>
#include <superldg/expression/functions.h>
#include <superldg/expression/limits.h>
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
      statement.read_equation(statement.text, entries.prefix("Problem/Equation"),
                              entries.constants);
      statement.is_steady = statement.is_steady || !statement.has_rates();
    }

    /** One function of the place and the time for each of @p count names, or none. They may be
     * complex. */
    std::vector<Expression> read_stated(const EntryReader &entries, const std::string &path,
                                        Statement &statement, const unsigned int count,
                                        const bool takes_delta)
    {
      Symbols symbols = statement.symbols_of_data(entries.constants);
      Grammar grammar;
      if (takes_delta)
        grammar.functions["delta"] = statement.grammar(symbols).functions.at("delta");
      return mapped<Expression>(
        entries.column(path, symbols, count, grammar),
        [&](const Expression &function) { return statement.checked(function); });
    }

    /** Those of the unknowns. The scalars have theirs already, and must start on them. */
    std::vector<Expression> read_exact_solution(const EntryReader &entries, Statement &statement)
    {
      const std::string path = "Problem/Exact solution";
      if (entries.has(path) && !statement.border.scalars.empty() &&
          split_list(entries.text(path), ';').size() != statement.stated_names.size())
        entries.fail(
          path, "give an expression for each unknown, and then one for each of Problem/Scalars.");
      std::vector<Expression> list = statement.real_values(
        read_stated(entries, path, statement, statement.stated_names.size(), false));
      list.resize(std::min<std::size_t>(list.size(), statement.n_unknowns()));
      for (Scalar &scalar : statement.border.scalars)
      {
        const auto is_its_second_rate = [&scalar](const ScalarMark &mark) {
          return mark.index == scalar.mark.index && mark.order > 1;
        };
        const auto holds = [&](const auto &test) {
          return any_of(statement.border.equations, [&](const Expression &equation) {
            return any_of(marks_in(equation), test);
          });
        };
        const bool evolves = !statement.is_steady && holds([&scalar](const ScalarMark &mark) {
          return mark.index == scalar.mark.index && mark.order > 0;
        });
        const Expression start =
          scalar.mark.typical.substitute(time_variable, statement.domain.initial_time);
        if (evolves && settled_value(start - scalar.initial_value) != 0)
          entries.fail(path, "it does not match the initial value of " + scalar.mark.name +
                               ". Give that by its name alone, to take it from here.");
        scalar.has_initial_rate =
          scalar.has_initial_rate || (!list.empty() && holds(is_its_second_rate));
      }
      return mapped<Expression>(list, with_typical_scalars);
    }

    /** Each is multiplied as its equation has been. */
    std::vector<Expression> read_sources(const EntryReader &entries, Statement &statement)
    {
      std::vector<Expression> list =
        read_stated(entries, "Problem/Source", statement, statement.stated_unknowns().size(), true);
      for (std::size_t i = 0; i < statement.equation_factors.size(); ++i)
        list[i] = (statement.equation_factors[i] * list[i]).named(list[i].name());
      return statement.real_values(list);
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
      const bool has_all = needing.empty() || !statement.complex_names.empty() ||
                           split_list(entries.text(path), ';').size() == m;
      std::vector<Expression> given =
        read_functions(entries, path, statement, has_all ? m : needing.size(), order_in_time == 1);
      if (has_all && others.empty() && !given.empty())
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
    std::vector<std::string> names = read_unknowns(entries), real_names;
    const std::vector<std::string> complex = entries.has("Problem/Complex")
                                               ? entries.items("Problem/Complex")
                                               : std::vector<std::string>();
    for (const std::string &name : names)
      append_range(real_names, contains(complex, name) ? std::vector{name + complex_suffixes[0],
                                                                     name + complex_suffixes[1]}
                                                       : std::vector{name});
    Statement statement(dim, real_names, domain);
    statement.complex_names = {complex.begin(), complex.end()};
    statement.takes_functionals = true;
    statement.border.scalars = read_scalars(entries);
    for (const Scalar &scalar : statement.border.scalars)
    {
      const std::string name = statement.whole_name(scalar.mark.name);
      if (scalar.mark.name == name + complex_suffixes[1])
        continue;
      if (contains(names, name))
        entries.fail("Problem/Scalars", "'" + name + "' is also an unknown.");
      names.push_back(name);
    }
    statement.stated_names = names;
    for (const std::string &name : complex)
      if (!contains(names, name))
        entries.fail("Problem/Complex",
                     "'" + abbreviate(name) + "' is none of Problem/Unknowns and Problem/Scalars.");
    for (const char *path : {"Problem/Complex", "Problem/Scalars"})
      if (entries.has(path) && !entries.has("Problem/Equation"))
        entries.fail(path, "it needs the equations as text, in Problem/Equation.");
    statement.place_of = [&entries](const std::string &path) { return entries.prefix(path); };
    statement.is_steady = entries.flag("Problem/Steady");
    entries.has("Problem/Equation") ? read_text(entries, statement)
                                    : read_terms(entries, statement);
    return statement;
  }

  std::vector<Expression> read_functions(const EntryReader &entries, const std::string &path,
                                         Statement &statement, const unsigned int count,
                                         const bool takes_delta)
  {
    const bool is_for_all = count == statement.n_unknowns();
    std::vector<Expression> list =
      read_stated(entries, path, statement, is_for_all ? statement.stated_unknowns().size() : count,
                  takes_delta);
    return is_for_all ? statement.real_values(list) : list;
  }

  void keep_rates(Statement &statement)
  {
    if (!statement.has_rates())
      statement.fail("Problem/Equation",
                     "growth_rate() and frequency() need the rates in it, as in u_t = u_xx. With "
                     "Problem/Steady = true they give the mass.");
    statement.is_steady = false;
    for (unsigned int c = 0; c < statement.n_unknowns(); ++c)
      if (statement.form.order_in_time(c) > 1)
        statement.initial_rate.resize(statement.n_unknowns());
  }

  void read_data(const EntryReader &entries, Statement &statement)
  {
    const unsigned int m = statement.n_unknowns();
    const std::vector<Expression> &exact = statement.exact_solution =
      read_exact_solution(entries, statement);
    if (exact.empty() && !entries.has("Problem/Initial value") && !statement.is_steady)
      entries.fail("Problem/Exact solution", "give this entry or Problem/Initial value.");
    statement.initial_value = mapped<Expression>(
      read_start(entries, "Problem/Initial value", 1, exact, statement), with_typical_scalars);
    statement.point_masses = take_point_masses(statement.initial_value, statement);
    if (!statement.point_masses.empty() && !exact.empty())
      entries.fail(
        "Problem/Exact solution",
        "it cannot be combined with delta() in the initial value. Leave it out, or start later.");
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
      statement.initial_rate =
        mapped<Expression>(read_start(entries, rate, 2, {}, statement), with_typical_scalars);

    statement.manufactures_source = entries.is("Problem/Source", "manufactured");
    if (statement.manufactures_source && exact.empty())
      entries.fail("Problem/Source", "a manufactured source needs Problem/Exact solution.");
    if (!statement.manufactures_source && entries.has("Problem/Source"))
      statement.source = read_sources(entries, statement);
  }
} // namespace SuperLDG::internal
